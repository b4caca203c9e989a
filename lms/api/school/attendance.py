"""Reading, taking and correcting registers."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from core.errors import NotFound
from core.lookups import fetch
from courses.permissions import require_teacher_or_admin
from institutions.errors import NotYours
from institutions.models import Batch
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.envelope import AdminQuery, Paged, PageQuery, SchoolView, Success, matching, paged, success
from lms.api.school.roles import ROLE_NAMES, Author, students_only
from lms.api.school.shapes import BatchName
from lms.api.school.values import Date, Span, clock, days_asked, midnight
from lms.api.views import operation
from lms.api.wire import iso, number
from scheduling import attendance
from scheduling.attendance_list import AttendanceList
from scheduling.errors import FutureClass, OnHoliday
from scheduling.models import Attendance, AttendanceStatus
from scheduling.models.classes import AttendanceQuerySet

STATUSES = {status.name: status for status in AttendanceStatus}
#: What `_record` reads. Making five models for each mark would be most of a long list's time.
COLUMNS = [
    *("id", "status", "created_at", "student__uuid", "student__name"),
    *("session__day", "session__starts", "session__batch", "session__batch__name"),
    *("marked_by__uuid", "marked_by__name", "marked_by__role"),
]


class InBatch(Serializer):
    batchId = fields.Id(source="session__batch", required=False)


class OwnAttendanceFilters(InBatch, Span, PageQuery):
    pass


class TaughtAttendanceFilters(InBatch, PageQuery):
    date = Date(source="first", required=False)
    studentId = fields.Id(source="student__uuid", required=False)


class AttendanceFilters(InBatch, Span, AdminQuery):
    studentId = fields.Id(source="student__uuid", required=False)
    status = fields.Choice(STATUSES, required=False)


class Correction(Serializer):
    status = fields.Choice(STATUSES)


class StudentMark(Correction):
    studentId = fields.Id(source="student")


class Marks(Serializer):
    batchId = fields.Id(source="batch")
    date = Date(source="day")
    records = fields.List(StudentMark(), source="marks", allow_empty=False)

    def validate_records(self, records: list[dict[str, Any]]) -> dict[UUID, str]:
        statuses = {record["student"]: record["status"] for record in records}
        if any(statuses[record["student"]] != record["status"] for record in records):
            raise ValidationError("A student is listed as both present and absent.")
        return statuses


class Record(TypedDict):
    _id: UUID
    student: UUID
    studentName: str
    batch: BatchName
    date: str
    startTime: str
    status: str
    markedBy: Author
    createdAt: str


class Summary(TypedDict):
    totalClasses: int
    present: int
    absent: int
    percentage: float
    batchName: str | None


class Marked(TypedDict):
    marked: int
    failed: int
    records: list[Record]
    failedStudentIds: list[UUID]


class AttendanceView(SchoolView):
    section = "Attendance"

    def listing(self, rows: AttendanceQuerySet, query: dict[str, Any]) -> Paged[Record]:
        marks = matching(
            rows.between(*days_asked(self.user, query)), query, "session__batch", "student__uuid", "status"
        )
        return paged(AttendanceList(marks, *COLUMNS), query, _record, size=None)


class OwnView(AttendanceView):
    @operation("List a student's own marks", query=OwnAttendanceFilters, permit=students_only)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Record]:
        """Newest first, with those of batches that they have left."""
        return self.listing(Attendance.objects.filter(student=self.user), query)


class SummaryView(AttendanceView):
    @operation("Sum up a student's own marks", query=InBatch, permit=students_only, raises=[NotFound, NotYours])
    def get(self, request: Request, query: dict[str, Any]) -> Success[Summary]:
        """`totalClasses` counts the classes at which they were marked. `batchName` is null without `batchId`."""
        records, batch = Attendance.objects.filter(student=self.user), None
        if batch_id := query.get("session__batch"):
            seats = self.user.seats.filter(batch=batch_id)
            # A student can still get the summary of a batch that they have left, or that was deleted.
            batch = Batch.objects.filter(pk__in=seats.values("batch")).first() or self.batch(batch_id)
            if not seats.exists():
                raise NotYours
            records = records.filter(session__batch=batch)
        tally = records.tally()
        summary: Summary = {
            "totalClasses": tally.held,
            "present": tally.present,
            "absent": tally.absent,
            "percentage": number(tally.percentage),
            "batchName": batch.name if batch else None,
        }
        return success(summary)


class TaughtView(AttendanceView):
    @operation("List the marks in a teacher's batches", query=TaughtAttendanceFilters, permit=require_teacher_or_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Record]:
        that_day = {"last": query["first"]} if "first" in query else {}
        return self.listing(Attendance.objects.taught_by(self.user), query | that_day)


class AllView(AttendanceView):
    @operation("List all marks", query=AttendanceFilters, permit=require_any_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Record]:
        return self.listing(Attendance.objects.filter(session__batch__institution__in=self.managed(query)), query)


class MarkAttendanceView(AttendanceView):
    @operation(
        "Take a register",
        body=Marks,
        permit=require_teacher_or_admin,
        raises=[NotFound, NotYours, FutureClass, OnHoliday],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Success[Marked]:
        """Marking again corrects. A day off the timetable is a make-up class. A student with no seat is `failed`."""
        batch = self.batch(body["batch"])
        day = body["day"].day_in(batch.institution.zone)
        records, failed = attendance.mark_attendance(batch, day, body["marks"], actor=self.user)
        marked: Marked = {
            "marked": len(records),
            "failed": len(failed),
            "records": _records(records),
            "failedStudentIds": failed,
        }
        return success(marked)


class CorrectionView(AttendanceView):
    permit = require_teacher_or_admin

    @operation("Correct a mark", body=Correction, raises=[NotYours])
    def put(self, request: Request, record_id: str, body: dict[str, Any]) -> Success[Record]:
        record = fetch(Attendance.objects.filter(session__batch__institution__in=self.institutions), pk=record_id)
        return success(_records([attendance.correct_attendance(record, body["status"], actor=self.user)])[0])


class OverrideView(CorrectionView):
    permit = require_any_admin


def _records(marks: list[Attendance]) -> list[Record]:
    rows = Attendance.objects.filter(pk__in=[mark.pk for mark in marks]).values_list(*COLUMNS, named=True)
    records = {record["_id"]: record for record in map(_record, rows)}
    return [records[mark.pk] for mark in marks]


def _record(row: Any) -> Record:
    return {
        "_id": row.id,
        "student": row.student__uuid,
        "studentName": row.student__name,
        "batch": {"_id": row.session__batch, "batchName": row.session__batch__name},
        "date": midnight(row.session__day),
        "startTime": clock(row.session__starts),
        "status": row.status.upper(),
        "markedBy": {"_id": row.marked_by__uuid, "name": row.marked_by__name, "role": ROLE_NAMES[row.marked_by__role]},
        "createdAt": iso(row.created_at),
    }
