"""The courses that institutions and batches are given."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import actor_of
from courses.access import assignments
from courses.models import CourseAssignment
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty


class AssignmentForm(forms.ModelForm):
    class Meta:
        help_texts = {
            "batch": _("Leave it empty to give the course to every student of the institution."),
            "course": _("Students are enrolled at once, and so is anyone who joins later."),
        }

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if not self.errors and CourseAssignment.objects.filter(**values).exists():
            self.add_error("course", _("They have this course already."))
        return values


@admin.register(CourseAssignment)
class AssignmentAdmin(InstitutionScopedAdmin):
    duties = [Duty.ACADEMICS]
    empty_hint = _("Give a course to a batch or a whole institution, and its students are enrolled.")
    form = AssignmentForm
    list_display = ["course", "given_to", "institution", "created_at"]
    list_filter = [("batch", ScopedFilter), ("institution", ScopedFilter)]
    search_fields = ["course__search_text"]
    ordering = ["-created_at"]
    fields = ["institution", "batch", "course"]
    autocomplete_fields = ["course"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[CourseAssignment]:
        rows = super().get_queryset(request).filter(batch__deleted_at=None)
        return rows.select_related("course", "batch", "institution")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def create(self, request: HttpRequest, values: dict[str, Any]) -> CourseAssignment:
        return assignments.assign_course(**values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: CourseAssignment) -> None:
        assignments.unassign_course(row.institution, row.course, row.batch, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        kept = _("%(assignment)s: nobody new is enrolled. Those who have the course keep it.")
        return [kept % {"assignment": row} for row in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    @admin.display(description=_("given to"), ordering="batch__name")
    def given_to(self, row: CourseAssignment) -> str:
        return str(row.batch or _("Every student"))
