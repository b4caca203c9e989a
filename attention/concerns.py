"""Which students need attention, and why. More students take no more queries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import chain
from typing import NamedTuple
from uuid import UUID

from django.db.models import (
    Count,
    DateTimeField,
    DurationField,
    Exists,
    ExpressionWrapper,
    IntegerField,
    Max,
    Min,
    OuterRef,
    Q,
    QuerySet,
    Sum,
    TextChoices,
    Value,
)
from django.db.models.functions import Coalesce, Greatest
from django.db.models.lookups import GreaterThanOrEqual
from django.template.defaultfilters import floatformat
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from accounts.models import User
from assessments.models import Attempt, Submission
from attention.absences import last_absences
from attention.models import Thresholds
from attention.thresholds import thresholds_of
from core.sorting import alphabetical
from core.templatetags.lectern import money
from courses.models import CourseAssignment, Enrollment, Lesson, LessonProgress
from institutions.models import Batch, Duty, Institution, Membership, Seat, StudentStatus
from institutions.models.memberships import LEFT
from institutions.permissions import batches_taught_by, has_duty, require_duty
from payments.models import Due, Payment
from scheduling.models import Attendance, AttendanceStatus, Tally


class Kind(TextChoices):
    IN_A_ROW = "absences", _("Absences in a row")
    ATTENDANCE = "attendance", _("Low attendance")
    STALLED = "progress", _("Stalled progress")
    FEES = "fees", _("Overdue fees")


class Reason(NamedTuple):
    kind: Kind
    text: str


class Concern(NamedTuple):
    student: User
    reasons: list[Reason]

    @property
    def kinds(self) -> set[Kind]:
        return {reason.kind for reason in self.reasons}


class _Recent(NamedTuple):
    """A student's marks in one batch, over the days that are looked back on."""

    student: int
    batch_id: UUID
    batch: str
    held: int
    present: int
    #: The last day on which they were present, and absent.
    came: date | None
    missed: date | None


Found = Iterator[tuple[int, Reason]]


def for_teacher(teacher: User) -> list[Concern]:
    """Concerns in the batches that they teach, by each institution's own thresholds. Fees are left out."""
    batches = batches_taught_by(teacher)
    found: list[tuple[int, Reason]] = []
    for institution in Institution.objects.filter(pk__in=batches.values("institution")):
        found += _Search(institution, thresholds_of(institution), batches).studies()
    return _concerns(found)


def for_admin(institution: Institution, batch: Batch | None = None, *, actor: User) -> list[Concern]:
    """Overdue fees are left out for someone who does not handle money."""
    require_duty(actor, institution, Duty.ACADEMICS)
    search = _Search(institution, thresholds_of(institution), Batch.objects.filter(pk=batch.pk) if batch else None)
    return _concerns([*search.studies(), *(search.overdue() if has_duty(actor, institution, Duty.MONEY) else [])])


def _concerns(found: list[tuple[int, Reason]]) -> list[Concern]:
    """Those with most kinds of reason come first."""
    reasons = defaultdict(list)
    for student, reason in found:
        reasons[student].append(reason)
    students = User.objects.existing().filter(pk__in=reasons).only("name", "family_name", "avatar", "uuid")
    concerns = [Concern(student, reasons[student.pk]) for student in students.order_by(alphabetical("name"), "pk")]
    return sorted(concerns, key=lambda concern: -len(concern.kinds))


