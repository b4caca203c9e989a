"""The audit log, opened to each institution's admins for the events of their own."""

from django.contrib import admin

from core.admin.audit import AuditEventAdmin
from core.models import AuditEvent
from institutions.admin.scope import InstitutionScopedAdmin

admin.site.unregister(AuditEvent)


@admin.register(AuditEvent)
class ScopedAuditEventAdmin(AuditEventAdmin, InstitutionScopedAdmin):
    institution_path = "institution_id"
