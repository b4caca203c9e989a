from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin import actor_of
from core.errors import Invalid
from institutions.admin.scope import ScopedFilter
from scheduling import holidays
from scheduling.admin.base import STATUS_TONES, QueueAdmin
from scheduling.models import Holiday


@admin.register(Holiday)
class HolidayAdmin(QueueAdmin):
    empty_hint = _("A holiday takes classes off the timetable. Those that teachers ask for wait for you here.")
    list_display = ["reason", "where", "first_day", "last_day", "declared_by", "state", "decision"]
    list_filter = ["status", ("institution", ScopedFilter), ("batch", ScopedFilter)]
    list_select_related = ["institution", "batch", "declared_by"]
    search_fields = ["reason"]
    ordering = ["-first_day"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Holiday]:
        rows: Any = super().get_queryset(request)
        return rows.existing()

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj:
            return ["reason", "where", "first_day", "last_day", "declared_by", "status", "decision"]
        return ["institution", "batch", "first_day", "last_day", "reason"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Holiday:
        institution, batch = values.pop("institution"), values.pop("batch")
        if batch and batch.institution_id != institution.pk:
            raise Invalid(_("Choose a batch of %(institution)s.") % {"institution": institution}, "batch")
        return holidays.declare_holiday(batch or institution, **values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Holiday) -> None:
        holidays.delete_holiday(row, actor=actor_of(request))

    def decide(self, request: HttpRequest, row: Holiday, approve: bool) -> str:
        holidays.decide_holiday(row, approve=approve, actor=actor_of(request))
        return f"{row}: {row.get_status_display()}"

    @admin.display(description=_("for"))
    def where(self, holiday: Holiday) -> str:
        return str(holiday.batch or holiday.institution)

    @display(description=_("status"), ordering="status", label=STATUS_TONES)
    def state(self, holiday: Holiday) -> tuple[str, str]:
        return holiday.status, holiday.get_status_display()

    @admin.display(description=_("decision"))
    def decision(self, holiday: Holiday) -> str:
        return self.buttons(holiday) if holiday.status == Holiday.Status.PENDING else "–"
