"""Batches and their seats, for admins."""

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts.errors import UserNotFound
from accounts.models import User
from core.errors import Conflict, NotFound
from core.lookups import fetch
from institutions import batches, seats
from institutions.errors import AlreadySeated, BatchFull
from institutions.models import Batch, Institution
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.envelope import (
    AdminQuery,
    ForInstitution,
    Paged,
    SchoolView,
    Success,
    Told,
    matching,
    paged,
    success,
)
from lms.api.school.shapes import BatchFacts, Enrollment, FullBatch, batch_facts, enrollment, full_batch, listed
from lms.api.school.values import Word
from lms.api.views import operation
from scheduling import timetables
from scheduling.models import Mode, Timetable

MODES = {mode.name: mode for mode in Mode}
IS_ACTIVE = {"active": [True], "inactive": [False]}


class BatchFilters(AdminQuery):
    teacherId = fields.Id(source="teacher__uuid", required=False)
    instrumentId = fields.Id(source="subject", required=False)
    mode = fields.Choice(MODES, required=False)
    status = Word(["ACTIVE", "INACTIVE"])


class BatchValues(Serializer):
    batchName = fields.Text(source="name", max_length=200)
    instrument = fields.Id(source="subject")
    teacher = fields.Id()
    workingDay = fields.Id(source="days")
    workingTiming = fields.Id(source="times")
    mode = fields.Choice(MODES)
    maxStudents = fields.Integer(source="capacity", min_value=1)


class NewBatch(BatchValues, ForInstitution):
    pass


class BatchChanges(fields.Partial, BatchValues):
    pass


class NewSeat(Serializer):
    studentId = fields.Id(source="student")


class SavedBatch(BatchFacts):
    instrument: UUID
    teacher: UUID
    workingDay: UUID
    workingTiming: UUID


def member_of(institution: Institution, user_id: UUID | str) -> User:
    members = User.objects.existing().filter(pk__in=institution.memberships.current().values("user"))
    return fetch(members, UserNotFound, uuid=user_id)


class BatchAdminView(SchoolView):
    section = "Batches"
    permit = require_any_admin


class BatchesView(BatchAdminView):
    @operation("List batches", query=BatchFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[FullBatch]:
        """Only batches that have a timetable."""
        rows = Timetable.objects.existing().filter(batch__institution__in=self.managed(query))
        if "status" in query:
            rows = rows.filter(batch__is_active__in=IS_ACTIVE.get(query["status"], []))
        return paged(listed(matching(rows, query, "teacher__uuid", "subject", "mode")), query, full_batch, size=None)

    @operation("Make a batch", body=NewBatch, status=201, raises=[NotFound, Conflict])
    def post(self, request: Request, body: dict[str, Any]) -> Success[SavedBatch]:
        """Its timetable starts today."""
        institution = self.acting_for(body)
        values = _with_rows(institution, body)
        return success(_saved(timetables.create_timetabled_batch(institution, values, actor=self.user).batch))


class BatchView(BatchAdminView):
    @operation("Change a batch", body=BatchChanges, raises=[Conflict])
    def put(self, request: Request, batch_id: str, body: dict[str, Any]) -> Success[SavedBatch]:
        """New days and times apply from today. A batch that has no timetable yet is given one, if all is sent."""
        batch = self.batch(batch_id)
        timetables.update_timetabled_batch(batch, _with_rows(batch.institution, body), actor=self.user)
        return success(_saved(batch))

    @operation("Delete a batch")
    def delete(self, request: Request, batch_id: str) -> Told:
        """Its seats end. Its attendance and payments are kept."""
        batches.delete_batch(self.batch(batch_id), actor=self.user)
        return {"success": True, "message": "Batch deleted successfully"}


class SeatsView(BatchAdminView):
    @operation("Seat a student", body=NewSeat, status=201, raises=[BatchFull, AlreadySeated])
    def post(self, request: Request, batch_id: str, body: dict[str, Any]) -> Success[Enrollment]:
        batch = self.batch(batch_id)
        student = member_of(batch.institution, body["student"])
        return success(enrollment(seats.take_seat(batch, student, actor=self.user)))


class SeatView(BatchAdminView):
    @operation("End a student's seat")
    def delete(self, request: Request, batch_id: str, student_id: str) -> Told:
        batch = self.batch(batch_id)
        seats.leave_seat(batch, member_of(batch.institution, student_id), actor=self.user)
        return {"success": True, "message": "Student removed from batch"}


def _with_rows(institution: Institution, body: dict[str, Any]) -> dict[str, Any]:
    values = {name: value for name, value in body.items() if name != "institution"}
    parts: dict[str, tuple[QuerySet[Any], str]] = {
        "subject": (institution.subjects.all(), "Instrument not found"),
        "days": (institution.working_days.all(), "Working day not found"),
        "times": (institution.working_times.all(), "Working timing not found"),
    }
    for name, (rows, missing) in parts.items():
        if name in values:
            values[name] = fetch(rows, NotFound(missing), pk=values[name])
    if "teacher" in values:
        values["teacher"] = member_of(institution, values["teacher"])
    return values


def _saved(batch: Batch) -> SavedBatch:
    saved = listed(Timetable.objects.filter(batch=batch)).get()
    timetable = saved.timetable
    return {
        **batch_facts(saved),
        "instrument": timetable.subject_id,
        "teacher": timetable.teacher.uuid,
        "workingDay": timetable.days_id,
        "workingTiming": timetable.times_id,
    }
