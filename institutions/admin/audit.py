"""The audit log, opened to each institution's admins for the events of their own."""

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest

from core.admin import actor_of
from core.admin.audit import AuditEventAdmin
from core.models import AuditEvent
from institutions import history
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.models import Institution

admin.site.unregister(AuditEvent)


@admin.register(AuditEvent)
class ScopedAuditEventAdmin(AuditEventAdmin, InstitutionScopedAdmin):
    institution_path = "institution_id"

    def get_queryset(self, request: HttpRequest) -> QuerySet[AuditEvent]:
        actor = actor_of(request)
        if actor.is_platform_admin:
            return super().get_queryset(request)
        return history.events_of(Institution.objects.managed_by(actor)).prefetch_related("actor")
