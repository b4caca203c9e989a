from typing import Self

from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from institutions.models import Batch, Institution
from institutions.permissions import batches_taught_by


class ChangeRequestQuerySet(models.QuerySet["ChangeRequest"]):
    def pending(self) -> Self:
        return self.filter(status=ChangeRequest.Status.PENDING)

    def of_batch(self, batch: Batch | str) -> Self:
        return self.filter(Q(source=batch) | Q(target=batch))

    def managed_by(self, user: User) -> Self:
        return self.filter(source__institution__in=Institution.objects.managed_by(user))

    def taught_by(self, user: User) -> Self:
        taught = batches_taught_by(user)
        return self.filter(Q(source__in=taught) | Q(target__in=taught))

    def awaiting(self, teacher: User) -> Self:
        taught = batches_taught_by(teacher)
        return self.pending().filter(
            Q(source__in=taught, source_approved_by=None) | Q(target__in=taught, target_approved_by=None)
        )

    def visible_to(self, user: User) -> Self:
        return self.filter(student=user) | self.taught_by(user) | self.managed_by(user)

    def in_full(self) -> Self:
        return self.select_related("student", "source__institution", "target", "decided_by")


class ChangeRequest(UUIDModel):
    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    student = models.ForeignKey(User, models.CASCADE, related_name="change_requests", verbose_name=_("student"))
    source = models.ForeignKey(Batch, models.CASCADE, related_name="+", verbose_name=_("from"))
    target = models.ForeignKey(Batch, models.CASCADE, related_name="+", verbose_name=_("to"))
    reason = models.TextField(_("reason"), max_length=1000, blank=True)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    source_approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("released by")
    )
    target_approved_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("accepted by")
    )
    decided_by = models.ForeignKey(
        User, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("decided by")
    )
    decided_at = models.DateTimeField(_("decided"), null=True, blank=True)

    objects = ChangeRequestQuerySet.as_manager()

    class Meta:
        verbose_name = _("batch move")
        verbose_name_plural = _("batch moves")
        ordering = ["-created_at", "id"]
        constraints = [
            models.UniqueConstraint(
                fields=["student", "source"], condition=Q(status="pending"), name="one_pending_move_per_seat"
            ),
            models.CheckConstraint(condition=~Q(source=F("target")), name="move_is_to_another_batch"),
        ]

    def __str__(self) -> str:
        return f"{self.student}: {self.source} → {self.target}"

    @property
    def is_agreed(self) -> bool:
        """The teachers of both batches have approved it."""
        return bool(self.source_approved_by_id and self.target_approved_by_id)
