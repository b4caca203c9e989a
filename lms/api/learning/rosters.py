"""An institution's student records, and a student's claim to theirs."""

from typing import Any, Literal, NotRequired, TypedDict
from uuid import UUID

from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from rest_framework import serializers
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from accounts import limits
from core.errors import Invalid, TooLarge
from core.lookups import fetch
from institutions.errors import AlreadyJoined, InstitutionNotFound, NoInstitution, NoSuchEnrollmentId, RecordNotFound
from institutions.imports import runs
from institutions.imports.plans import Fault, Outcome
from institutions.imports.roster import CLAIMED, LINKED
from institutions.models import Import
from institutions.models.memberships import unaccepted
from institutions.permissions import institution_managed_by, require_any_admin
from institutions.students import rosters
from lms.api import fields
from lms.api.learning.envelope import RawView
from lms.api.views import operation, said
from lms.api.wire import iso, page_of

NO_SUCH_INSTITUTION = {InstitutionNotFound: said("Organization not found")}
_WIRE_NAMES = {"enrollment_id": "enrollmentId", "first_name": "first name", "last_name": "last name"}


class RecordFilters(serializers.Serializer):
    page = fields.QueryNumber(default=1)
    limit = fields.QueryNumber(default=20, cut_to=100)
    search = fields.Text(default="", allow_blank=True)
    batchId = fields.Id(source="batch", required=False)
    claimed = fields.Choice({"true": True, "false": False}, required=False)


class RosterUpload(serializers.Serializer):
    file = serializers.FileField(allow_empty_file=True, help_text="CSV, TSV, XLSX, XLS or ODS, up to 5 MB.")

    def to_internal_value(self, data: Any) -> Any:
        # The contract does not name the form's field, so clients differ.
        if isinstance(data, QueryDict) and "file" not in data:
            data = {"file": next((value for value in data.values() if isinstance(value, UploadedFile)), None)}
        return super().to_internal_value(data)


class VerifyInstitution(serializers.Serializer):
    enrollmentId = fields.Text(source="enrollment_id", max_length=100)


class Named(TypedDict):
    id: UUID
    name: str


class Claimant(Named):
    email: str | None


class Record(TypedDict):
    id: UUID
    organizationId: UUID
    email: str
    name: str
    enrollmentId: str
    batchId: UUID | None
    isClaimed: bool
    claimedByUserId: UUID | None
    createdAt: str
    batch: Named | None
    claimedBy: Claimant | None


class Pagination(TypedDict):
    page: int
    limit: int
    total: int
    totalPages: int


class Records(TypedDict):
    students: list[Record]
    pagination: Pagination


class Done(TypedDict):
    success: Literal[True]


class Stats(TypedDict):
    added: int
    updated: int
    alreadyClaimed: int
    autoLinked: int
    totalProcessed: int
    parseErrors: int


class RowError(TypedDict):
    row: int
    message: str


class Uploaded(Done):
    stats: Stats
    errors: list[RowError]
    warnings: NotRequired[list[str]]


class Verified(Done):
    organization: str
    message: str


class InstitutionStatus(TypedDict):
    hasInstitution: bool
    organizationName: NotRequired[str]
    organizationSlug: NotRequired[str]
    isVerified: NotRequired[bool]


class RosterView(RawView):
    section = "Rosters"
    permit = require_any_admin


class RecordsView(RosterView):
    @operation("List student records", query=RecordFilters, wording=NO_SUCH_INSTITUTION)
    def get(self, request: Request, org_id: str, query: dict[str, Any]) -> Records:
        rows = institution_managed_by(self.user, org_id).student_records.search(query["search"])
        if "batch" in query:
            rows = rows.filter(batch=query["batch"])
        if "claimed" in query:
            rows = rows.filter(claimed_by__isnull=not query["claimed"])
        rows = rows.select_related("batch", "claimed_by").order_by("-created_at", "pk")
        rows = rows.annotate(is_unaccepted=unaccepted("claimed_by"))
        page = page_of(rows, query["page"], query["limit"])
        return {
            "students": [_record(row) for row in page.rows],
            "pagination": {"page": page.number, "limit": page.size, "total": page.total, "totalPages": page.count},
        }