@dataclass(frozen=True)
class _Search:
    institution: Institution
    limits: Thresholds
    #: None for the whole institution, with its students who are in no batch.
    batches: QuerySet[Batch] | None

    def studies(self) -> Found:
        """Nobody expects a student who is on leave or suspended to come, or to keep up."""
        away = self._having(StudentStatus.ON_LEAVE, StudentStatus.SUSPENDED)
        excused = set(away.values_list("user", flat=True))
        found = chain(self.in_a_row(), self.low_attendance(), self.stalled())
        return ((student, reason) for student, reason in found if student not in excused)

    def in_a_row(self) -> Found:
        if not self.limits.absences_in_a_row:
            return
        away = [each for each in self._recent if each.missed and (not each.came or each.missed >= each.came)]
        runs = last_absences([(each.student, each.batch_id) for each in away], self._days_ago(self.limits.recent_days))
        for student, batch_id, batch, *_rest in away:
            if (count := len(days := runs[student, batch_id])) < self.limits.absences_in_a_row:
                continue
            text = ngettext(
                "Missed the last class of %(batch)s, on %(day)s.",
                "Missed the last %(count)d classes of %(batch)s, since %(day)s.",
                count,
            )
            yield student, Reason(Kind.IN_A_ROW, text % {"count": count, "batch": batch, "day": _day(days[-1])})

    def low_attendance(self) -> Found:
        if not self.limits.attendance_below:
            return
        days = self.limits.recent_days
        text = _("Attended %(present)d of %(held)d in %(batch)s over the last %(days)d days (%(percent)s%%).")
        for student, _batch_id, batch, held, present, *_days in self._recent:
            if held < self.limits.fewest_classes or present * 100 >= held * self.limits.attendance_below:
                continue
            facts = {"present": present, "held": held, "batch": batch, "days": days}
            percent = floatformat(Tally(held, present).percentage)
            yield student, Reason(Kind.ATTENDANCE, text % {**facts, "percent": percent})

    def stalled(self) -> Found:
        """In assigned courses only: nobody has to finish what they chose for themselves."""
        if not self.limits.stalled_days:
            return
        seats = self._seats().filter(student=OuterRef(OuterRef("user")))
        given = CourseAssignment.objects.reaching(seats.values("batch")).filter(
            institution=self.institution, course=OuterRef("course")
        )
        now = timezone.now()
        cutoff = now - timedelta(days=self.limits.stalled_days)
        idle = (
            Enrollment.objects.live()
            .filter(Exists(given), self._among("user"), institution=self.institution, course__is_published=True)
            .filter(user__in=self.institution.memberships.current().students().values("user"))
            .with_progress()
            .annotate(since=Greatest(Coalesce("last_active_at", "created_at"), "created_at"))
            .filter(_has_had_a_lesson_to_do(cutoff), ~_has_worked(cutoff), since__lte=cutoff)
            .order_by(alphabetical("course__title"))
            .values_list(
                "user", "course__title", "lessons_completed", "course__lesson_count", "last_active_at", "since"
            )
        )
        for student, course, done, total, last, since in idle:
            days = (now - (last or since)).days
            if last:
                text = ngettext(
                    "No progress in %(course)s for %(days)d day (%(done)d of %(total)d done).",
                    "No progress in %(course)s for %(days)d days (%(done)d of %(total)d done).",
                    days,
                )
            else:
                text = ngettext(
                    "Has not started %(course)s after %(days)d day.",
                    "Has not started %(course)s after %(days)d days.",
                    days,
                )
            yield student, Reason(Kind.STALLED, text % {"course": course, "days": days, "done": done, "total": total})

    def overdue(self) -> Found:
        if not self.limits.overdue_days:
            return
        late = (
            Due.objects.unpaid()
            .exclude(payments__in=Payment.objects.pending())
            .filter(self._among("student"), institution=self.institution)
            .filter(due_on__lte=self._days_ago(self.limits.overdue_days))
            .exclude(student__in=self._having(*LEFT).values("user"))
            .values_list("student", "currency")
            .annotate(count=Count("pk"), total=Sum("amount"), first=Min("due_on"))
            .order_by("currency")
        )
        for student, currency, count, total, first in late:
            text = ngettext(
                "Owes %(amount)s, due on %(day)s.",
                "Owes %(amount)s in %(count)d fees, the first due on %(day)s.",
                count,
            )
            facts = {"amount": money(total, currency), "count": count, "day": date_format(first, "j M Y")}
            yield student, Reason(Kind.FEES, text % facts)

    def _having(self, *statuses: str) -> QuerySet[Membership]:
        return self.institution.memberships.having_status(*statuses)

    def _running(self) -> QuerySet[Batch]:
        running = self.institution.batches.existing().filter(is_active=True)
        return running if self.batches is None else running & self.batches

    def _seats(self) -> QuerySet[Seat]:
        return Seat.objects.open().filter(batch__in=self._running())

    def _among(self, student: str) -> Q:
        return Q() if self.batches is None else Q(**{f"{student}__in": self._seats().values("student")})

    @cached_property
    def _recent(self) -> list[_Recent]:
        """For each student, in each batch where they still have a seat."""
        present, absent = Q(status=AttendanceStatus.PRESENT), Q(status=AttendanceStatus.ABSENT)
        since = self._days_ago(self.limits.recent_days)
        rows = (
            Attendance.objects.filter(session__batch__in=self._running(), session__day__gt=since)
            .values_list("student", "session__batch", "session__batch__name")
            .annotate(held=Count("pk"), present=Count("pk", filter=present))
            .annotate(came=Max("session__day", filter=present), missed=Max("session__day", filter=absent))
            .order_by(alphabetical("session__batch__name"))
        )
        # Joined to the seats, the query would read every mark that each student has ever had.
        seated = set(self._seats().values_list("student", "batch"))
        return [_Recent(*row) for row in rows if row[:2] in seated]

    def _days_ago(self, days: int) -> date:
        return self.institution.today() - timedelta(days=days)


def _has_had_a_lesson_to_do(since: datetime) -> Exists:
    """A filter for enrolments: a lesson that is still unfinished had been released by `since`."""
    lessons = Lesson.objects.filter(course=OuterRef("course"))
    for part in ("", "module__"):
        # SQLite multiplies a duration by a plain integer only.
        days = Coalesce(f"{part}opens_after_days", 0, output_field=IntegerField())
        wait = ExpressionWrapper(days * Value(timedelta(days=1)), DurationField())
        latest_enrollment = ExpressionWrapper(Value(since) - wait, DateTimeField())
        lessons = lessons.exclude(**{f"{part}opens_at__gt": since}).filter(
            GreaterThanOrEqual(latest_enrollment, OuterRef("created_at"))
        )
    done = LessonProgress.objects.filter(user=OuterRef(OuterRef("user")), lesson=OuterRef("pk"))
    return Exists(lessons.filter(~Exists(done.completed())))


def _has_worked(since: datetime) -> Q:
    """A filter for enrolments: a quiz was tried or work was marked after `since`, or work is waiting for a mark."""
    attempts = Attempt.objects.filter(student=OuterRef("user"), quiz__lesson__course=OuterRef("course"))
    work = Submission.objects.filter(student=OuterRef("user"), assignment__lesson__course=OuterRef("course"))
    recent = attempts.filter(created_at__gt=since), work.filter(marked_at__gt=since), work.waiting()
    return Q(*map(Exists, recent), _connector=Q.OR)


def _day(day: date) -> str:
    return date_format(day, "j M")
