"""Finding published courses and lessons, and writing their links, for the contracts that serve them."""

import re
from typing import Any

from django.conf import settings

from core.lookups import fetch
from courses.errors import CourseNotFound, CourseNotPublished, LessonNotFound
from courses.lookups import course_at, find_lesson
from courses.models import FILES_PATH, Course, Lesson
from lms.api.fields import OptionalText

_FILE_LINK = re.compile(rf"(?<![\w/.\]-]){FILES_PATH}(?=[0-9a-f]{{8}}-)")


def published_course(*, slug: str | None = None, pk: Any = None) -> Course:
    course = fetch(Course.objects, CourseNotFound, pk=pk) if slug is None else course_at(slug)
    if not course.is_published:
        raise CourseNotPublished
    return course


def published_lesson(lesson_id: str, slug: str | None = None) -> Lesson:
    """A lesson with its course. Given the course's slug, a missing course is told apart from a missing lesson."""
    try:
        lesson = find_lesson(slug, lesson_id)
    except LessonNotFound:
        if slug is not None:
            published_course(slug=slug)
        raise
    if not lesson.course.is_published:
        raise CourseNotPublished
    return lesson


def linked(text: str) -> str | None:
    """An author's text or address, with its links to course files made absolute."""
    if FILES_PATH not in text:
        return text or None
    return _FILE_LINK.sub(lambda _: settings.SITE_URL + FILES_PATH, text)


def unlinked(text: str) -> str:
    """The inverse of `linked`, so that text read and sent back still works after the site moves."""
    return text.replace(settings.SITE_URL + FILES_PATH, FILES_PATH)


class LinkedText(OptionalText):
    """Kept as typed: leading spaces mean something in Markdown."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**{"trim_whitespace": False, **kwargs})

    def to_internal_value(self, data: Any) -> str:
        return unlinked(super().to_internal_value(data))
