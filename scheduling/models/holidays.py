from datetime import date
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from institutions.models import Batch, Duty, Institution
from institutions.permissions import batches_attended_by, batches_taught_by

LONGEST_DAYS = 366


class HolidayQuerySet(models.QuerySet["Holiday"]):
    def existing(self) -> Self:
        return self.filter(deleted_at=None, batch__deleted_at=None)

    def approved(self) -> Self:
        return self.filter(status=Holiday.Status.APPROVED, deleted_at=None)

    def pending(self) -> Self:
        return self.existing().filter(status=Holiday.Status.PENDING)

    def of_batch(self, batch: Batch) -> Self:
        """The batch's own, and those of its whole institution."""
        return self.filter(Q(batch=batch) | Q(batch=None), institution=batch.institution_id)

    def overlapping(self, first: date | None, last: date | None) -> Self:
        return self.filter(last_day__gte=first or date.min, first_day__lte=last or date.max)

    def upcoming(self) -> Self:
        """Not yet over, each by its own institution's day."""
        not_over = Q(pk=None)
        for zone in self.order_by().values_list("institution__time_zone", flat=True).distinct():
            not_over |= Q(institution__time_zone=zone, last_day__gte=Institution(time_zone=zone).today())
        return self.filter(not_over)

    def managed_by(self, user: User, *duties: Duty) -> Self:
        return self.existing().filter(institution__in=Institution.objects.managed_by(user, *duties))

    def concerning(self, user: User) -> Self:
        """The approved holidays of someone's batches and institutions, and all those of the batches they teach."""
        everyone = Q(batch=None, institution__in=user.memberships.live().values("institution"))
        approved = Q(status=Holiday.Status.APPROVED) & (everyone | Q(batch__in=batches_attended_by(user)))
        return self.existing().filter(approved | Q(batch__in=batches_taught_by(user)))

    def visible_to(self, user: User) -> Self:
        return self.concerning(user) | self.managed_by(user, Duty.ACADEMICS)


class Holiday(UUIDModel):
    class Status(models.TextChoices):
        PENDING = "pending", _("Waiting for approval")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="holidays", verbose_name=_("institution"))
    batch = models.ForeignKey(
        Batch,
        models.CASCADE,
        null=True,
        blank=True,
        related_name="holidays",
        verbose_name=_("batch"),
        help_text=_("Leave empty for the whole institution."),
    )
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), blank=True, help_text=_("Leave empty for a single day."))
    reason = models.CharField(_("reason"), max_length=500)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.PENDING)
    declared_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("declared by"))
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = HolidayQuerySet.as_manager()

    class Meta:
        verbose_name = _("holiday")
        verbose_name_plural = _("holidays")
        ordering = ["first_day", "created_at", "id"]
        constraints = [
            models.CheckConstraint(condition=Q(last_day__gte=F("first_day")), name="holiday_ends_after_it_starts"),
            models.UniqueConstraint(
                fields=["batch", "first_day", "last_day"],
                condition=Q(deleted_at=None) & ~Q(status="rejected"),
                name="one_batch_holiday",
            ),
            models.UniqueConstraint(
                fields=["institution", "first_day", "last_day"],
                condition=Q(batch=None, deleted_at=None) & ~Q(status="rejected"),
                name="one_institution_holiday",
            ),
        ]

    def __str__(self) -> str:
        return self.reason

    def clean(self) -> None:
        if self.first_day and self.last_day:
            if self.last_day < self.first_day:
                raise ValidationError({"last_day": _("The last day cannot be before the first.")})
            if (self.last_day - self.first_day).days >= LONGEST_DAYS:
                raise ValidationError({"last_day": _("A holiday cannot last longer than a year.")})

    def covers(self, batch: Batch, day: date) -> bool:
        applies = self.institution_id == batch.institution_id and self.batch_id in (None, batch.pk)
        return applies and self.first_day <= day <= self.last_day
