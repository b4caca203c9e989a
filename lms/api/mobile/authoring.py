"""The routes at the site's root with which an admin's page edits modules and lessons."""

from typing import Any, Generic, TypedDict, TypeVar

from django.db.models import Q, QuerySet
from rest_framework import serializers
from rest_framework.request import Request

from accounts.permissions import require_platform_admin
from core.errors import Invalid
from core.lookups import fetch
from courses.authoring import content
from courses.errors import CourseNotFound, LessonNotFound, ModuleNotFound
from courses.models import Course, Lesson, LessonType, Module
from courses.video.bunny.addresses import address_of, guid_in
from lms.api import fields
from lms.api.authentication import PageOrTokenAuthentication
from lms.api.content import LinkedText, linked
from lms.api.mobile.courses import Placed
from lms.api.mobile.envelope import MobileView
from lms.api.mobile.lessons import LessonFacts, lesson_facts
from lms.api.views import operation

T = TypeVar("T")


class Resource(TypedDict, Generic[T]):
    data: T


class StoredModule(Placed):
    course_id: str
    description: str | None


class StoredLesson(LessonFacts):
    module_id: str
    order_index: int
    bunny_video_id: str | None


class PartBody(serializers.Serializer):
    title = fields.Text(max_length=200)
    description = LinkedText(max_length=2000)


class ModuleBody(PartBody):
    course_id = fields.Id(source="course")


class ModuleChanges(fields.Partial, ModuleBody):
    pass


class LessonBody(PartBody):
    module_id = fields.Id(source="module")
    content_type = fields.Choice(LessonType.values, source="type", required=False)
    article_content = LinkedText(source="content")
    video_url = LinkedText(max_length=2000, trim_whitespace=True)
    bunny_video_id = fields.Id(required=False, allow_null=True)
    duration_seconds = fields.Integer(source="duration", required=False, allow_null=True)
    is_preview = fields.Boolean(required=False)

    def validate_duration_seconds(self, seconds: int | None) -> int:
        return seconds or 0


class LessonChanges(fields.Partial, LessonBody):
    pass


class AuthoringView(MobileView):
    section = "Web routes"
    authentication_classes = [PageOrTokenAuthentication]
    permit = require_platform_admin


class ModulesView(AuthoringView):
    @operation("Add a module at the end of a course", body=ModuleBody, status=201, raises=[CourseNotFound])
    def post(self, request: Request, body: dict[str, Any]) -> Resource[StoredModule]:
        course = fetch(Course.objects, CourseNotFound(field="course"), pk=body.pop("course"))
        return _module(content.create_module(course, body, actor=self.user))


class ModuleView(AuthoringView):
    @operation("Change a module", body=ModuleChanges)
    def put(self, request: Request, module_id: str, body: dict[str, Any]) -> Resource[StoredModule]:
        module = fetch(Module.objects, ModuleNotFound, pk=module_id)
        if body.pop("course", module.course_id) != module.course_id:
            raise Invalid("A module cannot move to another course.", "course")
        return _module(content.update_module(module, body, actor=self.user))

    @operation("Delete a module and its lessons", status=204)
    def delete(self, request: Request, module_id: str) -> None:
        content.delete_module(fetch(Module.objects, ModuleNotFound, pk=module_id), actor=self.user)


class LessonsView(AuthoringView):
    @operation("Add a lesson at the end of a module", body=LessonBody, status=201, raises=[ModuleNotFound])
    def post(self, request: Request, body: dict[str, Any]) -> Resource[StoredLesson]:
        module = fetch(Module.objects, ModuleNotFound(field="module"), pk=body.pop("module"))
        return _lesson(content.create_lesson(module, _with_one_video(body, ""), actor=self.user))


class LessonView(AuthoringView):
    @operation("Change a lesson", body=LessonChanges)
    def put(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Resource[StoredLesson]:
        """Another `module_id` moves it to the end of that module, which must be in the same course."""
        lesson = fetch(Lesson.objects, LessonNotFound, pk=lesson_id)
        if "module" in body:
            body["module"] = fetch(Module.objects, ModuleNotFound(field="module"), pk=body["module"])
        if body.get("is_preview") is False:
            # This contract shows a free lesson as a preview, so closing it must undo both.
            body["is_free"] = False
        return _lesson(content.update_lesson(lesson, _with_one_video(body, lesson.video_url), actor=self.user))

    @operation("Delete a lesson", status=204)
    def delete(self, request: Request, lesson_id: str) -> None:
        content.delete_lesson(fetch(Lesson.objects, LessonNotFound, pk=lesson_id), actor=self.user)


def _with_one_video(body: dict[str, Any], current: str) -> dict[str, Any]:
    """This contract shows a lesson's one video under either of two names. Null clears only the kind that it names."""
    emptied = "bunny_video_id" if guid_in(current) else "video_url"
    values = {name: value for name, value in body.items() if name not in ("bunny_video_id", "video_url")}
    guid, address = body.get("bunny_video_id"), body.get("video_url")
    if guid and address:
        raise Invalid("Give bunny_video_id or video_url, not both.", "bunny_video_id")
    if guid or address or emptied in body:
        values["video_url"] = address_of(guid) if guid else address or ""
    return values


def _index(part: Module | Lesson, siblings: QuerySet[Any]) -> int:
    return siblings.filter(Q(order__lt=part.order) | Q(order=part.order, created_at__lt=part.created_at)).count()


def _module(module: Module) -> Resource[StoredModule]:
    return {
        "data": {
            "id": str(module.pk),
            "course_id": str(module.course_id),
            "title": module.title,
            "description": linked(module.description),
            "order_index": _index(module, Module.objects.filter(course=module.course_id)),
        }
    }


def _lesson(lesson: Lesson) -> Resource[StoredLesson]:
    index = _index(lesson, Lesson.objects.filter(module=lesson.module_id))
    guid = guid_in(lesson.video_url)
    return {
        "data": {
            **lesson_facts(lesson),
            "module_id": str(lesson.module_id),
            "order_index": index,
            "bunny_video_id": str(guid) if guid else None,
        }
    }
