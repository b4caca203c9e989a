from django.contrib import admin

from admissions.models import Application
from core.admin import ReadOnlyMixin
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty


@admin.register(Application)
class ApplicationAdmin(ReadOnlyMixin, InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    list_display = ["name", "status", "batch", "institution", "created_at"]
    list_filter = ["status", ("batch", ScopedFilter), ("institution", ScopedFilter)]
    search_fields = ["search_text"]
