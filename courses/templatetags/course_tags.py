"""`{% load course_tags %}`: the parts of a course that pages in any app draw."""

from zlib import crc32

from django import template
from django.utils.safestring import SafeString
from django_stubs_ext import StrOrPromise

from accounts.models import User
from core.fragments import fragment
from courses.models import LEVELS, Course, LessonQuestion
from courses.progress.summaries import CourseProgress

COVER_PATTERNS = 6

register = template.Library()


@register.simple_tag
def cover(course: Course, classes: str = "") -> SafeString:
    """The course's picture, or else a drawn cover that is the same wherever the course appears."""
    return fragment(
        "courses/cover.html",
        url=course.cover_url,
        pattern=crc32(course.slug.encode()) % COVER_PATTERNS + 1,
        initial=next((letter for letter in course.title if letter.isalnum()), course.title[:1]).upper(),
        classes=classes,
    )


@register.simple_tag
def tally(progress: CourseProgress) -> SafeString:
    return fragment("courses/tally.html", completed=progress.completed, total=progress.total, percent=progress.percent)


@register.filter
def level_name(level: str) -> StrOrPromise:
    return LEVELS.get(level.capitalize(), level)


@register.simple_tag
def unanswered_count(user: User) -> int:
    return LessonQuestion.objects.taught_by(user).unanswered().count()
