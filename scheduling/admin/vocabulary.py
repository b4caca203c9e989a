from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import actor_of
from institutions.admin.scope import ScopedFilter
from scheduling import vocabulary
from scheduling.admin.base import SchoolAdmin
from scheduling.models import Subject


@admin.register(Subject)
class SubjectAdmin(SchoolAdmin):
    empty_hint = _("A subject is added when you first name it in a timetable.")
    list_display = ["name", "institution"]
    list_filter = [("institution", ScopedFilter)]
    list_select_related = ["institution"]
    search_fields = ["name"]
    fields = ["institution", "name"]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["institution"] if obj else []

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Subject:
        return vocabulary.ensure_subject(**values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Subject, values: dict[str, Any]) -> None:
        if values:
            vocabulary.rename_subject(row, values["name"], actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Subject) -> None:
        vocabulary.delete_subject(row, actor=actor_of(request))
