"""The public catalogue."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from core.memory import cache_in_memory
from core.numbers import minutes
from courses.access.rules import access_to
from courses.models import Course, LessonType
from courses.outline import Outline, outline_of
from lms.api import fields
from lms.api.content import linked, published_course
from lms.api.learning.envelope import Wrapped, WrappedView, wrap
from lms.api.views import operation
from lms.api.wire import absolute, iso, number

FEATURED = 3
_LISTED = Course.objects.published().select_related("category").defer("long_description", "search_text")


class CourseFacts(TypedDict):
    title: str
    slug: str
    shortDescription: str | None
    thumbnail: str | None
    price: float
    category: str
    level: str
    tags: list[str]
    studentsCount: int
    rating: float
    reviewsCount: int
    isFeatured: bool


class CourseStory(TypedDict):
    longDescription: str | None
    introVideoUrl: str | None
    includes: list[str] | None
    whatYouWillLearn: list[str] | None
    prerequisites: list[str] | None
    publishedAt: str | None


class CourseCard(CourseFacts):
    id: str
    description: str | None
    totalModules: int
    totalLessons: int
    totalDurationMinutes: int


class FullCourse(CourseCard, CourseStory):
    pass


class LessonEntry(TypedDict):
    id: str
    title: str
    type: str
    isFree: bool
    isPreview: bool
    duration: int
    videoDurationMinutes: int
    order: int


class ModuleEntry(TypedDict):
    id: str
    title: str
    description: str | None
    order: int
    totalLessons: int
    lessonCount: int
    videoCount: int
    totalDurationMinutes: int
    lessons: list[LessonEntry]


class Window(TypedDict):
    total: int
    limit: int
    offset: int
    hasMore: bool


class Cards(TypedDict):
    courses: list[CourseCard]


class Catalogue(Cards):
    pagination: Window


class Detail(TypedDict):
    course: FullCourse
    modules: list[ModuleEntry]
    hasAccess: bool


class CatalogueQuery(serializers.Serializer):
    category = fields.Text(default="", max_length=100)
    level = fields.Text(default="", max_length=50)
    featured = fields.Text(default="", help_text='"true" lists featured courses only.')
    search = fields.Text(default="", allow_blank=True, max_length=200)
    limit = fields.QueryNumber(default=20, cut_to=100, help_text="More than 100 is cut to 100.")
    offset = fields.QueryNumber(default=0, min_value=0)


class CatalogueView(WrappedView):
    section = "Courses"

    @operation("List published courses", public=True, query=CatalogueQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Wrapped[Catalogue]:
        """Newest first. A course's `id` here is its slug."""
        rows = _LISTED.browse(search=query["search"], category=query["category"], level=query["level"])
        if query["featured"] == "true":
            rows = rows.filter(is_featured=True)
        total, limit, offset = rows.count(), query["limit"], query["offset"]
        window: Window = {"total": total, "limit": limit, "offset": offset, "hasMore": offset + limit < total}
        return wrap({"courses": [_card(course) for course in rows[offset : offset + limit]], "pagination": window})


class FeaturedView(WrappedView):
    section = "Courses"

    @operation("List the three newest featured courses", public=True)
    def get(self, request: Request) -> Wrapped[Cards]:
        return wrap({"courses": [_card(course) for course in _LISTED.filter(is_featured=True).browse()[:FEATURED]]})


class CourseView(WrappedView):
    section = "Courses"

    @operation("Read a course and its outline", public=True)
    def get(self, request: Request, slug: str) -> Wrapped[Detail]:
        course = published_course(slug=slug)
        access = access_to(request.user, course)
        full: FullCourse = {**_card(course), **course_story(course)}
        full["description"] = full["longDescription"] or linked(course.description)
        return wrap({"course": full, "modules": _modules(outline_of(course)), "hasAccess": access.is_insider})


def category_name(course: Course) -> str:
    return course.category.name if course.category else ""


def summary(course: Course) -> str | None:
    return course.short_description or linked(course.description)


def course_facts(course: Course) -> CourseFacts:
    return {
        "title": course.title,
        "slug": course.slug,
        "shortDescription": course.short_description or None,
        "thumbnail": absolute(course.cover_url),
        "price": number(course.price),
        "category": category_name(course),
        "level": course.level,
        "tags": course.tags,
        "studentsCount": course.students_count,
        "rating": number(course.rating),
        "reviewsCount": course.reviews_count,
        "isFeatured": course.is_featured,
    }


def course_story(course: Course) -> CourseStory:
    return {
        "longDescription": linked(course.long_description),
        "introVideoUrl": course.intro_video_url or None,
        "includes": course.includes,
        "whatYouWillLearn": course.outcomes,
        "prerequisites": course.prerequisites,
        "publishedAt": iso(course.published_at),
    }


def _card(course: Course) -> CourseCard:
    return {
        "id": course.slug,
        **course_facts(course),
        # This contract has no field for a discount, so its catalogue shows what a buyer would pay.
        "price": number(course.current_price),
        "description": summary(course),
        "totalModules": course.module_count,
        "totalLessons": course.lesson_count,
        "totalDurationMinutes": minutes(course.total_seconds),
    }


@cache_in_memory(megabytes=4)
def _modules(outline: Outline) -> list[ModuleEntry]:
    return [
        {
            "id": str(module.id),
            "title": module.title,
            "description": linked(module.description),
            "order": module.order,
            "totalLessons": len(module.lessons),
            "lessonCount": len(module.lessons),
            "videoCount": sum(lesson.type == LessonType.VIDEO for lesson in module.lessons),
            "totalDurationMinutes": minutes(module.duration),
            "lessons": [
                {
                    "id": str(lesson.id),
                    "title": lesson.title,
                    "type": lesson.type,
                    "isFree": lesson.is_free,
                    "isPreview": lesson.is_preview,
                    "duration": lesson.duration,
                    "videoDurationMinutes": minutes(lesson.duration),
                    "order": lesson.order,
                }
                for lesson in module.lessons
            ],
        }
        for module in outline.modules
    ]
