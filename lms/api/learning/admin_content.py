"""Platform admins make, change, order and delete modules and lessons."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request

from core.lookups import fetch
from courses.authoring import content
from courses.errors import LessonNotFound, ModuleNotFound
from courses.models import Lesson, LessonType, Module
from courses.models.content import titled_links, video_address
from lms.api import fields
from lms.api.content import LinkedText, linked, unlinked
from lms.api.learning.admin_courses import AuthoringView, Deleted, Title, find_course
from lms.api.learning.lessons import LessonFacts, lesson_facts
from lms.api.views import operation
from lms.api.wire import iso


class Stored(TypedDict):
    description: str | None
    order: int
    createdAt: str
    updatedAt: str


class StoredModule(Stored):
    id: str
    courseId: str
    title: str


class StoredLesson(LessonFacts, Stored):
    type: str


class OneModule(TypedDict):
    module: StoredModule


class Modules(TypedDict):
    modules: list[StoredModule]


class OneLesson(TypedDict):
    lesson: StoredLesson


class Lessons(TypedDict):
    lessons: list[StoredLesson]


class ModuleBody(serializers.Serializer):
    title = Title()
    description = LinkedText(max_length=2000)
    order = fields.Integer(min_value=1)


class ModuleChanges(fields.Partial, ModuleBody):
    pass


class LessonBody(ModuleBody):
    type = fields.Choice({kind.name: kind.value for kind in LessonType}, required=False)
    isFree = fields.Boolean(source="is_free", required=False)
    isPreview = fields.Boolean(source="is_preview", required=False)
    videoUrl = LinkedText(source="video_url", max_length=2000, trim_whitespace=True, validators=[video_address])
    content = LinkedText()
    duration = fields.Integer(required=False, help_text="In seconds.")
    notes = LinkedText()
    resources = fields.List(serializers.DictField(), required=False, allow_null=True, help_text="`{title, url}` each.")

    def validate_resources(self, links: list[dict[str, Any]] | None) -> list[dict[str, Any]] | None:
        for link in links or []:
            if isinstance(link.get("url"), str):
                link["url"] = unlinked(link["url"])
        titled_links(links or [])
        return links


class LessonChanges(fields.Partial, LessonBody):
    pass


class Position(serializers.Serializer):
    id = fields.Id()
    order = fields.Integer(min_value=1)


class ReorderBody(serializers.Serializer):
    items = fields.List(Position(), allow_empty=False)

    def validate_items(self, items: list[dict[str, Any]]) -> dict[UUID, int]:
        orders = {item["id"]: item["order"] for item in items}
        if len(orders) != len(items):
            raise serializers.ValidationError("An id appears twice.")
        return orders


class ModulesView(AuthoringView):
    @operation("Add a module", body=ModuleBody, status=201)
    def post(self, request: Request, course_id: str, body: dict[str, Any]) -> OneModule:
        return {"module": _module(content.create_module(find_course(course_id), body, actor=self.user))}


class ModuleView(AuthoringView):
    @operation("Change a module", body=ModuleChanges)
    def patch(self, request: Request, body: dict[str, Any], **ids: str) -> OneModule:
        return {"module": _module(content.update_module(_find_module(**ids), body, actor=self.user))}

    @operation("Delete a module and its lessons")
    def delete(self, request: Request, **ids: str) -> Deleted:
        content.delete_module(_find_module(**ids), actor=self.user)
        return {"message": "Module deleted"}


class ModuleOrderView(AuthoringView):
    @operation("Reorder a course's modules", body=ReorderBody)
    def patch(self, request: Request, course_id: str, body: dict[str, Any]) -> Modules:
        """All or nothing: an id from another course refuses the whole request."""
        modules = content.reorder_modules(find_course(course_id), body["items"], actor=self.user)
        return {"modules": [_module(module) for module in modules]}


class LessonsView(AuthoringView):
    @operation("Add a lesson", body=LessonBody, status=201)
    def post(self, request: Request, body: dict[str, Any], **ids: str) -> OneLesson:
        return {"lesson": _lesson(content.create_lesson(_find_module(**ids), body, actor=self.user))}


class LessonView(AuthoringView):
    @operation("Change a lesson", body=LessonChanges)
    def patch(self, request: Request, body: dict[str, Any], **ids: str) -> OneLesson:
        return {"lesson": _lesson(content.update_lesson(_find_lesson(**ids), body, actor=self.user))}

    @operation("Delete a lesson and everyone's progress in it")
    def delete(self, request: Request, **ids: str) -> Deleted:
        content.delete_lesson(_find_lesson(**ids), actor=self.user)
        return {"message": "Lesson deleted"}


class LessonOrderView(AuthoringView):
    @operation("Reorder a module's lessons", body=ReorderBody)
    def patch(self, request: Request, body: dict[str, Any], **ids: str) -> Lessons:
        """All or nothing: an id from another module refuses the whole request."""
        lessons = content.reorder_lessons(_find_module(**ids), body["items"], actor=self.user)
        return {"lessons": [_lesson(lesson) for lesson in lessons]}


def _find_module(course_id: str, module_id: str) -> Module:
    return fetch(Module.objects, ModuleNotFound, pk=module_id, course=course_id)


def _find_lesson(course_id: str, module_id: str, lesson_id: str) -> Lesson:
    return fetch(Lesson.objects, LessonNotFound, pk=lesson_id, module=module_id, course=course_id)


def _stored(part: Module | Lesson) -> Stored:
    return {
        "description": linked(part.description),
        "order": part.order,
        "createdAt": iso(part.created_at),
        "updatedAt": iso(part.updated_at),
    }


def _module(module: Module) -> StoredModule:
    return {"id": str(module.pk), "courseId": str(module.course_id), "title": module.title, **_stored(module)}


def _lesson(lesson: Lesson) -> StoredLesson:
    return {**lesson_facts(lesson), "type": lesson.type.upper(), **_stored(lesson)}
