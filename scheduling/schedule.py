"""When classes are. `classes_between` is the one rule behind the schedule, the register and the calendar feed."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from datetime import date, timedelta
from uuid import UUID, uuid5

from django.db.models import Exists, OuterRef, Q
from django.utils import timezone

from accounts.models import User
from core.lookups import fetch
from core.sorting import sort_key
from institutions.models import Batch
from scheduling.errors import ClassNotFound
from scheduling.models import Attendance, ClassSession, Holiday, Timetable
from scheduling.permissions import require_student
from scheduling.timetables import timetable_of

LOOK_AHEAD = timedelta(days=400)


def days_between(first: date, last: date) -> Iterator[date]:
    return (first + timedelta(days=offset) for offset in range((last - first).days + 1))


def classes_between(timetables: Iterable[Timetable], first: date, last: date) -> list[ClassSession]:
    """The classes on these local days, in order, with those that are off (see `is_on`). Load timetables `in_full`."""
    by_batch = {timetable.batch_id: timetable for timetable in timetables}
    if not by_batch:
        return []
    saved = list(
        ClassSession.objects.filter(
            Q(day__range=(first, last)) | Q(planned_day__range=(first, last)), batch__in=by_batch
        ).annotate(has_attendance=Exists(Attendance.objects.filter(session=OuterRef("pk"))))
    )
    for row in saved:
        row.batch, row.is_marked = by_batch[row.batch_id].batch, row.has_attendance
    replaced = {(session.batch_id, session.planned_day) for session in saved}
    classes: list[ClassSession] = [session for session in saved if first <= session.day <= last]
    classes += (
        _planned(timetable, day)
        for timetable in by_batch.values()
        for day in days_between(first, last)
        if timetable.plans(day) and (timetable.batch_id, day) not in replaced
    )
    institutions = {timetable.batch.institution_id for timetable in by_batch.values()}
    holidays = list(Holiday.objects.approved().overlapping(first, last).filter(institution__in=institutions))
    for session in classes:
        session.holiday = next((each for each in holidays if each.covers(session.batch, session.day)), None)
    # An inactive batch keeps only the classes whose register was taken.
    kept = (session for session in classes if session.batch.is_active or session.is_marked)
    return sorted(kept, key=lambda session: (session.starts_at, sort_key(session.batch.name), session.key))


def classes_on(timetable: Timetable, day: date) -> list[ClassSession]:
    return classes_between([timetable], day, day)


def classes_today(timetables: Iterable[Timetable]) -> list[ClassSession]:
    """The classes that are on, each by its own institution's day."""
    now = timezone.now().date()
    near = classes_between(timetables, now - timedelta(days=1), now + timedelta(days=1))
    return [session for session in near if session.is_on and session.day == session.batch.institution.today()]


def upcoming_classes(timetables: Iterable[Timetable], within: timedelta = LOOK_AHEAD) -> list[ClassSession]:
    """The classes that are on and have not ended."""
    now = timezone.now().date()
    coming = classes_between(timetables, now - timedelta(days=1), now + within)
    return [session for session in coming if session.is_on and not session.is_over]


def next_classes(timetables: Iterable[Timetable]) -> list[ClassSession]:
    """Each batch's running or next class, soonest first. Only these have a link that students are shown."""
    first: dict[UUID, ClassSession] = {}
    timetables = list(timetables)
    for within in (timedelta(days=8), LOOK_AHEAD):
        for session in upcoming_classes([each for each in timetables if each.batch_id not in first], within):
            first.setdefault(session.batch_id, session)
    return list(first.values())


def class_to_join(student: User, batch: Batch) -> ClassSession | None:
    require_student(student, batch)
    return next(iter(next_classes([timetable_of(batch)])), None)


def find_class(timetable: Timetable, key: str) -> ClassSession:
    """The class of a batch that has this `key`."""
    day = None
    with suppress(ValueError):
        day = date.fromisoformat(key)
    saved = timetable.batch.classes
    if day is None:
        day = fetch(saved, ClassNotFound, pk=key).day
    elif moved := saved.filter(planned_day=day).first():
        day = moved.day
    for session in classes_on(timetable, day):
        if session.key == key:
            return session
    raise ClassNotFound


def holiday_on(batch: Batch, day: date) -> Holiday | None:
    return Holiday.objects.approved().of_batch(batch).overlapping(day, day).first()


def _planned(timetable: Timetable, day: date) -> ClassSession:
    # The id is the same before and after the class gets a row, so calendars see one event throughout.
    return ClassSession(
        id=uuid5(timetable.batch_id, day.isoformat()),
        batch=timetable.batch,
        planned_day=day,
        day=day,
        starts=timetable.times.starts,
        ends=timetable.times.ends,
    )
