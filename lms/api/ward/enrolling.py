"""Enrolling one child or many, and checking a file first. All three use the plan that admin's import does."""

from typing import Any, NotRequired, TypedDict
from uuid import UUID

from django.http import HttpResponse
from rest_framework import serializers
from rest_framework.request import Request

from core import spreadsheets
from core.errors import Invalid, TooLarge
from institutions.errors import InstitutionNotFound
from institutions.imports.plans import Outcome, RowRefused
from institutions.imports.ward_rows import WardStep
from institutions.imports.wards import WardImporter
from institutions.permissions import institution_managed_by, require_any_admin
from lms.api import fields
from lms.api.parsing import LargeJSONParser
from lms.api.views import operation
from lms.api.ward import entries
from lms.api.ward.envelope import WARD, Given, GivenAndTold, WardView

TEMPLATE = {
    "Student First Name": "Mina",
    "Student Last Name": "Example",
    "Student Date of Birth (YYYY-MM-DD)": "2015-03-21",
    "Student Gender (Male/Female/Other)": "Female",
    "Student Email": "mina@example.org",
    "Student Phone": "020 7946 0001",
    "Student Address": "1 Sample Road",
    "Grade Level": "5",
    "Academic Year": "2026-2027",
    "Guardian First Name": "Noor",
    "Guardian Last Name": "Example",
    "Guardian Email": "noor@example.org",
    "Guardian Phone": "020 7946 0002",
    "Guardian Relation (Father/Mother/Guardian/Other)": "Mother",
    "Guardian Age": "41",
}


class ForInstitution(serializers.Serializer):
    organizationId = fields.Id(source="institution", required=False, allow_null=True)


class Single(ForInstitution):
    enrollmentData = entries.EnrollmentData(source="entry")


class Bulk(ForInstitution):
    enrollmentData = fields.List(entries.BulkEnrollmentData(), source="entries", allow_empty=False, max_length=20_000)


class Csv(ForInstitution):
    csvContent = fields.Text(source="content", trim_whitespace=False)


class Enrolled(TypedDict):
    enrollmentId: UUID
    userId: UUID
    guardianId: UUID
    tempCode: str | None


class Result(TypedDict):
    studentName: str
    success: bool
    message: str
    enrollmentId: NotRequired[UUID]


class Results(TypedDict):
    totalProcessed: int
    successful: int
    failed: int
    results: list[Result]


class RowErrors(TypedDict):
    row: int
    errors: list[str]


class Validation(TypedDict):
    validCount: int
    errorCount: int
    validData: list[entries.EntryValues]
    errors: list[RowErrors]


class EnrollingView(WardView):
    section = "Enrolling"
    permit = require_any_admin


class SingleView(EnrollingView):
    @operation("Enrol a child", body=Single, status=201, raises=[InstitutionNotFound])
    def post(self, request: Request, body: dict[str, Any]) -> GivenAndTold[Enrolled]:
        """A child who has set up their account keeps it for a new year: that is `ACTIVE`, with no `tempCode`."""
        institution = institution_managed_by(self.user, body.get("institution"))
        importer = WardImporter.of_entries(institution, [body["entry"]])
        try:
            step = importer.commit_one(actor=self.user)
        except RowRefused as refusal:
            raise Invalid(entries.entry_message(refusal.faults)) from None
        made = importer.receipts[step.row.line]
        data: Enrolled = {
            "enrollmentId": made.enrollment.pk,
            "userId": made.user,
            "guardianId": made.guardian,
            "tempCode": made.code,
        }
        return {"success": True, "data": data, "message": "Student enrollment created successfully"}


class BulkView(EnrollingView):
    parser_classes = [LargeJSONParser]

    @operation("Enrol many children", body=Bulk, raises=[InstitutionNotFound, TooLarge])
    def post(self, request: Request, body: dict[str, Any]) -> Given[Results]:
        """Gives a result for each entry, in order. Those that fail do not hold the others back."""
        institution = institution_managed_by(self.user, body.get("institution"))
        importer = WardImporter.of_entries(institution, [{} if "error" in each else each for each in body["entries"]])
        results: list[Result] = []

        def result_of(step: WardStep) -> Result:
            sent = body["entries"][step.row.line - 1]
            if "error" in sent:
                return {"studentName": sent["name"], "success": False, "message": WARD.problem(sent["error"]).message}
            if step.faults:
                return {"studentName": step.entry.name, "success": False, "message": entries.entry_message(step.faults)}
            made = importer.receipts[step.row.line].enrollment.pk
            message = "Enrollment created successfully"
            return {"studentName": step.entry.name, "success": True, "message": message, "enrollmentId": made}

        importer.commit(actor=self.user, then=lambda steps: results.extend(map(result_of, steps)))
        total, good = len(results), sum(result["success"] for result in results)
        data: Results = {"totalProcessed": total, "successful": good, "failed": total - good, "results": results}
        return {"success": True, "data": data}


class TemplateView(EnrollingView):
    @operation("Download a file to fill in", media="text/csv")
    def get(self, request: Request) -> HttpResponse:
        return spreadsheets.download("enrollment_template.csv", list(TEMPLATE), [list(TEMPLATE.values())])


class ValidateView(EnrollingView):
    parser_classes = [LargeJSONParser]

    @operation("Check a file without enrolling anyone", body=Csv, raises=[InstitutionNotFound, TooLarge])
    def post(self, request: Request, body: dict[str, Any]) -> Given[Validation]:
        """`validData` is ready for the bulk route. `row` is the line that a spreadsheet shows."""
        importer = WardImporter.of_file(institution_managed_by(self.user, body.get("institution")), body["content"])
        importer.require_columns()
        valid: list[entries.EntryValues] = []
        errors: list[RowErrors] = []
        for step in importer.preview():
            if step.outcome == Outcome.ADDED:
                valid.append(entries.entry_values(step.entry))
            elif step.faults:
                unclear = [str(each) for each in step.faults if each.key == "date_of_birth" and importer.unclear_date()]
                errors.append({"row": step.row.line, "errors": entries.file_messages(step.faults) + unclear})
        data: Validation = {"validCount": len(valid), "errorCount": len(errors), "validData": valid, "errors": errors}
        return {"success": True, "data": data}
