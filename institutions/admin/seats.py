"""Who is in which batch. Every change goes through `institutions.seats`, which keeps to each batch's capacity."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from unfold.widgets import UnfoldAdminSelectWidget

from accounts.models import User
from core.admin import actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.pages import confirm_action, is_confirmed
from core.sorting import alphabetical
from institutions import seats
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter, choices_for
from institutions.errors import NotSeated
from institutions.models import Batch, Seat

EXPORT = {
    "student__name": _("Name"),
    "student__email": _("Email"),
    "student__card_id": _("Id"),
    "batch__name": _("Batch"),
    "started_on": _("Joined"),
    "ended_on": _("Left"),
}


class BatchChoiceForm(forms.Form):
    """The second step of an action: one of the open batches of these institutions."""

    batch = forms.ModelChoiceField(Batch.objects.none(), label=_("Batch"), widget=UnfoldAdminSelectWidget)

    def __init__(self, request: HttpRequest, institutions: QuerySet[Any]) -> None:
        super().__init__(request.POST if is_confirmed(request) else None)
        field: Any = self.fields["batch"]
        batches: Any = choices_for(request, Batch, seats.SEATING)
        field.queryset = batches.filter(is_active=True, institution__in=institutions).with_seats_taken()
        field.label_from_instance = with_room


class OpenFilter(admin.SimpleListFilter):
    title = _("seat")
    parameter_name = "open"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Still in the batch")), ("no", _("Has left"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Seat]) -> QuerySet[Seat]:
        return queryset.filter(ended_on__isnull=self.value() == "yes") if self.value() else queryset


@admin.register(Seat)
class SeatAdmin(ListExportMixin, InstitutionScopedAdmin):
    duties = seats.SEATING
    empty_hint = _("A seat is a student's place in a batch. To seat many at once, tick them under Students.")
    institution_path = "batch__institution"
    list_display = ["student", "batch", "started_on", "ended_on"]
    list_display_links = None
    list_filter = [OpenFilter, ("batch", ScopedFilter)]
    search_fields = ["student__search_text"]
    search_help_text = _("Name, email or id")
    ordering = [alphabetical("batch__name"), alphabetical("student__name"), "-started_on"]
    fields = ["batch", "student"]
    autocomplete_fields = ["student"]
    actions = ["move", "take_out"]
    resource_classes = [columns(EXPORT)]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Seat]:
        return super().get_queryset(request).select_related("student", "batch__institution")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def response_post_save_add(self, request: HttpRequest, obj: Seat) -> HttpResponse:
        return redirect(seats_link(obj.batch))

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Seat:
        return seats.take_seat(values["batch"], values["student"], actor=actor_of(request))

    @admin.action(description=_("Move to another batch"))
    def move(self, request: HttpRequest, rows: QuerySet[Seat]) -> HttpResponse | None:
        form = BatchChoiceForm(request, rows.values("batch__institution"))
        if not form.is_valid():
            note = _(
                "Their seats end today and their attendance is kept. Anyone who does not fit stays where they are."
            )
            return confirm_action(self, request, rows, _("Move to another batch"), note, form)
        target, actor = form.cleaned_data["batch"], actor_of(request)
        self.apply_to_each(
            request,
            rows,
            lambda seat: seats.move_seat(_holder(seat), seat.batch, target, actor=actor),
            str(_("Students moved: %(count)d.")),
        )
        return None

    @admin.action(description=_("Take out of the batch"))
    def take_out(self, request: HttpRequest, rows: QuerySet[Seat]) -> HttpResponse | None:
        if not is_confirmed(request):
            note = _("Their seats end today. They stay students of the institution.")
            return confirm_action(self, request, rows, _("Take out of the batch"), note)
        actor, done = actor_of(request), str(_("Seats ended: %(count)d."))
        self.apply_to_each(request, rows, lambda seat: seats.leave_seat(seat.batch, _holder(seat), actor=actor), done)
        return None


def seats_link(batch: Batch) -> str:
    return reverse("admin:institutions_seat_changelist", query={"open": "yes", "batch__id__exact": str(batch.pk)})


def _holder(seat: Seat) -> User:
    # Otherwise an action on an ended seat would change the seat that the same student has taken since.
    if seat.ended_on:
        raise NotSeated(_("This seat has already ended."))
    return seat.student


def with_room(batch: Any) -> str:
    if batch.capacity is None:
        return str(batch)
    return _("%(batch)s (seats left: %(count)d)") % {"batch": batch, "count": batch.capacity - batch.seats_taken}
