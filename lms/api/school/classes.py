"""Batches as their students and teachers see them."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts.models import User
from core import validators
from core.errors import Conflict
from core.lookups import fetch
from core.sorting import alphabetical
from courses.permissions import require_teacher_or_admin
from institutions.errors import BatchNotFound, NotYours
from lms.api import fields
from lms.api.school.envelope import Paged, PageQuery, SchoolView, Success, paged, success
from lms.api.school.roles import students_only
from lms.api.school.shapes import BatchName, Contact, FullBatch, batch_name, contact, full_batch, listed
from lms.api.school.values import Clock, Date, clock, midnight
from lms.api.views import operation
from scheduling import classes, schedule
from scheduling.errors import OnHoliday
from scheduling.models import ClassSession, Timetable, WorkingTime
from scheduling.permissions import attends, require_teacher
from scheduling.timetables import timetable_of

UPCOMING = 12


class NewSession(Serializer):
    zoomLink = fields.Text(source="link", max_length=1000, validators=[validators.https_url])
    classDate = Date(source="day")
    startTime = Clock(source="starts")
    endTime = Clock(source="ends")


class Pattern(TypedDict):
    workingDay: str
    workingTiming: str
    timeZone: str


class Upcoming(TypedDict):
    date: str
    day: str
    time: str


class Schedule(TypedDict):
    batch: BatchName
    schedule: Pattern
    upcomingClasses: list[Upcoming]


class Times(TypedDict):
    startTime: str
    endTime: str


class NextClass(Times):
    date: str


class Meeting(TypedDict):
    batchId: UUID
    batchName: str
    zoomLink: str | None
    nextClass: NextClass | None
    timeZone: str


class Session(Times):
    _id: UUID
    batch: UUID
    zoomLink: str
    classDate: str


class Student(Contact):
    mobile: str


class TaughtBatch(FullBatch):
    students: list[Student]


class StudentView(SchoolView):
    section = "Batches"
    permit = students_only


class MyBatchesView(StudentView):
    @operation("List a student's own batches", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[FullBatch]:
        return paged(listed(Timetable.objects.attended_by(self.user)), query, full_batch, size=None)


class ScheduleView(StudentView):
    @operation("Get a batch's coming classes", raises=[NotYours])
    def get(self, request: Request, batch_id: str) -> Success[Schedule]:
        """The next 12, with extra and moved classes, and without holidays. Times are in `timeZone`."""
        if not attends(self.user, batch := self.batch(batch_id)):
            raise NotYours
        timetable = timetable_of(batch)
        reply: Schedule = {
            "batch": batch_name(batch),
            "schedule": {
                "workingDay": timetable.days.name,
                "workingTiming": _hours(timetable.times),
                "timeZone": batch.institution.time_zone,
            },
            "upcomingClasses": [
                {"date": each.day.isoformat(), "day": f"{each.day:%A}", "time": _hours(each)}
                for each in schedule.upcoming_classes([timetable])[:UPCOMING]
            ],
        }
        return success(reply)


class MeetingView(StudentView):
    @operation("Get the next class and its meeting link", raises=[NotYours])
    def get(self, request: Request, batch_id: str) -> Success[Meeting]:
        """`zoomLink` is null if that class has no link, and `nextClass` too if none is to come."""
        session = schedule.class_to_join(self.user, batch := self.batch(batch_id))
        reply: Meeting = {
            "batchId": batch.pk,
            "batchName": batch.name,
            "zoomLink": (session.link or None) if session else None,
            "nextClass": {"date": session.day.isoformat(), **_times(session)} if session else None,
            "timeZone": batch.institution.time_zone,
        }
        return success(reply)


class TeacherView(SchoolView):
    section = "Batches"
    permit = require_teacher_or_admin


class TaughtBatchesView(TeacherView):
    @operation("List a teacher's own batches", query=PageQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[FullBatch]:
        return paged(listed(Timetable.objects.taught_by(self.user)), query, full_batch, size=None)


class TaughtBatchView(TeacherView):
    @operation("Get a batch with its students", raises=[NotYours])
    def get(self, request: Request, batch_id: str) -> Success[TaughtBatch]:
        require_teacher(self.user, batch := self.batch(batch_id))
        seated = User.objects.filter(pk__in=batch.seats.open().values("student")).order_by(alphabetical("name"), "pk")
        reply: TaughtBatch = {
            **full_batch(fetch(listed(Timetable.objects.filter(batch=batch)), BatchNotFound)),
            "students": [{**contact(student), "mobile": student.phone} for student in seated],
        }
        return success(reply)


class SessionView(TeacherView):
    @operation("Set a class's meeting link", body=NewSession, status=201, raises=[NotYours, OnHoliday, Conflict])
    def post(self, request: Request, batch_id: str, body: dict[str, Any]) -> Success[Session]:
        """That day's class takes the link and the times. On a day without one, this adds an extra class."""
        batch = self.batch(batch_id)
        day = body.pop("day").day_in(batch.institution.zone)
        session = classes.set_class_link(batch, day, **body, actor=self.user)
        reply: Session = {
            "_id": session.pk,
            "batch": batch.pk,
            "zoomLink": session.meeting_link,
            "classDate": midnight(session.day),
            **_times(session),
        }
        return success(reply)


def _times(session: ClassSession) -> Times:
    return {"startTime": clock(session.starts), "endTime": clock(session.ends)}


def _hours(times: ClassSession | WorkingTime) -> str:
    return f"{clock(times.starts)} - {clock(times.ends)}"
