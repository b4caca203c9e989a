from typing import Any

from django.contrib import admin
from django.db.models import Prefetch, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from core.admin import ReadOnlyMixin, actor_of
from core.lookups import fetch
from institutions.admin.scope import ScopedFilter
from institutions.errors import BatchNotFound
from institutions.models import Batch, Duty
from scheduling import guests
from scheduling.admin.base import QueueAdmin
from scheduling.models import Guest
from scheduling.views.batches import warn_of_clashes


@admin.register(Guest)
class GuestAdmin(ReadOnlyMixin, QueueAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("People who sign up through a school app wait here for you to make them students.")
    list_display = ["user", "contact", "institution", "decision"]
    list_display_links = None
    list_filter = [("institution", ScopedFilter)]
    list_select_related = ["user", "institution"]
    search_fields = ["user__search_text"]
    fields = ["user", "contact", "institution", "decision"]
    ordering = ["created_at"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Guest]:
        open_batches = Prefetch("institution__batches", Batch.objects.existing().filter(is_active=True))
        return super().get_queryset(request).filter(pk__in=guests.waiting()).prefetch_related(open_batches)

    def decide(self, request: HttpRequest, row: Guest, approve: bool) -> str:
        if not approve:
            guests.decline_guest(row, actor=actor_of(request))
            return _("%(name)s was turned down.") % {"name": row.user}
        chosen = request.POST.get(f"batch-{row.pk}")
        batch = fetch(row.institution.batches, BatchNotFound, pk=chosen) if chosen else None
        guests.approve_guest(row, batch, actor=actor_of(request))
        if batch:
            warn_of_clashes(request, batch, row.user)
        return _("%(name)s is now a student.") % {"name": row.user}

    @admin.display(description=_("contact"))
    def contact(self, guest: Guest) -> str:
        user = guest.user
        address = user.email if user.is_verified else _("%(email)s (not verified)") % {"email": user.email}
        return " · ".join(filter(None, [address, user.phone]))

    @admin.display(description=_("decision"))
    def decision(self, guest: Any) -> str:
        return self.buttons(guest, batches=guest.institution.batches.all())
