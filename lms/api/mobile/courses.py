"""The public catalogue."""

from typing import Any, TypedDict

from rest_framework.request import Request

from accounts.models import User
from core.memory import cache_in_memory
from courses.access.rules import access_to
from courses.models import Course
from courses.models.catalog import CourseQuerySet
from courses.outline import Outline, outline_of
from lms.api import fields
from lms.api.content import linked, published_course
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, ok, paged, two_places
from lms.api.views import operation
from lms.api.wire import absolute

_LISTED = Course.objects.published().select_related("category", "instructor").defer("long_description", "search_text")


class CourseName(TypedDict):
    id: str
    title: str
    slug: str
    thumbnail: str | None


class Named(TypedDict):
    id: int
    name: str


class Instructor(Named):
    avatar: str | None
    bio: str | None


class CourseCard(CourseName):
    price: str
    discount_price: str | None
    currency: str
    is_free: bool
    level: str
    rating: str
    total_students: int
    total_lectures: int
    total_duration: int
    instructor: Instructor | None
    category: Named | None


class Placed(TypedDict):
    id: str
    title: str
    order_index: int


class LessonEntry(Placed):
    content_type: str
    duration_seconds: int
    is_preview: bool


class ModuleEntry(Placed):
    lessons: list[LessonEntry]


class FullCourse(CourseCard):
    description: str | None
    promo_video_url: str | None
    language: str
    duration_weeks: int | None
    is_enrolled: bool
    modules: list[ModuleEntry]


class CatalogueQuery(PageQuery):
    category = fields.Text(default="", max_length=100, help_text="A category's id or name.")
    level = fields.Text(default="", max_length=50)
    search = fields.Text(default="", allow_blank=True, max_length=200)
    sort = fields.Choice(list(CourseQuerySet.ORDERS), default="newest")


class CatalogueView(MobileView):
    section = "Courses"

    @operation("List published courses", public=True, query=CatalogueQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[CourseCard]:
        """The price orders go by the discount price where there is one."""
        filters = {name: query[name] for name in ("search", "category", "level")}
        return paged(_LISTED.browse(order=query["sort"], **filters), query, _card)


class CourseView(MobileView):
    section = "Courses"

    @operation("Read a course and its outline", public=True)
    def get(self, request: Request, slug: str) -> Reply[FullCourse]:
        """`is_enrolled` is also true when a pass or an institution opens the course."""
        course = published_course(slug=slug)
        return ok(
            {
                **_card(course),
                "description": linked(course.long_description or course.description or course.short_description),
                "promo_video_url": course.intro_video_url or None,
                "language": course.language.lower(),
                "duration_weeks": course.duration_weeks,
                "is_enrolled": access_to(request.user, course).is_entitled,
                "modules": _modules(outline_of(course)),
            }
        )


def course_name(course: Course) -> CourseName:
    return {"id": str(course.pk), "title": course.title, "slug": course.slug, "thumbnail": absolute(course.cover_url)}


def _card(course: Course) -> CourseCard:
    return {
        **course_name(course),
        "price": two_places(course.price),
        "discount_price": None if course.discount_price is None else two_places(course.discount_price),
        "currency": course.currency,
        "is_free": course.is_free,
        "level": course.level.lower(),
        "rating": two_places(course.rating),
        "total_students": course.students_count,
        "total_lectures": course.lesson_count,
        "total_duration": course.total_seconds,
        "instructor": _instructor(course.instructor),
        "category": {"id": course.category.pk, "name": course.category.name} if course.category else None,
    }


def _instructor(user: User | None) -> Instructor | None:
    if user is None or user.deleted_at:
        return None
    return {"id": user.pk, "name": user.name, "avatar": absolute(user.avatar_url), "bio": user.bio or None}


@cache_in_memory(megabytes=4)
def _modules(outline: Outline) -> list[ModuleEntry]:
    return [
        {
            "id": str(module.id),
            "title": module.title,
            "order_index": module_index,
            "lessons": [
                {
                    "id": str(lesson.id),
                    "title": lesson.title,
                    "content_type": lesson.type,
                    "duration_seconds": lesson.duration,
                    "order_index": index,
                    "is_preview": lesson.is_preview or lesson.is_free,
                }
                for index, lesson in enumerate(module.lessons)
            ],
        }
        for module_index, module in enumerate(outline.modules)
    ]
