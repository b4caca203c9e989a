"""The JSON for batches and seats, which several sections share."""

from typing import Any, Literal, TypedDict
from uuid import UUID

from django.db.models import QuerySet

from accounts.models import User
from core.sorting import alphabetical
from institutions.models import Batch, Seat
from lms.api.school.vocabulary import Days, Instrument, Timing, instrument, working_days, working_time
from lms.api.wire import iso
from scheduling.models import Timetable


class BatchName(TypedDict):
    _id: UUID
    batchName: str


class BatchFacts(BatchName):
    mode: str
    maxStudents: int | None
    currentStudents: int
    status: Literal["ACTIVE", "INACTIVE"]
    timeZone: str
    organizationId: UUID
    createdAt: str


class Contact(TypedDict):
    _id: UUID
    name: str
    email: str | None


class FullBatch(BatchFacts):
    instrument: Instrument
    teacher: Contact
    workingDay: Days
    workingTiming: Timing


class Enrollment(TypedDict):
    _id: UUID
    student: UUID
    batch: UUID
    enrolledAt: str


def listed(timetables: QuerySet[Timetable]) -> QuerySet[Any]:
    """The batches of these timetables, with all that `full_batch` reads."""
    parts = (f"timetable__{part}" for part in ("subject", "teacher", "days", "times"))
    batches = Batch.objects.filter(pk__in=timetables.values("batch")).with_seats_taken()
    return batches.select_related("institution", *parts).order_by(alphabetical("name"), "pk")


def batch_name(batch: Batch) -> BatchName:
    return {"_id": batch.pk, "batchName": batch.name}


def batch_facts(batch: Any) -> BatchFacts:
    return {
        **batch_name(batch),
        "mode": batch.timetable.mode.upper(),
        "maxStudents": batch.capacity,
        "currentStudents": batch.seats_taken,
        "status": "ACTIVE" if batch.is_active else "INACTIVE",
        "timeZone": batch.institution.time_zone,
        "organizationId": batch.institution_id,
        "createdAt": iso(batch.created_at),
    }


def full_batch(batch: Batch) -> FullBatch:
    timetable = batch.timetable
    return {
        **batch_facts(batch),
        "instrument": instrument(timetable.subject),
        "teacher": contact(timetable.teacher),
        "workingDay": working_days(timetable.days),
        "workingTiming": working_time(timetable.times),
    }


def contact(user: User) -> Contact:
    return {"_id": user.uuid, "name": user.name, "email": user.email}


def enrollment(seat: Seat) -> Enrollment:
    return {"_id": seat.pk, "student": seat.student.uuid, "batch": seat.batch_id, "enrolledAt": iso(seat.created_at)}
