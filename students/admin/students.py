"""The one list of an institution's students."""

from typing import Any
from uuid import UUID

from django.contrib import admin
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display

from core.admin import actor_of
from core.admin.exports import columns
from core.admin.pages import confirm_action
from institutions import seats
from institutions.admin.members import ACTIONS, EXPORT, MemberAdmin, StateFilter
from institutions.admin.scope import ScopedFilter, choices_for
from institutions.admin.seats import BatchChoiceForm
from institutions.models import (
    Batch,
    MemberRole,
    Seat,
    StudentMembership,
)
from institutions.students.search import matching_students


class BatchFilter(admin.SimpleListFilter):
    title = _("batch")
    parameter_name = "batch"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [(str(batch.pk), batch.name) for batch in choices_for(request, Batch)]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (batch := self.value()):
            return queryset
        if batch not in dict(self.lookup_choices):
            return queryset.none()
        return queryset.filter(user__in=Seat.objects.open().filter(batch=UUID(batch)).values("student"))


@admin.register(StudentMembership)
class StudentAdmin(MemberAdmin):
    empty_hint = _("Add students one by one, or bring a spreadsheet of them under Imports.")
    role, details = MemberRole.STUDENT, ["department", "year"]
    list_display = ["full_name", "address", "card_id", "batches", "institution", "badge"]
    list_filter = [StateFilter, BatchFilter, ("institution", ScopedFilter)]
    actions = ["add_to_batch", *ACTIONS]
    resource_classes = [columns({**EXPORT, "department": _("Department"), "year": _("Year")})]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        held = Prefetch("user__seats", Seat.objects.open().select_related("batch"), to_attr="open_seats")
        return super().get_queryset(request).prefetch_related(held)

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> tuple[Any, bool]:
        return matching_students(queryset, search_term), False

    @display(description=_("batches"))
    def batches(self, member: Any) -> str:
        here = (seat.batch for seat in member.user.open_seats if seat.batch.institution_id == member.institution_id)
        return ", ".join(sorted(batch.name for batch in here)) or "-"

    @admin.action(description=_("Add to a batch"))
    def add_to_batch(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        form = BatchChoiceForm(request, rows.values("institution"))
        if not form.is_valid():
            return confirm_action(self, request, rows, _("Add to a batch"), _("They keep their other batches."), form)
        batch, actor, done = form.cleaned_data["batch"], actor_of(request), _("Seats taken: %(count)d.")
        self.apply_to_each(request, rows, lambda member: seats.take_seat(batch, member.user, actor=actor), str(done))
        return None
