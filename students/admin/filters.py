from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django.contrib import admin
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from institutions.admin.scope import choices_for
from institutions.models import Batch, Seat, StudentStatus
from institutions.models.memberships import MemberState
from institutions.seats import Reservation

NO_BATCH = "none"


class StatusFilter(admin.SimpleListFilter):
    """Until it is asked for them, it leaves out those who have left."""

    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [*StudentStatus.choices, ("left", _("All who have left")), ("all", _("Everyone"))]

    def choices(self, changelist: Any) -> Iterator[Any]:
        unfiltered, *others = super().choices(changelist)
        yield {**unfiltered, "display": _("Current students")}
        yield from others

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if (wanted := self.value()) in StudentStatus.values:
            return queryset.filter(student_status=wanted)
        if wanted in MemberState.values:
            # Release 1.0's addresses have these.
            queryset = queryset.filter(state=wanted)
        return queryset if wanted == "all" else queryset.filter(ended_at__isnull=wanted != "left")


class BatchFilter(admin.SimpleListFilter):
    title = _("batch")
    parameter_name = "batch"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        batches = [(str(batch.pk), batch.name) for batch in choices_for(request, Batch, model_admin.duties)]
        return [*batches, (NO_BATCH, _("In no batch"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if not (batch := self.value()):
            return queryset
        if batch not in dict(self.lookup_choices):
            return queryset.none()
        seats = Seat.objects.open().filter(student=OuterRef("user"), batch__institution=OuterRef("institution"))
        reserved = Reservation.objects.filter(membership=OuterRef("pk"))
        if batch == NO_BATCH:
            return queryset.filter(~Exists(seats), ~Exists(reserved))
        return queryset.filter(Exists(seats.filter(batch=UUID(batch))) | Exists(reserved.filter(batch=UUID(batch))))
