"""Every contract route, written without a trailing slash; `ContractMiddleware` accepts both forms."""

from django.urls import include, path

from lms.api.contract import Contract
from lms.api.learning.envelope import RAW, WRAPPED

urlpatterns = [
    path("", include("lms.api.learning.urls")),
]

#: Whose envelope answers under each path, even where no route does. The first match wins.
PREFIXES: dict[str, Contract] = {
    "/courses/": WRAPPED,
    "/user/": WRAPPED,
    "/auth/": RAW,
    "/admin/": RAW,
    "/institutions/": RAW,
    "/health/": RAW,
    "/api/": RAW,
}


def contract_at(path: str) -> Contract | None:
    folder = f"{path}/"
    return next((contract for prefix, contract in PREFIXES.items() if folder.startswith(prefix)), None)
