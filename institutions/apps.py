from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class InstitutionsConfig(AppConfig):
    name = "institutions"
    verbose_name = _("Institutions")

    def ready(self) -> None:
        from institutions.members import admins, link_notices  # noqa: F401  (these declare kinds of notification)
        from institutions.students import telling, wards  # noqa: F401  (these connect receivers)
