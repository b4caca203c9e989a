"""The audit log: queries, statistics and critical events."""

from datetime import datetime, time, timedelta
from typing import Any, TypedDict
from uuid import UUID

from django.utils import timezone
from rest_framework import serializers
from rest_framework.request import Request

from core.models import AuditEvent, Severity
from core.models.audit import AuditQuerySet
from institutions import history
from institutions.permissions import require_any_admin
from lms.api import fields
from lms.api.school.envelope import AdminQuery, ForInstitution, Paged, SchoolView, Success, matching, paged, success
from lms.api.school.roles import ROLE_NAMES, RoleName
from lms.api.school.values import Date, Span, created_within, zone_for
from lms.api.views import operation
from lms.api.wire import iso

MOST_DAYS = 3660


class AuditFilters(Span, AdminQuery):
    performedBy = fields.Id(source="actor__uuid", required=False)
    targetModel = fields.Text(source="target_model", required=False, max_length=60)
    action = fields.Text(required=False, max_length=60)
    severity = fields.Choice(Severity.values, required=False)


class CriticalFilters(AdminQuery):
    fromDate = Date(source="first", required=False)


class StatisticsQuery(ForInstitution):
    days = serializers.IntegerField(min_value=1, max_value=MOST_DAYS, default=7, help_text="Counting today.")


class Performer(TypedDict):
    _id: UUID
    name: str


class RequestContext(TypedDict):
    requestId: str
    ip: str | None
    userAgent: str


class Event(TypedDict):
    _id: UUID
    action: str
    severity: str
    performedBy: Performer | None
    performerRole: RoleName | None
    targetModel: str
    targetId: UUID | None
    description: str
    previousState: dict[str, Any] | None
    newState: dict[str, Any] | None
    metadata: dict[str, Any]
    requestContext: RequestContext
    createdAt: str


class DayCount(TypedDict):
    date: str
    count: int


class Statistics(TypedDict):
    total: int
    byAction: dict[str, int]
    bySeverity: dict[str, int]
    byDay: list[DayCount]


class AuditView(SchoolView):
    section = "Audit log"
    permit = require_any_admin

    def events(self, query: dict[str, Any]) -> AuditQuerySet:
        whole = self.user.is_platform_admin and "institution" not in query
        rows = AuditEvent.objects.all() if whole else history.events_of(self.managed(query))
        rows = rows.filter(**created_within(self.user, query))
        return rows.select_related("actor").order_by("-created_at", "pk")


class EventsView(AuditView):
    @operation("Query the audit log", query=AuditFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Event]:
        """Newest first. An institution's admin sees its events, and those of accounts that are its alone."""
        rows = matching(self.events(query), query, "actor__uuid", "target_model", "action", "severity")
        return paged(rows, query, _event, size=50)


class CriticalView(AuditView):
    @operation("List critical events", query=CriticalFilters)
    def get(self, request: Request, query: dict[str, Any]) -> Paged[Event]:
        return paged(self.events(query).filter(severity=Severity.CRITICAL), query, _event, size=100)


class StatisticsView(AuditView):
    @operation("Count recent events", query=StatisticsQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Success[Statistics]:
        """`byDay` is newest first, by the institution's days, and leaves out those without events."""
        zone = zone_for(self.user, query)
        first = timezone.localdate(timezone=zone) - timedelta(days=query["days"] - 1)
        rows = self.events(query).filter(created_at__gte=datetime.combine(first, time.min, zone))
        by_action, by_day = rows.count_by("action"), rows.count_by_day(zone)
        statistics: Statistics = {
            "total": sum(by_action.values()),
            "byAction": by_action,
            "bySeverity": dict.fromkeys(Severity.values, 0) | rows.count_by("severity"),
            "byDay": [{"date": day.isoformat(), "count": count} for day, count in reversed(by_day.items())],
        }
        return success(statistics)


def _event(event: AuditEvent) -> Event:
    return {
        "_id": event.pk,
        "action": event.action,
        "severity": event.severity,
        "performedBy": {"_id": event.actor.uuid, "name": event.actor.name} if event.actor else None,
        "performerRole": ROLE_NAMES.get(event.actor_role),
        "targetModel": event.target_model,
        "targetId": event.target_id,
        "description": event.description,
        "previousState": _state(event.before),
        "newState": _state(event.after),
        "metadata": event.metadata,
        "requestContext": {"requestId": event.request_id, "ip": event.ip, "userAgent": event.user_agent},
        "createdAt": iso(event.created_at),
    }


def _state(state: dict[str, Any] | None) -> dict[str, Any] | None:
    """Roles and statuses are put in the contract's words."""
    if state is None:
        return None
    words = dict(state)
    if isinstance(role := state.get("role"), str):
        words["role"] = ROLE_NAMES.get(role, role)
    if isinstance(status := state.get("status"), str):
        words["status"] = status.upper()
    return words
