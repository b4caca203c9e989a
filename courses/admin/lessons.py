from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import actor_of
from courses.admin.base import RELEASE, PartAdmin
from courses.admin.bunny import UploadPages
from courses.admin.forms import LessonForm
from courses.authoring import content
from courses.models import Lesson


@admin.register(Lesson)
class LessonAdmin(UploadPages, PartAdmin):
    """To give lessons a new setting, add its field to a fieldset: `update_lesson` takes every editable field."""

    form = LessonForm
    search_fields = ["title"]
    view_on_site = False
    fieldsets = [
        (None, {"fields": ["title", "description", "module", "type", "video_url", "bunny", "duration"]}),
        (_("Lesson"), {"fields": ["content"], "classes": ["staff-wide"]}),
        (_("Notes and resources"), {"fields": ["notes", "resources"], "classes": ["staff-wide"]}),
        (_("Who may open it"), {"fields": ["is_preview", "is_free"]}),
        RELEASE,
    ]
    # An upload can be left without saving the form, and the lesson is then not a video until that one is ready.
    conditional_fields = {
        "video_url": "type == 'video'",
        "bunny": "type == 'video' || $el.querySelector('[data-upload]')",
    }
    change_form_outer_before_template = "admin/courses/part_header.html"
    change_form_outer_after_template = "admin/courses/files.html"

    def update(self, request: HttpRequest, row: Lesson, values: dict[str, Any]) -> None:
        content.update_lesson(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Lesson) -> None:
        content.delete_lesson(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        return self.losses(objs, Lesson.objects.filter(pk__in=[lesson.pk for lesson in objs]))

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        context["files"] = kwargs["obj"].files.all()
        return super().render_change_form(request, context, **kwargs)
