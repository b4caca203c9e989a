"""How far a batch's students are in the courses that their institution gives them."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Q

from accounts.models import User
from core.numbers import percent
from core.sorting import alphabetical
from courses.models import Course, CourseAssignment, Enrollment
from courses.progress.summaries import CourseProgress, progress_of_each
from institutions.models import Batch


@dataclass(frozen=True)
class BatchProgress:
    course: Course
    students: list[tuple[User, CourseProgress]]

    @property
    def statuses(self) -> Counter[str]:
        return Counter(progress.status for _student, progress in self.students)

    @property
    def percent(self) -> int:
        """Of all the lessons that the whole batch has to complete."""
        done = sum(min(progress.completed, progress.total) for _student, progress in self.students)
        return int(percent(done, self.course.lesson_count * len(self.students), 0))


def progress_of(batch: Batch) -> list[BatchProgress]:
    """Three queries, whatever the size. What a student takes on their own account is not the institution's to see."""
    seated = batch.seats.open().values("student")
    assigned = CourseAssignment.objects.reaching([batch]).filter(institution=batch.institution_id)
    enrolled = Enrollment.objects.kept().filter(institution=batch.institution_id, user__in=seated)
    given = Course.objects.filter(Q(pk__in=assigned.values("course")) | Q(pk__in=enrolled.values("course")))
    students = list(User.objects.filter(pk__in=seated).order_by(alphabetical("name"), "pk"))
    courses = list(given.order_by(alphabetical("title")))
    progress = progress_of_each(students, courses)
    rows = [BatchProgress(course, [(student, progress[student, course]) for student in students]) for course in courses]
    # A whole catalogue must not bury the few courses that the batch is studying.
    return sorted(rows, key=lambda row: row.statuses["not-started"] == len(students))
