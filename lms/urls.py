from django.contrib import admin
from django.urls import include, path, re_path
from django.views.decorators.http import require_safe
from django.views.generic import RedirectView

from accounts.middleware import open_during_password_change
from core.files import serve_public_file
from lms.api import reference

urlpatterns = [
    path("", include("lms.pages.urls")),
    path("", include("courses.urls")),
    path("", include("scheduling.urls")),
    path("", include("institutions.urls")),
    path("", include("assessments.urls")),
    path("", include("notifications.urls")),
    path("", include("notifications.channel_urls")),
    path("", include("accounts.urls")),
    path("", include("lms.api.learning.google")),
    path("", include("payments.urls")),
    path("", include("messaging.urls")),
    path("", include("admissions.urls")),
    path("", include("students.urls")),
    path("staff/", admin.site.urls),
    re_path(r"^admin/?$", RedirectView.as_view(pattern_name="admin:index")),
    re_path(r"^docs/?$", reference.reference, name="api_reference"),
    path("docs/openapi.json", reference.schema, name="api_schema"),
    re_path(
        r"^media/public/(?P<name>[a-z]+/[0-9a-f]{32}\.webp)$",
        open_during_password_change(require_safe(serve_public_file)),
        name="public_file",
    ),
]

handler500 = "lms.errors.server_error"
