from datetime import date
from typing import Any, Self

from django.core.validators import MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Greatest
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.lookups import count_of
from core.models import UUIDModel
from core.sorting import alphabetical
from core.text import fold, one_line
from institutions.models.institutions import Institution
from institutions.models.memberships import Duty, Membership


def batch_key(name: str) -> str:
    """What makes two batch names the same, so that a roster's "2026  batch a" finds "2026 Batch A"."""
    return fold(one_line(name))


class Listing(models.TextChoices):
    """To whom a batch is offered. The office can seat a student in any."""

    PRIVATE = "private", _("Nobody: only the office seats students in it")
    STUDENTS = "students", _("Our students, under “Change batch”")
    PUBLIC = "public", _("Our students and the public, with its times and free seats")


class BatchQuerySet(models.QuerySet["Batch"]):
    def existing(self) -> Self:
        return self.filter(deleted_at=None)

    def managed_by(self, user: User, *duties: Duty) -> Self:
        return self.existing().filter(institution__in=Institution.objects.managed_by(user, *duties))

    def with_seats_taken(self) -> Self:
        """Reserved ones too."""
        reserved = count_of(Membership.reserved_batches.through.objects.all(), "batch")
        return self.annotate(seats_taken=count_of(Seat.objects.open(), "batch") + reserved)


class Batch(UUIDModel):
    institution = models.ForeignKey(Institution, models.CASCADE, related_name="batches", verbose_name=_("institution"))
    name = models.CharField(_("name"), max_length=200)
    key = models.TextField(editable=False, blank=True)
    capacity = models.PositiveIntegerField(
        _("seats"), null=True, blank=True, validators=[MinValueValidator(1)], help_text=_("Leave empty for no limit.")
    )
    is_active = models.BooleanField(_("active"), default=True)
    listing = models.CharField(
        _("offered to"), max_length=10, choices=Listing, default=Listing.STUDENTS, db_default=Listing.STUDENTS.value
    )
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = BatchQuerySet.as_manager()

    lock_order = 3

    class Meta:
        verbose_name = _("batch")
        verbose_name_plural = _("batches")
        ordering = [alphabetical("name")]
        indexes = [models.Index(fields=["name"], name="batch_by_name")]
        constraints = [
            models.UniqueConstraint(
                fields=["institution", "key"], condition=Q(deleted_at=None), name="one_batch_per_institution_and_name"
            )
        ]

    def __str__(self) -> str:
        return self.name

    def save(self, **kwargs: Any) -> None:
        self.key = batch_key(self.name)
        super().save(**kwargs)


class SeatQuerySet(models.QuerySet["Seat"]):
    def open(self) -> Self:
        return self.filter(ended_on=None)

    def held_on(self, day: date) -> Self:
        """Seats held on a day, counting the days on which they began and ended."""
        return self.filter(Q(ended_on=None) | Q(ended_on__gte=day), started_on__lte=day)

    def end_on(self, day: date) -> int:
        # A change of time zone can put today before the day on which a seat began.
        return self.open().update(ended_on=Greatest("started_on", models.Value(day)))


class Seat(UUIDModel):
    batch = models.ForeignKey(Batch, models.CASCADE, related_name="seats", verbose_name=_("batch"))
    student = models.ForeignKey(User, models.CASCADE, related_name="seats", verbose_name=_("student"))
    started_on = models.DateField(_("joined"))
    ended_on = models.DateField(_("left"), null=True, blank=True)

    objects = SeatQuerySet.as_manager()

    class Meta:
        verbose_name = _("seat")
        verbose_name_plural = _("seats")
        constraints = [
            models.UniqueConstraint(
                fields=["batch", "student"], condition=Q(ended_on=None), name="one_open_seat_per_student_and_batch"
            ),
            models.CheckConstraint(
                condition=Q(ended_on=None) | Q(ended_on__gte=F("started_on")), name="seat_ends_after_it_starts"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.student} ({self.batch})"
