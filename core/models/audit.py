from datetime import date, tzinfo
from typing import Any, NoReturn

from django.conf import settings
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import Count
from django.db.models.functions import TruncDate
from django.utils.translation import gettext_lazy as _

from core.models.base import UUIDModel


class Severity(models.TextChoices):
    INFO = "INFO", _("Info")
    WARNING = "WARNING", _("Warning")
    CRITICAL = "CRITICAL", _("Critical")


class AuditQuerySet(models.QuerySet["AuditEvent"]):
    def update(self, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit log is append-only.")

    def delete(self) -> NoReturn:
        raise TypeError("The audit log is append-only.")

    def count_by(self, field: str) -> dict[Any, int]:
        return dict(self.order_by(field).values_list(field).annotate(count=Count("pk")))

    def count_by_day(self, zone: tzinfo) -> dict[date, int]:
        return self.annotate(day=TruncDate("created_at", tzinfo=zone)).count_by("day")

    def anonymise(self, **values: Any) -> int:
        """Replace details that could name a person. What happened, when, and by which account cannot be changed."""
        if not set(values) <= {"description", "before", "after", "metadata", "ip", "user_agent"}:
            raise TypeError("The audit log is append-only.")
        return super().update(**values)


class AuditEvent(UUIDModel):
    action = models.CharField(_("action"), max_length=60)
    severity = models.CharField(_("severity"), max_length=10, choices=Severity, default=Severity.INFO)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name=_("done by")
    )
    actor_role = models.CharField(_("their role"), max_length=20, blank=True)
    # Plain ids rather than foreign keys: an event outlives what it is about.
    institution_id = models.UUIDField(null=True)
    target_model = models.CharField(_("kind of object"), max_length=60, blank=True)
    target_id = models.UUIDField(_("object id"), null=True)
    description = models.TextField(_("description"))
    before = models.JSONField(_("before"), null=True, encoder=DjangoJSONEncoder)
    after = models.JSONField(_("after"), null=True, encoder=DjangoJSONEncoder)
    metadata = models.JSONField(_("details"), default=dict, encoder=DjangoJSONEncoder)
    request_id = models.CharField(_("request id"), max_length=36, blank=True)
    ip = models.GenericIPAddressField(_("network address"), null=True)
    user_agent = models.CharField(_("browser"), max_length=300, blank=True)

    objects = AuditQuerySet.as_manager()

    class Meta:
        verbose_name = _("audit event")
        verbose_name_plural = _("audit events")
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["-created_at"], name="audit_by_time"),
            models.Index(fields=["institution_id", "-created_at"], name="audit_by_institution"),
            models.Index(fields=["target_id"], name="audit_by_target"),
        ]

    def __str__(self) -> str:
        return self.description or self.action

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("The audit log is append-only.")
        super().save(**kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("The audit log is append-only.")
