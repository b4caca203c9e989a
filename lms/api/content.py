"""Finding published courses and lessons, and writing their links, for the contracts that serve them."""

import re
from typing import Any

from django.conf import settings

from core.lookups import fetch
from courses.errors import CourseNotFound, CourseNotPublished, LessonNotFound
from courses.models import FILES_PATH, Course, Lesson
from lms.api.fields import OptionalText

_COURSES = Course.objects.defer("search_text")
_LESSONS = Lesson.objects.select_related("course").defer(
    *(
        f"course__{name}"
        for name in ("search_text", "long_description", "tags", "outcomes", "prerequisites", "includes")
    )
)
_FILE_LINK = re.compile(rf"(?<![\w/.\]-]){FILES_PATH}(?=[0-9a-f]{{8}}-)")


def published_course(*related: str, **lookup: Any) -> Course:
    course = fetch(_COURSES.select_related(*related) if related else _COURSES, CourseNotFound, **lookup)
    if not course.is_published:
        raise CourseNotPublished
    return course


def published_lesson(lesson_id: str, slug: str | None = None) -> Lesson:
    """A lesson with its course. Given the course's slug, a missing course is told apart from a missing lesson."""
    try:
        lesson = fetch(_LESSONS, LessonNotFound, pk=lesson_id)
        if slug not in (None, lesson.course.slug):
            raise LessonNotFound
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
