from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _

from core.admin.base import ReadOnlyMixin
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty
from messaging.models import Thread
from scheduling.templatetags.class_tags import local_moment


@admin.register(Thread)
class ThreadAdmin(ReadOnlyMixin, InstitutionScopedAdmin):
    """Only the list. A thread is read on its own page, which audits that."""

    duties = [Duty.STUDENTS]
    empty_hint = _("What families and students write to their teachers or the office is listed here, with the replies.")
    list_display = ["subject", "student", "family", "school", "institution", "length", "last_message"]
    list_filter = [("institution", ScopedFilter)]
    list_select_related = ["institution", "student", "teacher"]
    search_fields = ["subject"]
    search_help_text = _("A name, or words of a message")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Thread]:
        rows: Any = super().get_queryset(request)
        return rows.visible_to(request.user)

    def get_search_results(self, request: HttpRequest, queryset: Any, search_term: str) -> tuple[QuerySet[Any], bool]:
        return queryset.search(search_term), False

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if request.method != "POST" and (thread := self.get_object(request, object_id)):
            return redirect(thread)
        return super().change_view(request, object_id, *args, **kwargs)

    @admin.display(description=_("for the family"))
    def family(self, thread: Thread) -> str:
        return thread.family_name

    @admin.display(description=_("for the school"))
    def school(self, thread: Thread) -> str:
        return thread.school_name

    @admin.display(description=_("last message"), ordering="updated_at")
    def last_message(self, thread: Thread) -> str:
        return local_moment(thread.updated_at, thread.institution)
