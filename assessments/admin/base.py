from typing import Any

from django.contrib import admin
from django.db.models import Model
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from assessments import authoring
from assessments.admin.forms import LessonPicker
from assessments.models import Quiz, Work
from core.admin import actor_of
from core.admin.filters import InUseFilter
from core.admin.pages import admin_page
from core.lookups import fetch
from core.sorting import alphabetical
from courses.admin.base import AuthoringAdmin
from courses.admin.forms import connect_editors
from courses.errors import LessonNotFound
from courses.models import Lesson


class OnLessonAdmin(AuthoringAdmin):
    """A form for something that belongs to a lesson, whose editors store their pictures with that lesson."""

    view_on_site = False

    def lesson_of(self, request: HttpRequest, row: Any) -> Lesson:
        raise NotImplementedError

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], **kwargs: Any) -> Any:
        context["lesson"] = lesson = self.lesson_of(request, kwargs["obj"])
        connect_editors(context["adminform"].form, lesson.course_id, lesson.pk)
        return super().render_change_form(request, context, **kwargs)


class WorkAdmin(OnLessonAdmin):
    list_filter = [("lesson__course", InUseFilter), "is_required"]
    list_select_related = ["lesson__course"]
    search_fields = ["title", "lesson__title", "lesson__course__title"]
    ordering = [alphabetical("lesson__course__title"), "lesson__module__order", "lesson__order"]
    change_form_outer_before_template = "admin/assessments/work_header.html"

    def lesson_of(self, request: HttpRequest, row: Work | None) -> Lesson:
        return row.lesson if row else fetch(Lesson.objects, LessonNotFound, pk=request.GET.get("lesson"))

    def add_view(self, request: HttpRequest, form_url: str = "", extra_context: Any = None) -> HttpResponse:
        if not (self.allows(request) and request.GET.get("lesson")):
            title = _("Which lesson is it for?")
            return admin_page(self, request, "admin/assessments/pick_lesson.html", title, form=LessonPicker())
        existing = self.model.objects.filter(lesson=self.lesson_of(request, None)).first()
        if existing and request.method != "POST":
            return redirect(f"admin:assessments_{existing.kind}_change", existing.pk)
        return super().add_view(request, form_url, extra_context)

    def get_changeform_initial_data(self, request: HttpRequest) -> dict[str, Any]:
        return {"title": self.lesson_of(request, None).title}

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Model:
        return authoring.create_work(self.model, self.lesson_of(request, None), values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Any, values: dict[str, Any]) -> None:
        authoring.update_work(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Work) -> None:
        authoring.delete_work(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        results = sum((work.attempts if isinstance(work, Quiz) else work.submissions).count() for work in objs)
        return [str(work) for work in objs], {_("students' results"): results} if results else {}, set(), []

    @admin.display(description=_("course"), ordering="lesson__course__title")
    def course(self, work: Work) -> str:
        return work.lesson.course.title
