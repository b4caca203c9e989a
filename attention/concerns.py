"""Which students need attention, and why. More students take no more queries."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.db.models import (
    Count,
    DateTimeField,
    DurationField,
    Exists,
    ExpressionWrapper,
    F,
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
from core.templatetags.lectern import money
from courses.models import CourseAssignment, Enrollment, Lesson, LessonProgress
from institutions.models import Batch, Institution, MemberRole, Seat
from institutions.permissions import batches_taught_by, require_admin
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


Found = Iterator[tuple[int, Reason]]


def for_teacher(teacher: User) -> list[Concern]:
    """Concerns in the batches that they teach, by each institution's own thresholds. Fees are left out."""
    batches = batches_taught_by(teacher)
    found: list[tuple[int, Reason]] = []
    for institution in Institution.objects.filter(pk__in=batches.values("institution")):
        found += _Search(institution, thresholds_of(institution), batches).studies()
    return _concerns(found)


def for_admin(institution: Institution, batch: Batch | None = None, *, actor: User) -> list[Concern]:
    require_admin(actor, institution)
    search = _Search(institution, thresholds_of(institution), Batch.objects.filter(pk=batch.pk) if batch else None)
    return _concerns([*search.studies(), *search.overdue()])


def _concerns(found: list[tuple[int, Reason]]) -> list[Concern]:
    """Those with most kinds of reason come first."""
    reasons = defaultdict(list)
    for student, reason in found:
        reasons[student].append(reason)
    students = User.objects.existing().filter(pk__in=reasons).only("name", "family_name", "avatar", "uuid")
    concerns = [Concern(student, reasons[student.pk]) for student in students.order_by("name", "pk")]
    return sorted(concerns, key=lambda concern: -len(concern.kinds))


@dataclass(frozen=True)
class _Search:
    institution: Institution
    limits: Thresholds
    #: None for the whole institution, with its students who are in no batch.
    batches: QuerySet[Batch] | None

    def studies(self) -> Found:
        yield from self.in_a_row()
        yield from self.low_attendance()
        yield from self.stalled()

    def in_a_row(self) -> Found:
        if not self.limits.absences_in_a_row:
            return
        since = self._days_ago(self.limits.recent_days)
        present, absent = Q(status=AttendanceStatus.PRESENT), Q(status=AttendanceStatus.ABSENT)
        away = (
            self._attendance()
            .filter(session__day__gt=since)
            .values_list("student", "session__batch", "session__batch__name")
            .alias(came=Max("session__day", filter=present, default=since), missed=Max("session__day", filter=absent))
            .annotate(marks=Count("pk"))
            .filter(missed__gte=F("came"))
        )
        names = {(student, batch): name for student, batch, name, _marks in away}
        runs = last_absences(names, since)
        for (student, batch_id), batch in names.items():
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
        tallies = (
            self._attendance()
            .filter(session__day__gt=self._days_ago(days))
            .values_list("student", "session__batch__name")
            .annotate(held=Count("pk"), present=Count("pk", filter=Q(status=AttendanceStatus.PRESENT)))
            .alias(shortfall=F("held") * self.limits.attendance_below - F("present") * 100)
            .filter(held__gte=self.limits.fewest_classes, shortfall__gt=0)
        )
        text = _("Attended %(present)d of %(held)d in %(batch)s over the last %(days)d days (%(percent)s%%).")
        for student, batch, held, present in tallies:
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
            .filter(user__in=self.institution.memberships.filter(role=MemberRole.STUDENT).values("user"))
            .with_progress()
            .annotate(since=Greatest(Coalesce("last_active_at", "created_at"), "created_at"))
            .filter(_has_had_a_lesson_to_do(cutoff), ~_has_worked(cutoff), since__lte=cutoff)
            .order_by("course__title")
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

    def _seats(self) -> QuerySet[Seat]:
        running = self.institution.batches.existing().filter(is_active=True)
        return Seat.objects.open().filter(batch__in=running if self.batches is None else running & self.batches)

    def _among(self, student: str) -> Q:
        return Q() if self.batches is None else Q(**{f"{student}__in": self._seats().values("student")})

    def _attendance(self) -> QuerySet[Attendance]:
        """Attendance records of students in the batches where they still have a seat."""
        seated = self._seats().filter(student=OuterRef("student"), batch=OuterRef("session__batch"))
        here = Attendance.objects.filter(session__batch__institution=self.institution)
        return here.filter(Exists(seated)).order_by("session__batch__name")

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
