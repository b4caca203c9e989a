from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin.base import OperationAdmin, ReadOnlyMixin
from core.models import AuditEvent, Severity


@admin.register(AuditEvent)
class AuditEventAdmin(ReadOnlyMixin, OperationAdmin):
    list_display = ["created_at", "description", "actor", "level"]
    list_display_links = ["description"]
    list_filter = ["severity", "created_at"]
    search_fields = ["description", "action", "actor__email"]
    fields = ["description", "changes", "actor", "created_at", "action", "severity", "ip", "user_agent", "request_id"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[AuditEvent]:
        return super().get_queryset(request).prefetch_related("actor")

    @display(description=_("severity"), label={Severity.WARNING: "warning", Severity.CRITICAL: "danger"})
    def level(self, event: AuditEvent) -> tuple[str, str]:
        return event.severity, event.get_severity_display()

    @display(description=_("changes"))
    def changes(self, event: AuditEvent) -> str:
        before, after = event.before or {}, event.after or {}
        lines = [(name, f"{_shown(before.get(name))} → {_shown(after.get(name))}") for name in {**before, **after}]
        lines += [(name, _shown(value)) for name, value in event.metadata.items()]
        return (
            format_html_join("", "<div>{}: {}</div>", ((name.replace("_", " "), text) for name, text in lines)) or "–"
        )


def _shown(value: Any) -> str:
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    return "–" if value in (None, "") else str(value)
