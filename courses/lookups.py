"""The course or lesson that an address names."""

from uuid import UUID

from django.db.models import QuerySet

from accounts.models import User, Visitor
from core.prepared import prepared
from courses.errors import CourseNotFound, LessonNotFound
from courses.models import Course, Lesson

_TEACHER = {"id", "uuid", "name", "family_name", "bio", "avatar", "deleted_at"}


def find_course(user: Visitor, slug: str) -> Course:
    """If this person may know of it."""
    course = course_at(slug)
    if course.is_published or Course.objects.visible_to(user).filter(pk=course.pk).exists():
        return course
    raise CourseNotFound


def course_at(slug: str) -> Course:
    """Published or not, with its category and teacher."""
    if course := _course.first(slug):
        return course
    raise CourseNotFound


def find_lesson(slug: str | None, lesson_id: UUID | str) -> Lesson:
    """Any lesson at all, with its course: the caller asks the access function about it."""
    try:
        lesson = _lesson.first(UUID(lesson_id) if isinstance(lesson_id, str) else lesson_id)
    except ValueError:
        raise LessonNotFound from None
    if lesson is None or slug not in (None, lesson.course.slug):
        raise LessonNotFound
    return lesson


@prepared
def _course(slug: str) -> QuerySet[Course]:
    unread = (f"instructor__{field.name}" for field in User._meta.concrete_fields if field.name not in _TEACHER)
    return Course.objects.select_related("category", "instructor").defer("search_text", *unread).filter(slug=slug)


@prepared
def _lesson(lesson_id: UUID) -> QuerySet[Lesson]:
    rows = Lesson.objects.select_related("course").defer(*(f"course__{name}" for name in Course.LONG_FIELDS))
    return rows.filter(pk=lesson_id).order_by()
