"""Requests to change batch, and an admin's own reassignments."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework.request import Request
from rest_framework.serializers import Serializer

from core.errors import NotFound
from core.lookups import fetch
from courses.permissions import require_teacher_or_admin
from institutions.errors import BatchFull, NotYours
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.batches import member_of
from lms.api.school.envelope import AdminQuery, Paged, PageQuery, SchoolView, Success, matching, paged, success
from lms.api.school.holidays import DECISIONS
from lms.api.school.roles import students_only
from lms.api.school.shapes import BatchName, Enrollment, batch_name, enrollment
from lms.api.school.values import Word
from lms.api.views import operation
from lms.api.wire import iso
from scheduling import changes
from scheduling.errors import ChangeAlreadyRequested, InvalidBatchChange
from scheduling.models import ChangeRequest

REFUSALS = [NotFound, NotYours, InvalidBatchChange, BatchFull]


class RequestFilters(AdminQuery):
    status = Word(ChangeRequest.Status.names)
    batchId = fields.Id(source="batch", required=False, help_text="The current batch, or the requested one.")
    studentId = fields.Id(source="student__uuid", required=False)


class NewRequest(Serializer):
    currentBatchId = fields.Id(source="source")
    requestedBatchId = fields.Id(source="target")
    reason = fields.OptionalText(max_length=1000, default="")


class Review(Serializer):
    decision = fields.Choice(DECISIONS, source="approve")


class Reassignment(Serializer):
    studentId = fields.Id(source="student")
    fromBatchId = fields.Id(source="source")
    toBatchId = fields.Id(source="target")


class Move(TypedDict):
    _id: UUID
    student: UUID
    studentName: str
    currentBatch: BatchName
    requestedBatch: BatchName
    reason: str
    status: str
    currentTeacherApproved: bool
    requestedTeacherApproved: bool
    decidedAt: str | None
    createdAt: str


class MoveView(SchoolView):
    section = "Batch change requests"

    def change(self, request_id: str) -> ChangeRequest:
        return fetch(ChangeRequest.objects.filter(source__institution__in=self.institutions), pk=request_id)


class RequestsView(MoveView):
    @operation("List all requests", query=RequestFilters, permit=require_any_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Move]:
        rows = ChangeRequest.objects.filter(source__institution__in=self.managed(query)).in_full()
        if "batch" in query:
            rows = rows.of_batch(query["batch"])
        page = paged(matching(rows, query, "status", "student__uuid"), query, _move)
        return {**page, "message": "All batch change requests"}

    @operation(
        "Ask to change batch",
        body=NewRequest,
        status=201,
        permit=students_only,
        raises=[NotFound, InvalidBatchChange, ChangeAlreadyRequested],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Success[Move]:
        """A full batch may be asked for: the seat is checked when the request is approved."""
        source, target = self.batch(body["source"]), self.batch(body["target"])
        change = changes.request_change(source, target, body["reason"], actor=self.user)
        return success(_move(change), "Batch change request submitted")


class OwnView(MoveView):
    @operation("List a student's own requests", query=PageQuery, permit=students_only)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Move]:
        page = paged(ChangeRequest.objects.filter(student=self.user).in_full(), query, _move)
        return {**page, "message": "Your batch change requests"}


class TaughtView(MoveView):
    @operation(
        "List the requests to leave or join a teacher's batches", query=PageQuery, permit=require_teacher_or_admin
    )
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Move]:
        page = paged(ChangeRequest.objects.taught_by(self.user).in_full(), query, _move)
        return {**page, "message": "Batch change requests for your batches"}


class TeacherReviewView(MoveView):
    @operation("Review a request as a teacher", body=Review, permit=require_teacher_or_admin, raises=REFUSALS)
    def post(self, request: Request, request_id: str, body: dict[str, Any]) -> Success[Move]:
        """It stays PENDING until the teachers of both batches have approved. One rejection ends it."""
        change = changes.review_as_teacher(self.change(request_id), approve=body["approve"], actor=self.user)
        return success(_move(change), "Request approved" if body["approve"] else "Request rejected")


class AdminReviewView(MoveView):
    @operation("Decide a request as an admin", body=Review, permit=require_any_admin, raises=REFUSALS)
    def post(self, request: Request, request_id: str, body: dict[str, Any]) -> Success[Move]:
        change = changes.review_as_admin(self.change(request_id), approve=body["approve"], actor=self.user)
        return success(_move(change), f"Request {change.status} by admin")


class ReassignView(MoveView):
    @operation("Move a student without a request", body=Reassignment, permit=require_any_admin, raises=REFUSALS)
    def post(self, request: Request, body: dict[str, Any]) -> Success[Enrollment]:
        source, target = self.batch(body["source"]), self.batch(body["target"])
        seat = changes.reassign(member_of(source.institution, body["student"]), source, target, actor=self.user)
        return success(enrollment(seat), "Student reassigned to new batch")


def _move(change: ChangeRequest) -> Move:
    return {
        "_id": change.pk,
        "student": change.student.uuid,
        "studentName": change.student.name,
        "currentBatch": batch_name(change.source),
        "requestedBatch": batch_name(change.target),
        "reason": change.reason,
        "status": change.status.upper(),
        "currentTeacherApproved": change.source_approved_by_id is not None,
        "requestedTeacherApproved": change.target_approved_by_id is not None,
        "decidedAt": iso(change.decided_at),
        "createdAt": iso(change.created_at),
    }
