from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin import actor_of
from core.admin.exports import ListExportMixin
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.imports.resources import RosterResource
from institutions.models import Duty, StudentRecord
from institutions.students import rosters


class JoinedFilter(admin.SimpleListFilter):
    title = _("state")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("joined", _("Joined")), ("waiting", _("Waiting")), ("left", _("Left"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() in ("waiting", "left"):
            return queryset.filter(claimed_by=None, former_member__isnull=self.value() == "waiting")
        return queryset.exclude(claimed_by=None) if self.value() else queryset


@admin.register(StudentRecord)
class StudentRecordAdmin(ListExportMixin, InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("Import a roster, and each student on it can join by entering their enrolment id.")
    list_display = ["name", "enrollment_id", "email", "batch", "institution", "state"]
    list_filter = [JoinedFilter, ("batch", ScopedFilter), ("institution", ScopedFilter)]
    search_fields = ["search_text"]
    ordering = ["institution_id", "key"]
    fields = ["institution", "name", "email", "enrollment_id", "batch"]
    resource_classes = [RosterResource]
    change_list_template = "admin/imports/roster_list.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[StudentRecord]:
        return super().get_queryset(request).select_related("institution", "batch", "claimed_by")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["institution"] if obj else []

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.allows(request) and not (obj and obj.claimed_by_id)

    def create(self, request: HttpRequest, values: dict[str, Any]) -> StudentRecord:
        return rosters.add_record(values.pop("institution"), values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: StudentRecord, values: dict[str, Any]) -> None:
        rosters.update_record(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: StudentRecord) -> None:
        rosters.delete_record(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        leaves = _("%(record)s, who has joined, and will lose the institution's courses")
        listed = [leaves % {"record": record} if record.claimed_by_id else str(record) for record in objs]
        return listed, {self.opts.verbose_name_plural: len(listed)}, set(), []

    @display(description=_("state"), label={"joined": "success"})
    def state(self, record: StudentRecord) -> tuple[str, Any]:
        if record.claimed_by_id:
            return "joined", _("Joined")
        return ("left", _("Left")) if record.former_member_id else ("waiting", _("Waiting"))
