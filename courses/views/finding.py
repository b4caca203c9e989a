"""The course or lesson that a page's address names, if this person may know of it."""

from uuid import UUID

from accounts.models import Visitor
from core.lookups import fetch
from courses.errors import CourseNotFound, LessonNotFound
from courses.models import Course, Lesson


def find_course(user: Visitor, slug: str) -> Course:
    return fetch(Course.objects.visible_to(user).select_related("category", "instructor"), CourseNotFound, slug=slug)


def find_lesson(slug: str, lesson_id: UUID) -> Lesson:
    """Any lesson at all: the caller asks the access function about it."""
    return fetch(Lesson.objects.select_related("course"), LessonNotFound, pk=lesson_id, course__slug=slug)
