from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.contrib.filters.admin import RangeDateFilter
from unfold.decorators import display

from core.admin import actor_of
from institutions.admin.scope import ScopedFilter
from scheduling import attendance
from scheduling.admin.base import SchoolAdmin
from scheduling.attendance_list import AttendanceList
from scheduling.models import Attendance, AttendanceStatus
from scheduling.templatetags.class_tags import hours, local_moment


@admin.register(Attendance)
class AttendanceAdmin(SchoolAdmin):
    empty_hint = _("Marks show here once a register is taken. To take one, open Timetables, then Week.")
    institution_path = "session__batch__institution"
    list_display = ["student", "batch", "when", "status_label", "marked_by"]
    list_filter = [("session__batch", ScopedFilter), "status", ("session__day", RangeDateFilter)]
    list_filter_submit = True
    search_fields = ["student__search_text"]
    fields = ["student", "batch", "when", "status", "marked_by", "marked_at"]
    readonly_fields = ["student", "batch", "when", "marked_by", "marked_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Attendance]:
        rows: Any = super().get_queryset(request)
        return rows.in_full()

    def get_paginator(self, request: HttpRequest, queryset: QuerySet[Any], *args: Any, **kwargs: Any) -> Any:
        is_newest_first = queryset.query.order_by[:1] == ("-session__day",)
        rows: Any = AttendanceList(queryset) if is_newest_first else queryset
        return super().get_paginator(request, rows, *args, **kwargs)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def update(self, request: HttpRequest, row: Attendance, values: dict[str, Any]) -> None:
        attendance.correct_attendance(row, values.get("status", row.status), actor=actor_of(request))

    @admin.display(description=_("batch"), ordering="session__batch__name")
    def batch(self, record: Attendance) -> str:
        return record.session.batch.name

    @admin.display(description=_("class"), ordering="session__day")
    def when(self, record: Attendance) -> str:
        return f"{record.session.day}, {hours(record.session)}"

    @admin.display(description=_("last marked"))
    def marked_at(self, record: Attendance) -> str:
        return local_moment(record.updated_at, record.session.batch.institution)

    @display(
        description=_("mark"),
        ordering="status",
        label={AttendanceStatus.PRESENT: "success", AttendanceStatus.ABSENT: "danger"},
    )
    def status_label(self, record: Attendance) -> tuple[str, str]:
        return record.status, record.get_status_display()
