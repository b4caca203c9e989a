"""How far one student is in each course, and where they go on."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal
from uuid import UUID

from django.db.models import QuerySet

from accounts.models import User
from core.numbers import percent
from core.prepared import prepared
from core.sorting import alphabetical
from courses.models import Course, Enrollment, Ground, LessonProgress
from courses.outline import Outline, OutlineLesson
from courses.progress.lessons import LessonState, lesson_states


@dataclass(frozen=True)
class CourseProgress:
    completed: int
    total: int
    last_active_at: datetime | None = None

    @property
    def is_completed(self) -> bool:
        return 0 < self.total <= self.completed

    @property
    def status(self) -> Literal["not-started", "in-progress", "completed"]:
        return "completed" if self.is_completed else "in-progress" if self.last_active_at else "not-started"

    @property
    def percent(self) -> int:
        return int(self.percent_to(0))

    def percent_to(self, places: int) -> Decimal:
        return percent(min(self.completed, self.total), self.total, places)


@dataclass(frozen=True)
class Study:
    """A course that a person is enrolled in, with how far they are."""

    enrollment: Enrollment
    course: Course
    progress: CourseProgress


def summarise(course: Course, states: Mapping[UUID, LessonState]) -> CourseProgress:
    last_active_at = max((state.updated_at for state in states.values()), default=None)
    return CourseProgress(sum(state.is_completed for state in states.values()), course.lesson_count, last_active_at)


def progress_in(user: User, course: Course) -> CourseProgress:
    return summarise(course, lesson_states(user, course))


def progress_of_each(
    students: Collection[User], courses: Collection[Course]
) -> dict[tuple[User, Course], CourseProgress]:
    """Every student in every course, in one query."""
    rows = LessonProgress.objects.filter(user__in=students, course__in=courses).totals_by("user", "course")
    totals = {(user, course): (completed, last) for user, course, completed, last in rows}
    return {
        (student, course): _progress(course, totals.get((student.pk, course.pk)))
        for student in students
        for course in courses
    }


def lesson_to_resume(outline: Outline, states: Mapping[UUID, LessonState]) -> OutlineLesson | None:
    """The lesson last touched if it is unfinished, else the next unfinished one, else the first."""
    latest = max(states.values(), key=lambda state: state.updated_at, default=None)
    start = outline.positions.get(latest.lesson_id, 0) if latest else 0
    for lesson in outline.lessons[start:] + outline.lessons[:start]:
        if lesson.id not in states or not states[lesson.id].is_completed:
            return lesson
    return outline.lessons[0] if outline.lessons else None


def studies_of(user: User) -> list[Study]:
    """Each published course that a person is enrolled in and can open today, once, newest enrolment first."""
    chosen: dict[UUID, Enrollment] = {}
    for row in _live_enrollments(user.pk):
        if row.course_id not in chosen or row.ground == Ground.OWN:
            chosen[row.course_id] = row
    figures = {course_id: (completed, last) for course_id, completed, last in _counts(user.pk)} if chosen else {}
    return [Study(row, row.course, _progress(row.course, figures.get(pk))) for pk, row in chosen.items()]


def _progress(course: Course, totals: tuple[int, datetime] | None) -> CourseProgress:
    completed, last_active_at = totals or (0, None)
    return CourseProgress(completed, course.lesson_count, last_active_at)


@prepared
def _live_enrollments(user_id: int) -> QuerySet[Enrollment]:
    rows = Enrollment.objects.live().filter(user=user_id, course__is_published=True).select_related("course__category")
    return rows.defer(*(f"course__{name}" for name in Course.LONG_FIELDS)).order_by(
        "-created_at", alphabetical("course__title")
    )


@prepared
def _counts(user_id: int) -> QuerySet[LessonProgress, Any]:
    return LessonProgress.objects.filter(user=user_id).totals_by("course")
