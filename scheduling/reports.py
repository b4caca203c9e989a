"""How a batch's students are doing: in class, and in the batch's courses."""

from typing import NamedTuple

from django.db.models import Q
from django.utils.translation import gettext as _

from accounts.models import User
from core.sorting import alphabetical
from courses.models import Course
from courses.progress.summaries import CourseProgress, progress_of_each
from institutions.models import Batch
from scheduling import schedule
from scheduling.models import Attendance, Tally, Timetable
from scheduling.periods import Period


class StudentReport(NamedTuple):
    student: User
    attendance: Tally
    courses: list[tuple[Course, CourseProgress]]


def student_reports(batch: Batch) -> list[StudentReport]:
    students = list(
        User.objects.filter(pk__in=batch.seats.open().values("student")).order_by(alphabetical("name"), "pk")
    )
    given = batch.institution.assignments.reaching([batch])
    courses = list(Course.objects.published().filter(pk__in=given.values("course")).order_by(alphabetical("title")))
    progress = progress_of_each(students, courses)
    tallies = Attendance.objects.filter(session__batch=batch).tally_by("student")
    return [
        StudentReport(
            student,
            tallies.get(student.pk, Tally()),
            [(each, progress[student, each]) for each in courses],
        )
        for student in students
    ]


def month_register(timetable: Timetable, month: Period) -> tuple[list[str], list[list[object]]]:
    """Headers and rows: a column for each class, and a row for everyone who had a seat or a record that month."""
    batch = timetable.batch
    classes = [each for each in schedule.classes_between([timetable], month.first, month.last) if each.is_on]
    records = Attendance.objects.filter(session__batch=batch).between(month.first, month.last)
    statuses = {(record.student_id, record.session_id): record.get_status_display() for record in records}
    tallies = records.tally_by("student")
    seats = batch.seats.filter(Q(ended_on=None) | Q(ended_on__gte=month.first), started_on__lte=month.last)
    students = User.objects.filter(Q(pk__in=seats.values("student")) | Q(pk__in=tallies)).order_by(
        alphabetical("name"), "pk"
    )
    times = [f"{each.day} {each.starts:%H:%M} {batch.institution.time_zone}" for each in classes]
    rows: list[list[object]] = []
    for student in students:
        tally = tallies.get(student.pk, Tally())
        cells = [statuses.get((student.pk, each.pk), "") for each in classes]
        share = tally.percentage if tally.held else ""
        rows.append([student.name, student.email or "", *cells, tally.present, tally.held, share])
    return [_("Student"), _("Email"), *times, _("Attended"), _("Held"), _("Percentage")], rows
