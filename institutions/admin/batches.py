from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from core.admin import actor_of
from institutions import batches
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.admin.seats import seats_link
from institutions.models import Batch, Duty, Institution, Listing
from institutions.seats import SEATING


class BatchForm(forms.ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance._state.adding:
            self.initial["listing"] = Listing.PRIVATE
        # A page that was open during an upgrade does not send it.
        self.fields["listing"].required = False

    def clean_listing(self) -> str:
        return self.cleaned_data["listing"] or self.initial["listing"]


@admin.register(Batch)
class BatchAdmin(InstitutionScopedAdmin):
    duties = SEATING
    form = BatchForm
    empty_hint = _("A batch is a group of students who share a timetable, courses and a fee.")
    list_display = ["name", "institution", "students", "is_active", "offered_to", "links"]
    list_filter = [("institution", ScopedFilter), "is_active", "listing"]
    list_select_related = ["institution"]
    search_fields = ["name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Batch]:
        rows: Any = super().get_queryset(request)
        theirs, actor = Institution.objects.filter(pk=OuterRef("institution")), actor_of(request)
        return (
            rows.existing()
            .with_seats_taken()
            .annotate(
                shows_progress=Exists(theirs.managed_by(actor, Duty.ACADEMICS)),
                shows_admissions=Exists(theirs.managed_by(actor, Duty.STUDENTS)),
            )
        )

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["institution", *batches.EDITABLE, *(["students", "links"] if obj else [])]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["institution", "students", "links"] if obj else []

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Batch:
        return batches.create_batch(values.pop("institution"), values, actor=actor_of(request))

    def update(self, request: HttpRequest, row: Batch, values: dict[str, Any]) -> None:
        batches.update_batch(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: Batch) -> None:
        batches.delete_batch(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        # The batch is only marked as deleted, so nothing that refers to it goes.
        kept = _("%(batch)s: its seats end today. Its students, their progress and their attendance are kept.")
        return [kept % {"batch": batch} for batch in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    @admin.display(description=_("students"), ordering="seats_taken")
    def students(self, batch: Any) -> str:
        if batch.capacity is None:
            return str(batch.seats_taken)
        return _("%(taken)d of %(capacity)d") % {"taken": batch.seats_taken, "capacity": batch.capacity}

    @admin.display(description=_("offered to"), ordering="listing")
    def offered_to(self, batch: Batch) -> str:
        labels = {Listing.PUBLIC.value: _("The public"), Listing.STUDENTS.value: _("Students")}
        return str(labels.get(batch.listing, _("Nobody")))

    @admin.display(description=_("go to"))
    def links(self, batch: Any) -> str:
        links = {
            _("Seats"): seats_link(batch),
            _("Add a student"): reverse("admin:institutions_seat_add", query={"batch": str(batch.pk)}),
        }
        if batch.shows_progress:
            links[_("Progress")] = reverse("admin:batch_progress", args=[batch.pk])
        if batch.shows_admissions and batch.listing == Listing.PUBLIC:
            theirs = {"batch__id__exact": str(batch.pk)}
            links[_("Admissions")] = reverse("admin:admissions_application_changelist", query=theirs)
        anchors = format_html_join(" · ", '<a class="staff-link" href="{1}">{0}</a>', links.items())
        return format_html("<span>{}</span>", anchors)
