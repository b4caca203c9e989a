"""Days without classes."""

from typing import Any, TypedDict
from uuid import UUID

from django.db.models import QuerySet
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
from lms.api.school.roles import Author, author
from lms.api.school.shapes import BatchName, batch_name
from lms.api.school.values import Date, Span, days_asked, midnight
from lms.api.views import operation
from scheduling import holidays
from scheduling.errors import HolidayExists
from scheduling.models import Holiday
from scheduling.permissions import require_involved

DECISIONS = {"APPROVED": True, "REJECTED": False}


class HolidayFilters(Span, AdminQuery):
    batchId = fields.Id(source="batch", required=False, help_text="With those of its whole institution.")
    status = fields.Choice({status.name: status for status in Holiday.Status}, required=False)


class NewHoliday(Serializer):
    date = Date(source="first_day")
    endDate = Date(source="last_day", required=False, help_text="For more than one day.")
    batchId = fields.Id(source="batch")
    reason = fields.Text(max_length=500)


class HolidayDecision(Serializer):
    status = fields.Choice(DECISIONS, source="approve")


class Facts(TypedDict):
    _id: UUID
    date: str
    endDate: str
    reason: str
    status: str


class Listed(Facts):
    batch: BatchName | None
    declaredBy: Author


class Saved(Facts):
    batch: UUID | None
    declaredBy: UUID


class HolidayBase(SchoolView):
    section = "Holidays"

    def holiday(self, holiday_id: str) -> Holiday:
        return fetch(Holiday.objects.existing().filter(institution__in=self.institutions), pk=holiday_id)


class OwnView(HolidayBase):
    @operation("List the caller's coming holidays", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Listed]:
        """Students see approved ones only. `batch` is null for a holiday of the whole institution."""
        return _listing(Holiday.objects.concerning(self.user).upcoming(), query)


class BatchView(HolidayBase):
    @operation("List a batch's holidays", query=PageQuery, raises=[NotYours])
    def get(self, request: Request, batch_id: str, query: dict[str, Any]) -> Paged[Listed]:
        """For its students, its teacher and admins. Past ones too, and those of its whole institution."""
        require_involved(self.user, batch := self.batch(batch_id))
        return _listing(Holiday.objects.visible_to(self.user).of_batch(batch), query)


class HolidaysView(HolidayBase):
    @operation("List all holidays", query=HolidayFilters, permit=require_any_admin)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Listed]:
        rows = Holiday.objects.managed_by(self.user).filter(institution__in=self.managed(query))
        if "batch" in query:
            batch = Batch.objects.filter(pk=query["batch"]).first()
            rows = rows.of_batch(batch) if batch else rows.none()
        return _listing(matching(rows.overlapping(*days_asked(self.user, query)), query, "status"), query)

    @operation(
        "Declare a holiday",
        body=NewHoliday,
        status=201,
        permit=require_teacher_or_admin,
        raises=[NotFound, NotYours, HolidayExists],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Success[Saved]:
        """A teacher's is PENDING, and an admin's APPROVED."""
        batch = self.batch(body["batch"])
        days = {end: body[end].day_in(batch.institution.zone) for end in ("first_day", "last_day") if end in body}
        holiday = holidays.declare_holiday(batch, **days, reason=body["reason"], actor=self.user)
        return success(_saved(holiday), "Holiday created successfully")


class StatusView(HolidayBase):
    @operation("Approve or reject a holiday", body=HolidayDecision, permit=require_any_admin, raises=[HolidayExists])
    def patch(self, request: Request, holiday_id: str, body: dict[str, Any]) -> Success[Saved]:
        holiday = holidays.decide_holiday(self.holiday(holiday_id), approve=body["approve"], actor=self.user)
        return success(_saved(holiday), f"Holiday {holiday.status}")


class HolidayView(HolidayBase):
    @operation("Delete a holiday", permit=require_teacher_or_admin, raises=[NotYours])
    def delete(self, request: Request, holiday_id: str) -> Success[None]:
        holidays.delete_holiday(self.holiday(holiday_id), actor=self.user)
        return success(None, "Holiday deleted successfully")


def _listing(rows: QuerySet[Holiday], query: dict[str, Any]) -> Paged[Listed]:
    return paged(rows.select_related("batch", "declared_by"), query, _listed)


def _facts(holiday: Holiday) -> Facts:
    return {
        "_id": holiday.pk,
        "date": midnight(holiday.first_day),
        "endDate": midnight(holiday.last_day),
        "reason": holiday.reason,
        "status": holiday.status.upper(),
    }


def _listed(holiday: Holiday) -> Listed:
    batch = batch_name(holiday.batch) if holiday.batch else None
    return {**_facts(holiday), "batch": batch, "declaredBy": author(holiday.declared_by)}


def _saved(holiday: Holiday) -> Saved:
    return {**_facts(holiday), "batch": holiday.batch_id, "declaredBy": holiday.declared_by.uuid}
