"""A term in progress at the home institution: six weeks gone, ten to come."""

from datetime import date, time, timedelta
from typing import NamedTuple

from courses.access import assignments
from courses.models import Course
from institutions import seats
from institutions.models import Batch, MemberRole
from lms.management.demo.cast import Cast
from scheduling import announcements, attendance, changes, holidays, schedule, timetables, vocabulary
from scheduling.models import WEEKDAYS, AttendanceStatus, Audience, Mode, Timetable, Urgency


class Group(NamedTuple):
    name: str
    subject: str
    teacher: int
    #: Days after today's weekday, so that there is a class today whatever day it is.
    offsets: list[int]
    hour: int
    mode: Mode
    students: slice
    course: str = ""


GROUPS = [
    Group("Physics evening", "Physics", 0, [0, 2, 4], 18, Mode.ONLINE, slice(0, 8), "mechanics-motion-and-forces"),
    Group("Physics morning", "Physics", 0, [0, 3], 9, Mode.OFFLINE, slice(8, 12)),
    Group("Python beginners", "Programming", 1, [1, 3], 16, Mode.ONLINE, slice(0, 12, 2), "python-first-steps"),
    Group("Spanish conversation", "Spanish", 2, [1, 5], 11, Mode.OFFLINE, slice(3, 9)),
]


def seed(cast: Cast) -> None:
    today = cast.home.today()
    term = [_open(cast, group, today) for group in GROUPS]
    evening, morning, python, _spanish = (timetable.batch for timetable in term)

    for where, first, last, reason, actor in (
        (cast.home, -14, -14, "Founders' day", cast.admin),
        (cast.home, 14, 18, "Mid-term break", cast.admin),
        (evening, 9, 9, "Teacher at a conference", cast.teachers[0]),
    ):
        holidays.declare_holiday(where, today + timedelta(first), today + timedelta(last), reason=reason, actor=actor)
    for timetable in term:
        take_registers(timetable, today)
    _announce(cast, evening, python)
    changes.request_change(evening, morning, "My shifts have moved to the evening.", actor=cast.students[1])
    cast.member(cast.home, MemberRole.GUEST, "Gus Guest", "guest@example.org")
    cast.sign_ins["Guest"] = "guest@example.org"


def _open(cast: Cast, group: Group, today: date) -> Timetable:
    home, admin, began = cast.home, cast.admin, today - timedelta(weeks=6)
    weekdays = [WEEKDAYS[(today.weekday() + offset) % 7] for offset in group.offsets]
    values = {
        "name": group.name,
        "capacity": 10,
        "subject": vocabulary.ensure_subject(home, group.subject, actor=admin),
        "teacher": cast.teachers[group.teacher],
        "days": vocabulary.ensure_working_days(home, "", weekdays, actor=admin),
        "times": vocabulary.ensure_working_time(home, time(group.hour), time(group.hour + 1, 30), actor=admin),
        "mode": group.mode,
        "first_day": began,
        "last_day": today + timedelta(weeks=10),
        "meeting_link": f"https://meet.example.org/{group.subject.lower()}" if group.mode == Mode.ONLINE else "",
    }
    timetable = timetables.create_timetabled_batch(home, values, actor=admin)
    for student in cast.students[group.students]:
        seats.take_seat(timetable.batch, student, actor=admin)
    timetable.batch.seats.update(started_on=began)
    for course in Course.objects.filter(slug=group.course):
        assignments.assign_course(home, course, timetable.batch, actor=admin)
    return timetable


def take_registers(timetable: Timetable, today: date) -> None:
    past = schedule.classes_between([timetable], timetable.first_day, today - timedelta(days=1))
    for number, session in enumerate(each for each in past if each.is_on):
        statuses = {
            student.uuid: AttendanceStatus.ABSENT
            if (number + 2 * place) % (5 + place) == 3
            else AttendanceStatus.PRESENT
            for place, student in enumerate(attendance.roll(session))
        }
        attendance.mark_class(session, statuses, actor=timetable.teacher)


def _announce(cast: Cast, evening: Batch, python: Batch) -> None:
    welcome = {
        "title": "Mid-term break in two weeks",
        "body": "There are no classes during the break. Recorded courses stay open, so it is a good time to catch up.",
        "audience": Audience.ALL,
        "is_broadcast": True,
        "is_pinned": True,
    }
    announcements.mark_read(announcements.announce(cast.home, welcome, actor=cast.admin), cast.students[0])
    project = {
        "title": "Choose a text for your project",
        "body": "We start counting words next week. Pick any public-domain book and save it as plain text.",
    }
    announcements.announce(cast.home, project, batches=[python], actor=cast.teachers[1])
    experiment = {
        "title": "Bring a ball and a stopwatch",
        "body": "We will time a falling ball in the next class.\n\nWatch the lesson with the two balls beforehand.",
        "urgency": Urgency.HIGH,
    }
    sheet = {"url": "https://example.org/results-sheet.pdf", "filename": "Results sheet"}
    announcements.announce(cast.home, experiment, batches=[evening], links=[sheet], actor=cast.teachers[0])
