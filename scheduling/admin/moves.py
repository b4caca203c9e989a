from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminSelect2Widget

from core.admin import ReadOnlyMixin, actor_of
from core.forms import errors_on
from core.sorting import alphabetical
from institutions.admin.scope import ScopedFilter, choices_for
from institutions.models import Batch, Seat
from institutions.seats import SEATING
from scheduling import changes
from scheduling.admin.base import STATUS_TONES, QueueAdmin
from scheduling.models import ChangeRequest
from scheduling.views.batches import warn_of_clashes


class ReassignForm(forms.Form):
    seat = forms.ModelChoiceField(Seat.objects.none(), label=_("Student"), widget=UnfoldAdminSelect2Widget)
    target = forms.ModelChoiceField(Batch.objects.none(), label=_("Move to"), widget=UnfoldAdminSelect2Widget)

    def __init__(self, batches: QuerySet[Batch], *args: Any) -> None:
        super().__init__(*args)
        fields: dict[str, Any] = self.fields
        seats = Seat.objects.open().filter(batch__in=batches)
        fields["seat"].queryset = seats.select_related("student", "batch").order_by(
            alphabetical("student__name"), alphabetical("batch__name")
        )
        fields["target"].queryset = batches.filter(is_active=True)


@admin.register(ChangeRequest)
class ChangeRequestAdmin(ReadOnlyMixin, QueueAdmin):
    duties = SEATING
    empty_hint = _("When a student asks to change batch, the request waits for you here.")
    institution_path = "source__institution"
    list_display = ["student", "source", "target", "reason", "state", "decision"]
    list_filter = ["status", ("source", ScopedFilter), ("target", ScopedFilter)]
    list_select_related = ["student", "source", "target"]
    search_fields = ["student__search_text"]
    fields = [*list_display[:4], "status", "decision", "source_approved_by", "target_approved_by", "decided_by"]

    def get_urls(self) -> list[URLPattern]:
        return [self.route("reassign/", self.reassign, "reassign", "GET", "HEAD", "POST"), *super().get_urls()]

    def reassign(self, request: HttpRequest) -> HttpResponse:
        form = ReassignForm(
            choices_for(request, Batch, self.duties), request.POST if request.method == "POST" else None
        )
        if form.is_valid():
            seat, target = form.cleaned_data["seat"], form.cleaned_data["target"]
            with errors_on(form):
                changes.reassign(seat.student, seat.batch, target, actor=actor_of(request))
                messages.success(
                    request, _("%(name)s has moved to %(batch)s.") % {"name": seat.student, "batch": target}
                )
                warn_of_clashes(request, target, seat.student)
                return redirect("admin:scheduling_changerequest_changelist")
        return self.page(request, "reassign", title=_("Move a student"), form=form)

    def decide(self, request: HttpRequest, row: ChangeRequest, approve: bool) -> str:
        changes.review_as_admin(row, approve=approve, actor=actor_of(request))
        if approve:
            warn_of_clashes(request, row.target, row.student)
        return f"{row}: {row.get_status_display()}"

    @display(description=_("status"), ordering="status", label=STATUS_TONES)
    def state(self, change: ChangeRequest) -> tuple[str, str]:
        return change.status, change.get_status_display()

    @admin.display(description=_("decision"))
    def decision(self, change: ChangeRequest) -> str:
        return self.buttons(change) if change.status == ChangeRequest.Status.PENDING else "–"
