"""How far a batch's students are in the courses that their institution gives them."""

from collections import Counter
from dataclasses import dataclass

from django.db.models import Count, Max, Q

from accounts.models import User
from core.numbers import percent
from courses.models import Course, CourseAssignment, Enrollment, LessonProgress
from courses.progress.summaries import CourseProgress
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
    marks = LessonProgress.objects.filter(user__in=seated, course__in=given).values_list("course", "user")
    figures = {
        (course, user): (completed, last)
        for course, user, completed, last in marks.annotate(completed=Count("completed_at"), last=Max("updated_at"))
    }
    students = list(User.objects.filter(pk__in=seated).order_by("name", "pk"))

    def progress_in(student: User, course: Course) -> CourseProgress:
        completed, last = figures.get((course.pk, student.pk), (0, None))
        return CourseProgress(completed, course.lesson_count, last)

    # A whole catalogue must not bury the few courses that the batch is studying.
    started = {course for course, _user in figures}
    return [
        BatchProgress(course, [(student, progress_in(student, course)) for student in students])
        for course in sorted(given.order_by("title"), key=lambda course: course.pk not in started)
    ]
