from typing import Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel


class ErasureRequestQuerySet(models.QuerySet["ErasureRequest"]):
    def pending(self) -> Self:
        return self.filter(status=ErasureRequest.Status.PENDING)


class ErasureRequest(UUIDModel):
    """A request to erase a person's data. It is kept afterwards, as proof of the erasure."""

    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting")
        ERASED = "erased", _("Erased")
        DECLINED = "declined", _("Declined")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    user = models.ForeignKey(User, models.PROTECT, related_name="erasure_requests", verbose_name=_("person"))
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    #: Why it was declined. The person reads it.
    reason = models.CharField(_("reason"), max_length=500, blank=True)
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided"), null=True, blank=True)

    objects = ErasureRequestQuerySet.as_manager()

    class Meta:
        verbose_name = _("erasure request")
        verbose_name_plural = _("erasure requests")
        ordering = ["-created_at"]
        constraints = [
            models.UniqueConstraint(
                fields=["user"], condition=Q(status="pending"), name="one_waiting_erasure_request_per_person"
            )
        ]

    def __str__(self) -> str:
        return str(self.user)
