"""Certificates. An institution's admins see those earned through it."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminTextInputWidget

from core.admin import actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.filters import InUseFilter
from core.admin.pages import confirm_action, is_confirmed
from courses.certificates import awards
from courses.models import Certificate
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.models import Duty

EXPORT = {
    "name": _("Student"),
    "course_title": _("Course"),
    "completed_on": _("Completed on"),
    "code": _("Code"),
    "verification_url": _("Verify at"),
    "revoked_at": _("Revoked"),
}


class ReasonForm(forms.Form):
    reason = forms.CharField(label=_("Reason"), max_length=500, widget=UnfoldAdminTextInputWidget)


@admin.register(Certificate)
class CertificateAdmin(ListExportMixin, InstitutionScopedAdmin):
    duties = [Duty.ACADEMICS]
    empty_hint = _("A student earns one by completing a course that gives certificates.")
    list_display = ["name", "course_title", "state", "completed_on", "code", "issuer"]
    list_filter = [
        ("revoked_at", admin.EmptyFieldListFilter),
        ("course", InUseFilter),
        ("institution", ScopedFilter),
    ]
    search_fields = ["name", "user__search_text", "course_title", "code"]
    readonly_fields = ["course_title", "completed_on", "code", "issuer", "revoked_at", "revoke_reason"]
    fields = ["name", *readonly_fields]
    actions = ["revoke_selected", "reinstate_selected"]
    resource_classes = [columns(EXPORT)]

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def view_on_site(self, certificate: Certificate) -> str:
        return certificate.get_absolute_url()

    def update(self, request: HttpRequest, row: Certificate, values: dict[str, Any]) -> None:
        awards.correct_name(row, values.get("name", row.name), actor=actor_of(request))

    @display(description=_("state"), ordering="revoked_at", label={True: "success", False: "danger"})
    def state(self, certificate: Certificate) -> tuple[bool, str]:
        return certificate.is_valid, gettext("Valid") if certificate.is_valid else gettext("Revoked")

    @admin.action(description=_("Revoke"))
    def revoke_selected(self, request: HttpRequest, rows: QuerySet[Certificate]) -> HttpResponse | None:
        form = ReasonForm(request.POST if is_confirmed(request) else None)
        if not form.is_valid():
            consequence = _("Each one's public page will say that it is revoked. Its holder is mailed the reason.")
            return confirm_action(self, request, rows, _("Revoke"), consequence, form)
        reason, actor, done = form.cleaned_data["reason"], actor_of(request), gettext("Revoked: %(count)d.")
        self.apply_to_each(request, rows, lambda row: awards.revoke(row, reason, actor=actor), done)
        return None

    @admin.action(description=_("Make valid again"))
    def reinstate_selected(self, request: HttpRequest, rows: QuerySet[Certificate]) -> None:
        actor, done = actor_of(request), gettext("Valid again: %(count)d.")
        self.apply_to_each(request, rows, lambda row: awards.reinstate(row, actor=actor), done)
