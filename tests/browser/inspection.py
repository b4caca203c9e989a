"""What every page must pass: axe-core in light and dark, and no sideways scroll on a phone."""

from contextlib import suppress
from urllib.parse import urlsplit

from axe_playwright_python.base import AXE_SCRIPT
from django.urls import Resolver404, resolve, reverse

from tests.browser.conftest import DESKTOP, PHONE

VIOLATIONS = """async options => {
  const {violations} = await axe.run({resultTypes: ["violations"], iframes: false, preload: false, ...options});
  return violations.flatMap(({id, nodes}) => nodes
    .filter(({impact}) => ["serious", "critical"].includes(impact))
    .map(({html, failureSummary}) => `${id}: ${html.slice(0, 160)} ${failureSummary}`));
}"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
EVERY_RULE = {"rules": {"target-size": {"enabled": True}}}
#: The markup is the same in every scheme and at every width, so a second look needs only these.
RULES_OF_LOOKS = {"runOnly": ["color-contrast", "link-in-text-block", "scrollable-region-focusable", "target-size"]}


class Inspector:
    def __init__(self):
        self.violations, self.url_names = [], set()

    def visit(self, page, url_name, *arguments, query="", status=200):
        """Open a page and check it. Being sent elsewhere is a failure."""
        address = reverse(url_name, args=arguments)
        response = page.goto(f"{address}?{query}" if query else address)
        assert (urlsplit(page.url).path, response.status) == (address, status)
        self.check(page)

    def check(self, page):
        """Check the open page: in light on a phone, then in dark on a desktop."""
        page.wait_for_load_state()
        path = urlsplit(page.url).path
        with suppress(Resolver404):
            self.url_names.add(resolve(path).url_name)
        page.evaluate(AXE_SCRIPT)
        # What is folded away would otherwise go unchecked. A menu would cover the page.
        page.evaluate("document.querySelectorAll('details:not(.menu)').forEach(details => details.open = true)")
        if (overflow := page.evaluate(OVERFLOW)) > 0:
            self.violations.append(f"{path}: {overflow} px too wide for a phone")
        self.violations += [f"{path}, light: {violation}" for violation in page.evaluate(VIOLATIONS, EVERY_RULE)]
        _show(page, DESKTOP, "dark")
        self.violations += [f"{path}, dark: {violation}" for violation in page.evaluate(VIOLATIONS, RULES_OF_LOOKS)]
        _show(page, PHONE, "light")


def _show(page, viewport, scheme):
    page.set_viewport_size(viewport)
    page.emulate_media(color_scheme=scheme)
