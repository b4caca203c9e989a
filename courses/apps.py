from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class CoursesConfig(AppConfig):
    name = "courses"
    verbose_name = _("Courses")

    def ready(self) -> None:
        from courses import notices  # noqa: F401  (declares kinds of notification)
        from courses.access import assignments  # noqa: F401  (connects the receiver of members_changed)
        from courses.authoring import courses  # noqa: F401  (connects the receiver of platform_admin_removed)
