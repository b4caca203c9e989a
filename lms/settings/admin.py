from django.templatetags.static import static

from lms.settings.application import SITE_NAME

_WEIGHTS = ["50", "100", "200", "300", "400", "500", "600", "700", "800", "900", "950"]
# The neutrals and the green of static/css/lectern.css, with steps between them.
_NEUTRALS = "#faf7f1 #f1ece1 #e2dccd #c9cbc0 #a5aea6 #666f68 #49524c #39443e #29322e #1a201d #121715"
_GREENS = "#f1f7f3 #e2eee6 #c5e6d6 #aae2cd #88d0b5 #5fb698 #17594a #0f4236 #16392f #1c352d #0d1f19"

UNFOLD = {
    "SITE_TITLE": SITE_NAME,
    "SITE_HEADER": SITE_NAME,
    "SITE_URL": "/",
    "SITE_ICON": lambda request: static("logo.svg"),
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": lambda request: static("favicon.svg")}],
    "STYLES": [lambda request: static("css/staff.css")],
    "BORDER_RADIUS": "8px",
    "COLORS": {
        "base": dict(zip(_WEIGHTS, _NEUTRALS.split(), strict=True)),
        "primary": dict(zip(_WEIGHTS, _GREENS.split(), strict=True)),
    },
    # Django's history knows only of edits made in admin. The audit log has those of pages and the API too.
    "SHOW_HISTORY": False,
    "DASHBOARD_CALLBACK": "lms.staff.home.home",
    "SIDEBAR": {"show_search": False, "navigation": "lms.staff.sidebar.sections"},
}
