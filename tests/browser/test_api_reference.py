import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.browser.inspection import Inspector

pytestmark = pytest.mark.postgresql_pass


def test_the_reference_renders_accessibly_from_this_site_alone(chromium, live_server):
    # Not `browse`: Scalar probes for eval, which the policy refuses and reports, and then does without.
    with chromium.new_context(viewport=PHONE, reduced_motion="reduce") as context:
        page, outside, errors = context.new_page(), [], []

        def only_this_site(route):
            if route.request.url.startswith(f"{live_server.url}/"):
                route.continue_()
            else:
                outside.append(route.request.url)
                route.abort()

        context.route("**/*", only_this_site)
        # The policy stops most outside requests before they are made, so its reports count too.
        page.on("console", lambda message: "Content Security" in message.text and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.goto(f"{live_server.url}/docs")
        expect(page.get_by_role("heading", name="Lectern API")).to_be_visible(timeout=60_000)
        expect(page.get_by_text("Mobile", exact=True).first).to_be_attached()
        # Scalar fades between schemes whatever the reader prefers, and a colour caught halfway has no contrast.
        page.add_style_tag(content="* { transition: none !important }")
        inspector = Inspector()
        inspector.check(page)
    assert inspector.violations == []
    assert outside == []
    assert [error for error in errors if "unsafe-eval" not in error] == []
