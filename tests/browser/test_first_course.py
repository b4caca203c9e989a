from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.support.authoring import PNG
from tests.support.factories import PASSWORD

EMAIL = "vera@example.org"


def test_staff_publish_a_course_and_a_visitor_finishes_it(browse, root, home, mailbox, live_server):
    staff, requests = browse(root), []
    staff.on("request", lambda request: requests.append(request.url))
    staff.goto("/staff/courses/course/add/")
    staff.locator("[name=title]").press_sequentially("Useful knots")
    expect(staff.locator("[name=slug]")).to_have_value("useful-knots")
    staff.get_by_role("button", name="Save", exact=True).click()
    staff.get_by_label("New module").fill("Loops")
    staff.get_by_role("button", name="Add module").click()
    for title in ("The bowline", "The figure of eight"):
        expect(staff.get_by_label("New lesson in Loops")).to_be_focused()
        staff.keyboard.type(title)
        staff.keyboard.press("Enter")
        expect(staff.get_by_role("link", name=title)).to_be_visible()

    staff.get_by_role("link", name="The bowline").click()
    staff.wait_for_load_state()
    editor = staff.locator("[data-editor]:has([name=content])")
    editor.locator("textarea").fill("A loop that **does not slip**.")
    with staff.expect_file_chooser() as chooser:
        editor.get_by_role("button", name="Add a picture or file").click()
    chooser.value.set_files({"name": "knot.png", "mimeType": "image/png", "buffer": PNG})
    preview = editor.frame_locator("iframe")
    expect(preview.locator("strong")).to_have_text("does not slip")
    expect(preview.get_by_alt_text("knot")).to_have_js_property("naturalWidth", 40)
    staff.get_by_role("button", name="Save", exact=True).click()
    staff.get_by_role("button", name="Publish").click()
    expect(staff.get_by_role("button", name="Unpublish")).to_be_visible()
    assert [url for url in requests if not url.startswith(live_server.url)] == []

    visitor = browse(viewport=PHONE)
    visitor.goto("/sign-up")
    for name, value in {"name": "Vera Visitor", "email": EMAIL, "password": PASSWORD}.items():
        visitor.fill(f"[name={name}]", value)
    visitor.get_by_role("button", name="Create account").click()
    visitor.wait_for_url("**/check-mail/")
    visitor.goto(mailbox.link(EMAIL))
    expect(visitor.get_by_text("Your email address is confirmed.")).to_be_visible()
    visitor.fill("[name=login]", EMAIL)
    visitor.fill("[name=password]", PASSWORD)
    with visitor.expect_navigation():
        visitor.press("[name=password]", "Enter")

    visitor.goto("/catalog/")
    visitor.get_by_role("link", name="Useful knots").click()
    visitor.get_by_role("button", name="Enrol").first.click()
    expect(visitor.get_by_alt_text("knot")).to_have_js_property("naturalWidth", 40)
    visitor.get_by_role("button", name="Complete and continue").click()
    visitor.get_by_role("button", name="Mark complete").click()
    expect(visitor.get_by_text("100%").first).to_be_visible()
