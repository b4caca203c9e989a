from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class AssessmentsConfig(AppConfig):
    name = "assessments"
    verbose_name = _("Assessment")

    def ready(self) -> None:
        from assessments import copying, links, submissions  # noqa: F401  (connects their receivers)
