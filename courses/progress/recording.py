"""Writing down what a student has watched and completed."""

import contextlib
from functools import cache

from django.db import IntegrityError
from django.utils import timezone

from accounts.models import User
from core.prepared import Returning
from courses.access.enrollment import enroll
from courses.access.rules import require_lesson
from courses.certificates.awards import award_if_complete
from courses.errors import AlreadyEnrolled, LessonNotFound, RequirementNotMet
from courses.models import Lesson, LessonProgress
from courses.progress.requirements import is_held_back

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


@cache
def _upsert() -> Returning:
    return Returning(LessonProgress, _UPSERT)
