from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AdmissionsConfig(AppConfig):
    name = "admissions"
    verbose_name = _("Admissions")

    def ready(self) -> None:
        from admissions import applications  # noqa: F401  (what it imports connects receivers, and declares jobs and kinds)
