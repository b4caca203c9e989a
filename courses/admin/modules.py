from typing import Any

from django.contrib import admin
from django.http import HttpRequest

from core.admin import actor_of
from courses.admin.base import RELEASE, PartAdmin
from courses.authoring import content
from courses.models import Lesson, Module


@admin.register(Module)
class ModuleAdmin(PartAdmin):
    fieldsets = [(None, {"fields": ["title", "description"]}), RELEASE]
    change_form_outer_before_template = "admin/courses/part_header.html"

    def update(self, request: HttpRequest, row: Module, values: dict[str, Any]) -> None:
        content.update_module(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Module) -> None:
        content.delete_module(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        return self.losses(objs, Lesson.objects.filter(module__in=objs))