class RecordView(RosterView):
    @operation(
        "Delete a student record",
        wording={**NO_SUCH_INSTITUTION, RecordNotFound: said("Student record not found in this organization")},
    )
    def delete(self, request: Request, org_id: str, record_id: str) -> Done:
        """A student who had claimed it loses their membership and the institution's courses."""
        record = fetch(institution_managed_by(self.user, org_id).student_records, RecordNotFound, pk=record_id)
        rosters.delete_record(record, actor=self.user)
        return {"success": True}


class UploadView(RosterView):
    @operation(
        "Upload a roster",
        body=RosterUpload,
        raises=[TooLarge],
        wording={**NO_SUCH_INSTITUTION, ValidationError: said("No file uploaded")},
    )
    def post(self, request: Request, org_id: str, body: dict[str, Any]) -> Uploaded:
        """Makes missing batches, and links verified accounts. `updated` counts the waiting records that the file
        names, whether or not it changes them. `row` is the line that a spreadsheet shows. `warnings` is there
        when the text's encoding or the workbook's sheet had to be guessed.
        """
        institution = institution_managed_by(self.user, org_id)
        stored = runs.import_now(Import.Kind.ROSTER, institution, body["file"], actor=self.user)
        errors: list[RowError] = [
            {"row": line, "message": "; ".join(_message(Fault(*fault)) for fault in faults)}
            for line, faults in stored.refused_rows.values_list("line", "faults")
        ]
        added, claimed = stored.counts.get(Outcome.ADDED, 0), stored.counts.get(CLAIMED, 0)
        known = sum(stored.counts.get(each, 0) for each in (Outcome.CHANGED, Outcome.UNCHANGED, Outcome.LEFT))
        if not added + known:
            reasons = (f"Line {error['row']}: {error['message']}" for error in errors[:5])
            raise Invalid(" ".join(["No valid records found.", *reasons]))
        stats: Stats = {
            "added": added,
            "updated": known - claimed,
            "alreadyClaimed": claimed,
            "autoLinked": stored.counts.get(LINKED, 0),
            "totalProcessed": added + known,
            "parseErrors": len(errors),
        }
        reply: Uploaded = {"success": True, "stats": stats, "errors": errors}
        if guesses := stored.answers["guesses"]:
            reply["warnings"] = guesses
        return reply


class VerifyInstitutionView(RawView):
    section = "Rosters"

    @operation(
        "Join one's institution by enrolment id",
        body=VerifyInstitution,
        rate=limits.GUESS,
        wording={
            NoInstitution: said("No institution found for your email domain"),
            AlreadyJoined: said("Already verified with this institution"),
            NoSuchEnrollmentId: said("Enrollment ID not found or already claimed"),
        },
    )
    def post(self, request: Request, body: dict[str, Any]) -> Verified:
        name = rosters.claim(self.user, body["enrollment_id"]).institution.name
        message = f"Successfully verified with {name}. You now have access to your institutional courses."
        return {"success": True, "organization": name, "message": message}


class InstitutionStatusView(RawView):
    section = "Rosters"

    @operation("See whether one has an institution to join")
    def get(self, request: Request) -> InstitutionStatus:
        """By the domain of one's address, or by a roster that lists it."""
        if not (found := rosters.institutions_open_to(self.user)):
            return {"hasInstitution": False}
        return {
            "hasInstitution": True,
            "organizationName": found[0].name,
            "organizationSlug": found[0].slug,
            "isVerified": rosters.has_joined(self.user, found[0]),
        }


def _message(fault: Fault) -> str:
    return f"Missing {_WIRE_NAMES.get(fault.key, fault.key)} field" if fault.kind == "empty" else str(fault)


def _record(row: Any) -> Record:
    user, batch = row.claimed_by, row.batch if row.batch and not row.batch.deleted_at else None
    shown = row if row.is_unaccepted else user
    return {
        "id": row.pk,
        "organizationId": row.institution_id,
        "email": row.email,
        "name": row.name,
        "enrollmentId": row.enrollment_id,
        "batchId": batch.pk if batch else None,
        "isClaimed": user is not None,
        "claimedByUserId": user.uuid if user else None,
        "createdAt": iso(row.created_at),
        "batch": {"id": batch.pk, "name": batch.name} if batch else None,
        "claimedBy": {"id": user.uuid, "name": shown.name, "email": shown.email} if user else None,
    }
