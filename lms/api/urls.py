"""Every contract route, written without a trailing slash; `ContractMiddleware` accepts both forms."""

from django.urls import include, path

from lms.api import webhooks
from lms.api.campus.envelope import CAMPUS
from lms.api.contract import Contract
from lms.api.learning.envelope import RAW, WRAPPED
from lms.api.mobile import urls as mobile
from lms.api.mobile.envelope import MOBILE
from lms.api.school.envelope import SCHOOL
from lms.api.ward.envelope import WARD

urlpatterns = [
    path("api/v1/", include(mobile.versioned)),
    path("", include("lms.api.learning.urls")),
    path("", include(mobile)),
    path("", include("lms.api.ward.urls")),
    path("", include("lms.api.campus.urls")),
    path("api/", include("lms.api.school.urls")),
    path("", include("lms.api.shared_paths")),
    path("webhooks/bunny", webhooks.BunnyView.as_view()),
]

#: The contract whose error format is used under each prefix, even for a 404. The first match wins.
PREFIXES: dict[str, Contract] = {
    "/courses/": WRAPPED,
    "/user/": WRAPPED,
    "/api/v1/": MOBILE,
    "/admin/modules/": MOBILE,
    "/admin/lessons/": MOBILE,
    "/admin/videos/": MOBILE,
    "/learn/lessons/": MOBILE,
    "/auth/": RAW,
    "/admin/": RAW,
    "/institutions/": RAW,
    "/health/": RAW,
    "/api/enrollment/": WARD,
    "/api/auth/temp-login/": WARD,
    "/api/auth/change-temp-password/": WARD,
    "/api/auth/validate-reset-token/": WARD,
    "/api/auth/forgot-password/": WARD,
    "/api/auth/reset-password/": WARD,
    "/webhooks/": RAW,
    "/api/auth/institutions/": CAMPUS,
    "/api/auth/admin/": CAMPUS,
    "/api/auth/verify-otp/": CAMPUS,
    "/api/auth/resend-otp/": CAMPUS,
    "/api/auth/verify-email/": CAMPUS,
    "/api/auth/refresh-token/": CAMPUS,
    "/api/superadmin/": CAMPUS,
    "/api/users/": CAMPUS,
    "/api/admin/students/": CAMPUS,
    "/api/admin/lecturers/": CAMPUS,
    "/api/": SCHOOL,
}


def contract_at(path: str) -> Contract | None:
    folder = f"{path}/"
    return next((contract for prefix, contract in PREFIXES.items() if folder.startswith(prefix)), None)
