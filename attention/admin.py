from collections import defaultdict
from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, reverse
from django.utils.translation import gettext_lazy as _

from attention import concerns, thresholds
from attention.models import Attention, Thresholds
from attention.views import listing
from core.admin import ReadOnlyMixin, actor_of
from core.admin.pages import admin_page
from core.lookups import fetch
from core.sorting import alphabetical
from institutions.admin.scope import InstitutionScopedAdmin
from institutions.errors import BatchNotFound
from institutions.models import Duty, Institution
from institutions.permissions import has_duty, institution_managed_by


@admin.register(Attention)
class AttentionAdmin(ReadOnlyMixin, InstitutionScopedAdmin):
    """One institution at a time, since each has its own thresholds."""

    duties = [Duty.ACADEMICS]
    institution_path = "pk"

    def get_urls(self) -> list[URLPattern]:
        return [self.route("", self.students, "changelist", "GET", "HEAD")]

    def students(self, request: HttpRequest) -> HttpResponse:
        actor = actor_of(request)
        institution = institution_managed_by(actor, request.GET.get("institution"), *self.duties)
        batches = institution.batches.existing().filter(is_active=True)
        batch = fetch(batches, BatchNotFound, pk=request.GET["batch"]) if request.GET.get("batch") else None
        context = listing(request, concerns.for_admin(institution, batch, actor=actor))
        shown = [concern.student for concern in context["page_obj"]]
        members = dict(institution.memberships.current().filter(user__in=shown).values_list("user", "pk"))
        guardians = defaultdict(list)
        for link in institution.guardianships.filter(ward__in=shown).order_by("created_at"):
            guardians[link.ward_id].append(link)
        return admin_page(
            self,
            request,
            "admin/attention/students.html",
            _("Needs attention"),
            rows=[(each, members.get(each.student.pk), guardians[each.student.pk]) for each in context["page_obj"]],
            institution=institution,
            institutions=Institution.objects.managed_by(actor, *self.duties),
            sees_guardians=has_duty(actor, institution, Duty.STUDENTS),
            batch=batch,
            batches=batches,
            thresholds=thresholds.thresholds_of(institution),
            **context,
        )


@admin.register(Thresholds)
class ThresholdsAdmin(InstitutionScopedAdmin):
    """Linked from the needs-attention list, which creates the `Thresholds` row."""

    duties = [Duty.ACADEMICS]
    list_display = ["__str__", *thresholds.LIMITS]
    list_select_related = ["institution"]
    ordering = [alphabetical("institution__name")]
    fieldsets = [
        (
            _("A student needs attention at"),
            {"fields": thresholds.LIMITS, "description": _("Leave one empty to switch that reason off.")},
        ),
        (_("How attendance is counted"), {"fields": thresholds.COUNTING}),
    ]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def update(self, request: HttpRequest, row: Thresholds, values: dict[str, Any]) -> None:
        thresholds.set_thresholds(row.institution, values, actor=actor_of(request))

    def response_post_save_change(self, request: HttpRequest, obj: Thresholds) -> Any:
        return redirect(f"{reverse('admin:attention_attention_changelist')}?institution={obj.institution_id}")
