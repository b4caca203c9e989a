"""The subjects (`instrument`), working days and working times that a batch is made from."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework.request import Request

from core.sorting import alphabetical
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.envelope import AdminQuery, ForInstitution, Paged, SchoolView, Success, matching, paged, success
from lms.api.school.values import Clock, clock
from lms.api.views import operation
from scheduling import vocabulary
from scheduling.models import WEEKDAYS, Subject, WorkingDays, WorkingTime


class NewInstrument(ForInstitution):
    name = fields.Text(max_length=100)


class NewWorkingDays(ForInstitution):
    name = fields.Text(max_length=100)
    daysArray = fields.List(fields.Choice(WEEKDAYS), source="weekdays", allow_empty=False)


class NewWorkingTime(ForInstitution):
    startTime = Clock(source="starts")
    endTime = Clock(source="ends")


class Instrument(TypedDict):
    _id: UUID
    name: str


class Days(Instrument):
    daysArray: list[str]


class Timing(TypedDict):
    _id: UUID
    startTime: str
    endTime: str


def instrument(subject: Subject) -> Instrument:
    return {"_id": subject.pk, "name": subject.name}


def working_days(days: WorkingDays) -> Days:
    return {"_id": days.pk, "name": days.name, "daysArray": days.weekdays}


def working_time(times: WorkingTime) -> Timing:
    return {"_id": times.pk, "startTime": clock(times.starts), "endTime": clock(times.ends)}


class VocabularyView(SchoolView):
    section = "Subjects, days and times"


class InstrumentsView(VocabularyView):
    @operation("List the subjects of the caller's institutions", query=AdminQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Instrument]:
        rows = matching(Subject.objects.filter(institution__in=self.institutions), query, "institution")
        return paged(rows.order_by("key", "pk"), query, instrument, size=None)

    @operation("Add a subject", body=NewInstrument, status=201, permit=require_any_admin)
    def post(self, request: Request, body: dict[str, Any]) -> Success[Instrument]:
        """The same name gives the same subject."""
        return success(instrument(vocabulary.ensure_subject(self.acting_for(body), body["name"], actor=self.user)))


class WorkingDaysView(VocabularyView):
    permit = require_any_admin

    @operation("List the sets of days", query=AdminQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Days]:
        rows = WorkingDays.objects.filter(institution__in=self.managed(query))
        return paged(rows.order_by(alphabetical("name"), "codes", "pk"), query, working_days, size=None)

    @operation("Add a set of days", body=NewWorkingDays, status=201)
    def post(self, request: Request, body: dict[str, Any]) -> Success[Days]:
        """The same name and days give the same set."""
        days = vocabulary.ensure_working_days(self.acting_for(body), body["name"], body["weekdays"], actor=self.user)
        return success(working_days(days))


class WorkingTimesView(VocabularyView):
    permit = require_any_admin

    @operation("List the class times", query=AdminQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Timing]:
        rows = WorkingTime.objects.filter(institution__in=self.managed(query))
        return paged(rows.order_by("starts", "ends", "pk"), query, working_time, size=None)

    @operation("Add a class time", body=NewWorkingTime, status=201)
    def post(self, request: Request, body: dict[str, Any]) -> Success[Timing]:
        """The same times give the same object."""
        times = vocabulary.ensure_working_time(self.acting_for(body), body["starts"], body["ends"], actor=self.user)
        return success(working_time(times))
