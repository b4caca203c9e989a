"""A term's history for the wards, and a few students who need attention."""

from datetime import timedelta

from django.utils import timezone

from accounts.models import User
from courses.models import Course, LessonProgress
from courses.progress.recording import record_progress
from lms.management.demo.cast import Cast
from scheduling import attendance
from scheduling.models import AttendanceStatus

#: Each ward's missed classes, counted back from their latest.
MISSED = {"mina": {1}, "tariq": {4, 9}, "lio": {0, 1, 2, 6}}


def seed(cast: Cast) -> None:
    for username, missed in MISSED.items():
        _attend(User.objects.get(username=username), missed)
    python = Course.objects.get(slug="python-first-steps")
    _study(User.objects.get(username="mina"), python, 5, days_ago=2)
    _study(User.objects.get(username="lio"), python, 1, days_ago=23)
    for record in cast.students[7].attendance.filter(session__batch__name="Physics evening")[:4]:
        attendance.correct_attendance(record, AttendanceStatus.ABSENT, actor=cast.teachers[0])


def _attend(ward: User, missed: set[int]) -> None:
    batch = ward.seats.get().batch
    ward.seats.update(started_on=batch.timetable.first_day)
    taken = batch.classes.filter(marks__isnull=False).distinct().order_by("-day")
    for place, session in enumerate(taken):
        status = AttendanceStatus.ABSENT if place in missed else AttendanceStatus.PRESENT
        attendance.mark_class(session, {ward.uuid: status}, actor=batch.timetable.teacher)


def _study(ward: User, course: Course, lessons: int, *, days_ago: int) -> None:
    """A lesson every third day, the last of them `days_ago`."""
    ward.enrollments.update(created_at=timezone.now() - timedelta(weeks=6))
    for place, lesson in enumerate(course.lessons.order_by("module__order", "order")[:lessons], 1):
        then = timezone.now() - timedelta(days=days_ago + 3 * (lessons - place))
        progress = record_progress(ward, lesson, completed=True)
        LessonProgress.objects.filter(pk=progress.pk).update(completed_at=then, updated_at=then)
