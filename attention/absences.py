"""Absences in a row."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, timedelta
from uuid import UUID

from django.db.models import F, Min, QuerySet
from django.db.models.lookups import In

from scheduling.models import Attendance, AttendanceStatus, ClassSession

StudentInBatch = tuple[int, UUID]


def last_absences(students: Collection[StudentInBatch], since: date) -> dict[StudentInBatch, list[date]]:
    """The day of each class that they have missed since they last came, newest first.

    Marks from `since` on are read first. Earlier ones are read, in ever longer spans, only for runs that go further.
    """
    missed: dict[StudentInBatch, list[date]] = defaultdict(list)
    away, first, last, span = set(students), since, date.max, timedelta(days=60)
    earliest = _classes_of(away).aggregate(day=Min("day"))["day"]
    while away and earliest:
        marks = (
            Attendance.objects.filter(session__in=_classes_of(away).filter(day__range=(first, last)))
            # With the bare column, SQLite would look every student up in every class.
            .filter(In(F("student") + 0, {student for student, _batch in away}))
            # Of two classes at one time, the absence counts.
            .order_by("-session__day", "-session__starts", "status")
            .values_list("student", "session__batch", "session__day", "status")
        )
        for student, batch, day, status in marks:
            if status == AttendanceStatus.PRESENT:
                away.discard((student, batch))
            elif (student, batch) in away:
                missed[student, batch].append(day)
        if first <= earliest:
            break
        first, last, span = first - min(span, first - earliest), first - timedelta(days=1), span * 2
    return missed


def _classes_of(students: set[StudentInBatch]) -> QuerySet[ClassSession]:
    return ClassSession.objects.filter(batch__in={batch for _student, batch in students})
