"""Who has taken the free courses, and how far each has come."""

from datetime import timedelta

from django.utils import timezone

from accounts.models import User
from courses.access.enrollment import enroll
from courses.models import Course, LessonProgress
from courses.progress.recording import record_progress
from lms.management.demo.cast import Cast

#: Lessons completed by each student, then by each customer, in the cast's order. None is not enrolled.
COMPLETED = {
    "clear-writing": ([6, 4, None, 6, 2, None, 1, 5, None, 0, 3, None], [1, None, 6, 2, None]),
    "python-first-steps": ([3, 7, 2, 5, None, 4, 1, 7, 0, 2, None, 6], [4, 2, None, 7, 1]),
}


def seed(cast: Cast) -> None:
    for weeks_ago, (slug, (students, customers)) in enumerate(reversed(COMPLETED.items())):
        course = Course.objects.get(slug=slug)
        people = [*zip(cast.students, students, strict=False), *zip(cast.customers, customers, strict=False)]
        for place, (person, completed) in enumerate(people):
            if completed is not None:
                _study(person, course, completed, days_ago=7 * weeks_ago + place % 4)


def _study(person: User, course: Course, completed: int, *, days_ago: int) -> None:
    """A lesson a day, the last of them `days_ago`."""
    enrollment = enroll(person, course)
    day = timezone.now() - timedelta(days=days_ago + completed, hours=2)
    person.enrollments.filter(pk=enrollment.pk).update(created_at=day)
    for lesson in course.lessons.order_by("module__order", "order")[:completed]:
        day += timedelta(days=1)
        progress = record_progress(person, lesson, completed=True)
        LessonProgress.objects.filter(pk=progress.pk).update(completed_at=day, updated_at=day)
    person.certificates.filter(course=course).update(created_at=day, completed_on=timezone.localdate(day))
