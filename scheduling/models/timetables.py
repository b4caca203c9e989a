from datetime import date, time
from typing import Self

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import F, Q
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core import validators
from core.models import UUIDModel
from core.sorting import alphabetical
from institutions.models import Batch, Duty, Institution
from institutions.permissions import batches_attended_by, batches_taught_by

#: In the order of `date.weekday()`.
WEEKDAYS = ["MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN"]


def check_times(starts: time | None, ends: time | None) -> None:
    if starts is not None and ends is not None and ends <= starts:
        raise ValidationError({"ends": _("A class must end after it starts, on the same day.")})


class Mode(models.TextChoices):
    ONLINE = "online", _("Online")
    OFFLINE = "offline", _("In person")


class Subject(UUIDModel):
    institution = models.ForeignKey(Institution, models.CASCADE, related_name="subjects", verbose_name=_("institution"))
    name = models.CharField(_("name"), max_length=100)
    #: The name, case-folded for comparison.
    key = models.TextField(editable=False, blank=True)

    class Meta:
        verbose_name = _("subject")
        verbose_name_plural = _("subjects")
        ordering = ["key"]
        constraints = [
            models.UniqueConstraint(fields=["institution", "key"], name="one_subject_per_institution_and_name")
        ]

    def __str__(self) -> str:
        return self.name


class WorkingDays(UUIDModel):
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="working_days", verbose_name=_("institution")
    )
    name = models.CharField(_("name"), max_length=100)
    #: Codes from WEEKDAYS, in that order, joined by commas.
    codes = models.CharField(max_length=27, editable=False)

    class Meta:
        verbose_name = _("set of days")
        verbose_name_plural = _("sets of days")
        ordering = [alphabetical("name"), "codes"]
        constraints = [
            models.UniqueConstraint(fields=["institution", "name", "codes"], name="one_row_per_named_set_of_days")
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def weekdays(self) -> list[str]:
        return self.codes.split(",")

    @property
    def label(self) -> str:
        return ", ".join(str(WEEKDAYS_ABBR[WEEKDAYS.index(code)]) for code in self.weekdays)


class WorkingTime(UUIDModel):
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="working_times", verbose_name=_("institution")
    )
    starts = models.TimeField(_("starts"))
    ends = models.TimeField(_("ends"))

    class Meta:
        verbose_name = _("class time")
        verbose_name_plural = _("class times")
        ordering = ["starts", "ends"]
        constraints = [
            models.UniqueConstraint(fields=["institution", "starts", "ends"], name="one_row_per_class_time"),
            models.CheckConstraint(condition=Q(ends__gt=F("starts")), name="class_time_ends_after_it_starts"),
        ]

    def __str__(self) -> str:
        return f"{self.starts:%H:%M}–{self.ends:%H:%M}"

    def clean(self) -> None:
        check_times(self.starts, self.ends)


class TimetableQuerySet(models.QuerySet["Timetable"]):
    def existing(self) -> Self:
        return self.filter(batch__deleted_at=None)

    def in_full(self) -> Self:
        return self.select_related("batch__institution", "subject", "teacher", "days", "times")

    def managed_by(self, user: User, *duties: Duty) -> Self:
        return self.filter(batch__in=Batch.objects.managed_by(user, *duties))

    def taught_by(self, user: User | int) -> Self:
        return self.filter(batch__in=batches_taught_by(user))

    def attended_by(self, user: User | int) -> Self:
        return self.filter(batch__in=batches_attended_by(user))

    def involving(self, user: User | int) -> Self:
        return self.taught_by(user) | self.attended_by(user)

    def visible_to(self, user: User) -> Self:
        return self.involving(user) | self.managed_by(user, Duty.ACADEMICS)


class Timetable(UUIDModel):
    batch = models.OneToOneField(Batch, models.CASCADE, related_name="timetable", verbose_name=_("batch"))
    subject = models.ForeignKey(Subject, models.RESTRICT, related_name="timetables", verbose_name=_("subject"))
    teacher = models.ForeignKey(User, models.PROTECT, related_name="timetables", verbose_name=_("teacher"))
    days = models.ForeignKey(WorkingDays, models.RESTRICT, related_name="timetables", verbose_name=_("days"))
    times = models.ForeignKey(WorkingTime, models.RESTRICT, related_name="timetables", verbose_name=_("time"))
    mode = models.CharField(_("mode"), max_length=10, choices=Mode, default=Mode.ONLINE)
    first_day = models.DateField(_("first day"))
    last_day = models.DateField(_("last day"), null=True, blank=True, help_text=_("Leave empty if it runs on."))
    meeting_link = models.URLField(
        _("standing meeting link"),
        max_length=1000,
        blank=True,
        validators=[validators.https_url],
        help_text=_("Used for every class that has no link of its own."),
    )
    #: When the days or times last changed. The weekly pattern does not apply before this day.
    changed_on = models.DateField(null=True, blank=True, editable=False)

    objects = TimetableQuerySet.as_manager()

    class Meta:
        verbose_name = _("timetable")
        verbose_name_plural = _("timetables")
        ordering = [alphabetical("batch__name"), "id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(last_day=None) | Q(last_day__gte=F("first_day")), name="timetable_ends_after_it_starts"
            )
        ]

    def __str__(self) -> str:
        return str(self.batch)

    def clean(self) -> None:
        if self.first_day and self.last_day and self.last_day < self.first_day:
            raise ValidationError({"last_day": _("The last day cannot be before the first.")})

    def plans(self, day: date) -> bool:
        """Whether the weekly pattern puts a class on this day."""
        since = max(self.first_day, self.changed_on or date.min)
        return since <= day <= (self.last_day or date.max) and WEEKDAYS[day.weekday()] in self.days.weekdays
