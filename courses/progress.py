"""Recording and reading progress. A course's figure is always counted from its current lessons, never stored."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from functools import cache
from typing import Any, Literal
from uuid import UUID

from django.db import IntegrityError
from django.db.models import Count, Max, QuerySet
from django.utils import timezone

from accounts.models import User
from core.numbers import percent
from core.prepared import Returning, prepared
from courses.access import require_lesson
from courses.certificates import award_if_complete
from courses.enrollment import enroll
from courses.errors import AlreadyEnrolled, LessonNotFound, RequirementNotMet
from courses.marks import LessonMark, marks_in
from courses.models import Course, Enrollment, Ground, Lesson, LessonProgress
from courses.outline import Outline, OutlineLesson
from courses.requirements import is_held_back

MAX_SECONDS = 2**31 - 1

# One statement, so that parallel reports can neither make two rows nor lower what another has raised.
_UPSERT = """
    INSERT INTO courses_lessonprogress AS p
        (user_id, lesson_id, course_id, watched_seconds, position_seconds, watch_count, completed_at, updated_at)
    VALUES (%s, %s, %s, %s, %s, %s, %s, %s)
    ON CONFLICT (user_id, lesson_id) DO UPDATE SET
        watched_seconds = CASE WHEN excluded.watched_seconds > p.watched_seconds
            THEN excluded.watched_seconds ELSE p.watched_seconds END,
        position_seconds = CASE WHEN %s THEN excluded.position_seconds ELSE p.position_seconds END,
        watch_count = p.watch_count + excluded.watch_count,
        completed_at = COALESCE(p.completed_at, excluded.completed_at),
        updated_at = excluded.updated_at
    RETURNING
"""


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


def record_progress(
    user: User,
    lesson: Lesson,
    *,
    completed: bool = False,
    watched_seconds: int = 0,
    position_seconds: int | None = None,
    started: bool = False,
) -> LessonProgress:
    """The one way progress is written. Completion and watched time only ever go up; the position may go back."""
    access = require_lesson(user, lesson)
    if completed and is_held_back(user, lesson):
        if not watched_seconds and position_seconds is None:
            raise RequirementNotMet
        # A player's last report: the time watched is kept, and the lesson stays unfinished.
        completed = False
    if access.is_entitled and not access.enrollment and lesson.course.is_published:
        with contextlib.suppress(AlreadyEnrolled):
            enroll(user, lesson.course)
    now = timezone.now()
    values = [
        user.pk,
        lesson.pk,
        lesson.course_id,
        min(watched_seconds, MAX_SECONDS),
        min(position_seconds or 0, MAX_SECONDS),
        int(started),
        now if completed else None,
        now,
        position_seconds is not None,
    ]
    try:
        (row,) = _upsert().run(*values)
    except IntegrityError:
        # The lesson was deleted after it was read.
        raise LessonNotFound from None
    if row.completed_at == now:
        award_if_complete(user, lesson.course)
    return row


def summarise(course: Course, marks: Mapping[UUID, LessonMark]) -> CourseProgress:
    last_active_at = max((mark.updated_at for mark in marks.values()), default=None)
    return CourseProgress(sum(mark.is_completed for mark in marks.values()), course.lesson_count, last_active_at)


def progress_in(user: User, course: Course) -> CourseProgress:
    return summarise(course, marks_in(user, course))


def lesson_to_resume(outline: Outline, marks: Mapping[UUID, LessonMark]) -> OutlineLesson | None:
    """The lesson last touched if it is unfinished, else the next unfinished one, else the first."""
    latest = max(marks.values(), key=lambda mark: mark.updated_at, default=None)
    start = outline.positions.get(latest.lesson_id, 0) if latest else 0
    for lesson in outline.lessons[start:] + outline.lessons[:start]:
        if lesson.id not in marks or not marks[lesson.id].is_completed:
            return lesson
    return outline.lessons[0] if outline.lessons else None


def studies_of(user: User) -> list[Study]:
    """Each published course that a person is enrolled in and can open today, once, newest enrolment first."""
    chosen: dict[UUID, Enrollment] = {}
    for row in _live_enrollments(user.pk):
        if row.course_id not in chosen or row.ground == Ground.OWN:
            chosen[row.course_id] = row
    figures = {course_id: (completed, last) for course_id, completed, last in _counts(user.pk)} if chosen else {}
    studies = []
    for course_id, row in chosen.items():
        completed, last = figures.get(course_id, (0, None))
        studies.append(Study(row, row.course, CourseProgress(completed, row.course.lesson_count, last)))
    return studies


@cache
def _upsert() -> Returning:
    return Returning(LessonProgress, _UPSERT)


@prepared
def _live_enrollments(user_id: int) -> QuerySet[Enrollment]:
    rows = Enrollment.objects.live().filter(user=user_id, course__is_published=True).select_related("course__category")
    return rows.defer(*(f"course__{name}" for name in Course.LONG_FIELDS)).order_by("-created_at", "course__title")


@prepared
def _counts(user_id: int) -> QuerySet[LessonProgress, Any]:
    rows = LessonProgress.objects.filter(user=user_id).values_list("course")
    return rows.annotate(completed=Count("completed_at"), last=Max("updated_at"))
