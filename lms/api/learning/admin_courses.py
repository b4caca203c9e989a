"""Platform admins make, change and delete courses."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from accounts.permissions import require_platform_admin
from core.lookups import fetch
from courses.authoring import courses
from courses.errors import CourseNotFound, SlugTaken
from courses.models import Course
from lms.api import fields
from lms.api.content import LinkedText, linked
from lms.api.learning.courses import CourseFacts, CourseStory, course_facts, course_story
from lms.api.learning.envelope import RawView
from lms.api.views import operation, said
from lms.api.wire import absolute, iso


class StoredCourse(CourseFacts, CourseStory):
    id: str
    description: str | None
    isPublished: bool
    createdAt: str
    updatedAt: str


class OneCourse(TypedDict):
    course: StoredCourse


class Deleted(TypedDict):
    message: str


class Title(fields.Text):
    def __init__(self) -> None:
        missing = dict.fromkeys(["required", "blank", "null"], "Title is required")
        super().__init__(max_length=200, error_messages=missing)


class Slug(fields.Text, serializers.RegexField):
    def __init__(self) -> None:
        malformed = {"invalid": "Slug must be lowercase alphanumeric with hyphens"}
        super().__init__(r"^[a-z0-9-]+$", max_length=100, error_messages=malformed)


class Lines(fields.List):
    """Blank ones are dropped: a client that splits an empty text box sends [""]."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(fields.Text(allow_blank=True), required=False, **kwargs)

    def to_internal_value(self, data: Any) -> list[Any]:
        return [line for line in super().to_internal_value(data) if line]


class CourseBody(serializers.Serializer):
    title = Title()
    slug = Slug()
    description = LinkedText(max_length=5000)
    shortDescription = fields.OptionalText(source="short_description", max_length=150)
    longDescription = LinkedText(source="long_description")
    thumbnail = fields.OptionalUrl(source="cover_link")
    introVideoUrl = fields.OptionalUrl(source="intro_video_url")
    price = fields.Amount(required=False)
    isPublished = fields.Boolean(source="is_published", required=False)
    category = fields.Text(default="engineering", allow_blank=True, max_length=100)
    level = fields.Text(default="Beginner", max_length=50)
    tags = Lines()
    studentsCount = fields.Integer(source="students_count", required=False)
    rating = fields.Amount(required=False, max_value=5)
    reviewsCount = fields.Integer(source="reviews_count", required=False)
    includes = Lines(allow_null=True)
    whatYouWillLearn = Lines(source="outcomes", allow_null=True)
    prerequisites = Lines(allow_null=True)
    isFeatured = fields.Boolean(source="is_featured", required=False)
    publishedAt = fields.Moment(source="published_at", required=False, allow_null=True)


class CourseChanges(fields.Partial, CourseBody):
    pass


class AuthoringView(RawView):
    section = "Authoring"
    permit = require_platform_admin


class CoursesView(AuthoringView):
    @operation("Create a course", body=CourseBody, status=201, wording={SlugTaken: said("Slug already exists")})
    def post(self, request: Request, body: dict[str, Any]) -> OneCourse:
        return _one(courses.create_course(body, actor=self.user))


class CourseView(AuthoringView):
    @operation("Change a course", body=CourseChanges, wording={SlugTaken: said("Slug already in use")})
    def patch(self, request: Request, course_id: str, body: dict[str, Any]) -> OneCourse:
        """A new `thumbnail` replaces a cover that was uploaded in admin."""
        course = find_course(course_id)
        if course.cover and "cover_link" in body:
            if body["cover_link"] == absolute(course.cover_url):
                del body["cover_link"]
            else:
                body["cover"] = None
        return _one(courses.update_course(course, body, actor=self.user))

    @operation("Delete a course, with its lessons, enrolments and progress")
    def delete(self, request: Request, course_id: str) -> Deleted:
        courses.delete_course(find_course(course_id), actor=self.user)
        return {"message": "Course deleted"}


def find_course(course_id: str) -> Course:
    return fetch(Course.objects, CourseNotFound, pk=course_id)


def _one(course: Course) -> OneCourse:
    return {
        "course": {
            "id": str(course.pk),
            **course_facts(course),
            **course_story(course),
            "description": linked(course.description),
            "isPublished": course.is_published,
            "createdAt": iso(course.created_at),
            "updatedAt": iso(course.updated_at),
        }
    }
