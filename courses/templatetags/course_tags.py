"""`{% load course_tags %}`: the parts of a course that pages in any app show."""

from typing import Any, NamedTuple
from zlib import crc32

from django import template
from django_stubs_ext import StrOrPromise

from accounts.models import User
from courses.models import LEVELS, Course, LessonQuestion

COVER_PATTERNS = 6

register = template.Library()


class Cover(NamedTuple):
    url: str | None
    pattern: int
    initial: str


@register.filter
def cover_of(course: Course) -> Cover:
    """The course's picture, or else a pattern and a letter that are the same wherever the course appears."""
    initial = next((letter for letter in course.title if letter.isalnum()), course.title[:1]).upper()
    return Cover(course.cover_url, crc32(course.slug.encode()) % COVER_PATTERNS + 1, initial)


@register.inclusion_tag("courses/cover.html")
def cover(course: Course, classes: str = "") -> dict[str, Any]:
    return {"cover": cover_of(course), "classes": classes}


@register.filter
def level_name(level: str) -> StrOrPromise:
    return LEVELS.get(level.capitalize(), level)


@register.simple_tag
def unanswered_count(user: User) -> int:
    return LessonQuestion.objects.taught_by(user).unanswered().count()
