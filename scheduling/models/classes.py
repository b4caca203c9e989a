from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple, Self

from django.db import models
from django.db.models import Count, F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core import validators
from core.models import UUIDModel
from core.numbers import percent
from core.sorting import alphabetical
from institutions.models import Batch
from institutions.permissions import batches_taught_by
from scheduling.models.holidays import Holiday
from scheduling.models.timetables import check_times


class ClassSession(UUIDModel):
    """One class. Most are computed from the timetable, and are saved only once changed or their register is taken."""

    batch = models.ForeignKey(Batch, models.CASCADE, related_name="classes", verbose_name=_("batch"))
    #: The day on which the timetable planned this class, even if it has moved. None for an extra class.
    planned_day = models.DateField(null=True, blank=True, editable=False)
    day = models.DateField(_("day"))
    starts = models.TimeField(_("starts"))
    ends = models.TimeField(_("ends"))
    is_cancelled = models.BooleanField(_("cancelled"), default=False)
    meeting_link = models.URLField(_("meeting link"), max_length=1000, blank=True, validators=[validators.https_url])

    #: These two are set by `schedule.classes_between`.
    holiday: Holiday | None = None
    is_marked = False

    class Meta:
        verbose_name = _("class")
        verbose_name_plural = _("classes")
        indexes = [
            models.Index(fields=["batch", "day"], name="class_by_batch_and_day"),
            models.Index(fields=["day"], name="class_by_day"),
        ]
        constraints = [
            models.UniqueConstraint(fields=["batch", "planned_day"], name="one_row_per_planned_class"),
            models.CheckConstraint(condition=Q(ends__gt=F("starts")), name="class_ends_after_it_starts"),
        ]

    def __str__(self) -> str:
        return f"{self.batch}, {self.day} {self.starts:%H:%M}"

    def clean(self) -> None:
        check_times(self.starts, self.ends)

    @property
    def key(self) -> str:
        """What names the class within its batch, whether or not it has a row."""
        return str(self.planned_day or self.pk)

    @property
    def starts_at(self) -> datetime:
        return datetime.combine(self.day, self.starts, self.batch.institution.zone)

    @property
    def ends_at(self) -> datetime:
        return datetime.combine(self.day, self.ends, self.batch.institution.zone)

    @property
    def is_on(self) -> bool:
        """A class whose register was taken did happen, whatever holiday is added later."""
        return self.is_marked or not (self.is_cancelled or self.holiday)

    @property
    def is_over(self) -> bool:
        return self.ends_at <= timezone.now()

    @property
    def is_future(self) -> bool:
        return self.day > self.batch.institution.today()

    @property
    def link(self) -> str:
        return self.meeting_link or self.batch.timetable.meeting_link


class AttendanceStatus(models.TextChoices):
    PRESENT = "present", _("Present")
    ABSENT = "absent", _("Absent")


class Tally(NamedTuple):
    """Of the classes at which a student was marked, those they attended. An untaken register counts against nobody."""

    held: int = 0
    present: int = 0

    @property
    def absent(self) -> int:
        return self.held - self.present

    @property
    def percentage(self) -> Decimal:
        return percent(self.present, self.held, 1)


_COUNTS = {"held": Count("pk"), "present": Count("pk", filter=Q(status=AttendanceStatus.PRESENT))}


class AttendanceQuerySet(models.QuerySet["Attendance"]):
    def managed_by(self, user: User) -> Self:
        return (
            self.all()
            if user.is_platform_admin
            else self.filter(session__batch__institution__in=user.memberships.admins().values("institution"))
        )

    def taught_by(self, user: User) -> Self:
        return self.filter(session__batch__in=batches_taught_by(user))

    def visible_to(self, user: User) -> Self:
        return self.filter(student=user) | self.taught_by(user) | self.managed_by(user)

    def between(self, first: date | None, last: date | None) -> Self:
        return self.filter(session__day__range=(first or date.min, last or date.max))

    def in_full(self) -> Self:
        return self.select_related("session__batch__institution", "student", "marked_by")

    def tally(self) -> Tally:
        return Tally(**self.aggregate(**_COUNTS))

    def tally_by(self, field: str) -> dict[Any, Tally]:
        rows = self.order_by().values(field).annotate(**_COUNTS)
        return {row[field]: Tally(row["held"], row["present"]) for row in rows}


class Attendance(UUIDModel):
    session = models.ForeignKey(ClassSession, models.CASCADE, related_name="marks", verbose_name=_("class"))
    student = models.ForeignKey(User, models.CASCADE, related_name="attendance", verbose_name=_("student"))
    status = models.CharField(_("mark"), max_length=10, choices=AttendanceStatus)
    marked_by = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("marked by"))
    updated_at = models.DateTimeField(_("last marked"), default=timezone.now, editable=False)

    objects = AttendanceQuerySet.as_manager()

    class Meta:
        verbose_name = _("attendance mark")
        verbose_name_plural = _("attendance")
        ordering = ["-session__day", "-session__starts", alphabetical("student__name"), "id"]
        constraints = [models.UniqueConstraint(fields=["session", "student"], name="one_mark_per_class_and_student")]

    def __str__(self) -> str:
        return f"{self.student} ({self.session})"


class CalendarFeed(UUIDModel):
    """While this row exists, its owner's calendar address works."""

    user = models.OneToOneField(User, models.CASCADE, related_name="calendar_feed")

    def __str__(self) -> str:
        return str(self.user)
