"""A person's progress in the lessons of one course, as plain values: every lesson page reads them all."""

from datetime import datetime
from typing import Any, NamedTuple
from uuid import UUID

from django.db.models import QuerySet

from accounts.models import User, Visitor
from core.prepared import prepared
from courses.models import Course, Lesson, LessonProgress


class LessonState(NamedTuple):
    lesson_id: UUID
    watched_seconds: int
    position_seconds: int
    completed_at: datetime | None
    updated_at: datetime

    @property
    def is_completed(self) -> bool:
        return self.completed_at is not None


def lesson_states(user: Visitor, course: Course) -> dict[UUID, LessonState]:
    """Only for the lessons that they have touched."""
    rows = _in_course(user.pk, course.pk) if isinstance(user, User) else []
    return {row[0]: LessonState._make(row) for row in rows}


def progress_at(user: User, lesson: Lesson) -> LessonProgress:
    return _at_lesson.first(user.pk, lesson.pk) or LessonProgress()


@prepared
def _in_course(user_id: int, course_id: UUID) -> QuerySet[LessonProgress, Any]:
    return LessonProgress.objects.filter(user=user_id, course=course_id).values_list(*LessonState._fields)


@prepared
def _at_lesson(user_id: int, lesson_id: UUID) -> QuerySet[LessonProgress]:
    return LessonProgress.objects.filter(user=user_id, lesson=lesson_id)
