from typing import Any

from django.contrib import messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.admin import OperationAdmin
from core.errors import Forbidden
from courses.models import CourseFile, Lesson, LessonProgress, LessonQuestion

RELEASE = (
    gettext_lazy("Release"),
    {
        "fields": ["opens_at", "opens_after_days"],
        "description": gettext_lazy("Leave both empty to open it at once. Free and preview lessons are always open."),
    },
)


def outline_url(course_id: Any) -> str:
    return reverse("admin:courses_course_outline", args=[course_id])


class AuthoringAdmin(OperationAdmin):
    def page(self, request: HttpRequest, template: str, **context: Any) -> HttpResponse:
        context = {**self.admin_site.each_context(request), "opts": self.opts, **context}
        return render(request, f"admin/courses/{template}.html", context)

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_dbfield(db_field, request, **kwargs)
        if field and db_field.is_relation:
            # Beside a course's teacher, the delete icon looks like "remove from the course" and would delete the
            # person.
            field.widget.can_delete_related = field.widget.can_change_related = field.widget.can_view_related = False
            field.widget.can_add_related = db_field.name == "category"
        return field

    @staticmethod
    def losses(rows: Any, lessons: QuerySet[Lesson], **others: int) -> tuple[Any, ...]:
        """What the delete page lists. Django would load and name each student's progress through each lesson."""
        counts = {
            _("lessons"): lessons.count(),
            _("files"): CourseFile.objects.filter(lesson__in=lessons).count(),
            _("students' progress records"): LessonProgress.objects.filter(lesson__in=lessons).count(),
            _("quizzes and assignments, with their marks"): sum(map(len, lessons.values_list("work", flat=True))),
            _("students' questions"): LessonQuestion.objects.filter(lesson__in=lessons).count(),
            **others,
        }
        return [str(row) for row in rows], {name: count for name, count in counts.items() if count}, set(), []


class PartAdmin(AuthoringAdmin):
    """A module, lesson or file. It is added from its course's pages, and leads back there."""

    actions = None
    #: It has no list page of its own, so its list URL redirects here.
    parent_list = "admin:courses_course_changelist"

    def has_module_permission(self, request: HttpRequest) -> bool:
        return False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def way_back(self, part: Any) -> str:
        return outline_url(part.course_id)

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if not self.allows(request):
            raise Forbidden
        return redirect(self.parent_list)

    def response_post_save_change(self, request: HttpRequest, obj: Any) -> HttpResponse:
        return redirect(self.way_back(obj))

    def delete_model(self, request: HttpRequest, obj: Any) -> None:
        vars(request)["way_back"] = self.way_back(obj)
        super().delete_model(request, obj)

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: Any) -> HttpResponse:
        messages.success(request, _("“%(name)s” was deleted.") % {"name": obj_display})
        return redirect(vars(request)["way_back"])
