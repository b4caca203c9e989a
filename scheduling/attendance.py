"""Taking and correcting registers."""

from collections.abc import Collection, Mapping
from datetime import date, datetime, time
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.edits import Edit
from core.errors import Invalid
from core.locks import lock
from core.models import AuditAction
from core.sorting import alphabetical
from institutions.models import Batch, StatusChange, StudentStatus
from institutions.models.memberships import LEFT
from scheduling import classes, schedule
from scheduling.errors import FutureClass, OnHoliday
from scheduling.models import Attendance, AttendanceStatus, ClassSession, Timetable
from scheduling.permissions import require_teacher, runs_classes
from scheduling.signals import marked_absent


class RegisterResult(NamedTuple):
    records: list[Attendance]
    #: Those who have no seat in the batch, now or on that day.
    failed: list[UUID]


def roll(session: ClassSession) -> QuerySet[User]:
    """Who a register lists: those who had a seat that day and did not leave the school on it, and anyone marked."""
    changes = StatusChange.objects.filter(membership__institution=session.batch.institution_id)
    # A seat cannot end before it began, so leaving that is dated back past its first day ends it on that day.
    midnight = datetime.combine(session.day, time.min, session.batch.institution.zone)
    in_time = Q(day=session.day) | Q(day__lt=session.day, created_at__gte=midnight)
    left = changes.filter(in_time, status__in=LEFT).values("membership__user")
    seats = session.batch.seats.held_on(session.day).exclude(ended_on=session.day, student__in=left)
    seated = seats.values("student")
    marked = Attendance.objects.filter(session=session.pk).values("student")
    return User.objects.filter(Q(pk__in=seated) | Q(pk__in=marked)).order_by(alphabetical("name"), "pk")


def on_leave(session: ClassSession, students: Collection[User]) -> set[int]:
    """The ids of those who were on leave on the day of this class."""
    changes = StatusChange.objects.filter(
        membership__institution=session.batch.institution_id, membership__user__in=students, day__lte=session.day
    )
    latest = dict(changes.order_by("created_at").values_list("membership__user", "status"))
    return {student for student, status in latest.items() if status == StudentStatus.ON_LEAVE}


@transaction.atomic
def mark_attendance(batch: Batch, day: date, marks: Mapping[UUID, str], *, actor: User) -> RegisterResult:
    """Mark students, by their UUID, in that day's class. On a day without one, it is a make-up class."""
    timetable = classes.locked_timetable(batch, actor)
    if day > batch.institution.today():
        raise FutureClass
    if schedule.holiday_on(batch, day):
        raise OnHoliday
    if session := _class_to_mark(timetable, day):
        return _take_register(session, marks, actor)
    if not _markable(ClassSession(batch=batch, day=day), marks):
        return RegisterResult([], list(marks))
    make_up = classes.add_class(batch, day, timetable.times.starts, timetable.times.ends, actor=actor)
    return _take_register(make_up, marks, actor)


@transaction.atomic
def mark_class(session: ClassSession, marks: Mapping[UUID, str], *, actor: User) -> RegisterResult:
    """Mark students in one class. Marking again corrects, and those left out keep their status."""
    session = schedule.find_class(classes.locked_timetable(session.batch, actor), session.key)
    if session.is_future:
        raise FutureClass
    if not session.is_on:
        raise OnHoliday if session.holiday else Invalid(_("This class was cancelled."))
    return _take_register(session, marks, actor)


@transaction.atomic
def save_register(session: ClassSession, edits: Mapping[UUID, Edit], *, actor: User) -> dict[UUID, str]:
    """Save the marks that were changed on a page. Gives the stored mark of each that conflicts, and leaves it."""
    session = schedule.find_class(classes.locked_timetable(session.batch, actor), session.key)
    stored = dict(Attendance.objects.filter(session=session.pk).values_list("student__uuid", "status"))
    conflicts = {
        uuid: status for uuid, status in stored.items() if uuid in edits and edits[uuid].conflicts_with(status)
    }
    marks = {uuid: edit.sent for uuid, edit in edits.items() if edit.is_touched and uuid not in conflicts}
    mark_class(session, marks, actor=actor)
    return conflicts


@transaction.atomic
def correct_attendance(record: Attendance, status: str, *, actor: User) -> Attendance:
    batch = lock(record.session.batch)
    # An admin can still put the record right after the batch is deleted.
    if not runs_classes(actor, batch.institution):
        require_teacher(actor, batch)
    _check_status(status)
    _correct(lock(record), status, actor)
    return record


def _class_to_mark(timetable: Timetable, day: date) -> ClassSession | None:
    """Of several classes in a day, the last to have begun."""
    held = [session for session in schedule.classes_on(timetable, day) if session.is_on]
    begun = [session for session in held if session.starts_at <= timezone.now()]
    return begun[-1] if begun else next(iter(held), None)


def _markable(session: ClassSession, statuses: Mapping[UUID, str]) -> dict[UUID, User]:
    seated_now = User.objects.filter(pk__in=session.batch.seats.open().values("student"))
    return {student.uuid: student for student in roll(session) | seated_now if student.uuid in statuses}


def _take_register(session: ClassSession, statuses: Mapping[UUID, str], actor: User) -> RegisterResult:
    for status in statuses.values():
        _check_status(status)
    students = _markable(session, statuses)
    earlier = {record.student_id: record for record in Attendance.objects.filter(session=session.pk).in_full()}
    records, new = [], []
    for uuid in filter(students.__contains__, statuses):
        if record := earlier.get(students[uuid].pk):
            _correct(record, statuses[uuid], actor)
        else:
            record = Attendance(session=session, student=students[uuid], status=statuses[uuid], marked_by=actor)
            new.append(record)
        records.append(record)
    if new:
        session.save()
        Attendance.objects.bulk_create(new)
        audit.record(
            AuditAction.ATTENDANCE_MARKED,
            f"The register of {session} was taken",
            actor=actor,
            target=session,
            institution=session.batch.institution,
            after={str(record.student.uuid): record.status for record in new},
        )
        _report_absences(session, new)
    return RegisterResult(records, [uuid for uuid in statuses if uuid not in students])


def _check_status(status: str) -> None:
    if status not in AttendanceStatus.values:
        raise Invalid(_("Choose present or absent."), "status")


def _correct(record: Attendance, status: str, actor: User) -> None:
    if record.status == status:
        return
    before = {"status": record.status}
    record.status, record.marked_by, record.updated_at = status, actor, timezone.now()
    record.save(update_fields=["status", "marked_by", "updated_at"])
    audit.record(
        AuditAction.ATTENDANCE_UPDATED,
        f"The mark of {record} was corrected",
        actor=actor,
        target=record,
        institution=record.session.batch.institution,
        before=before,
    )
    _report_absences(record.session, [record])


def _report_absences(session: ClassSession, records: list[Attendance]) -> None:
    if absent := [record for record in records if record.status == AttendanceStatus.ABSENT]:
        marked_absent.send(Attendance, session=session, marks=absent)
