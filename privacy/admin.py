from typing import Any

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.translation import gettext_lazy as _
from unfold.decorators import display
from unfold.widgets import UnfoldAdminTextInputWidget

from accounts.models import User
from core.admin.base import OperationAdmin, actor_of
from core.admin.pages import admin_page
from core.errors import DomainError, Invalid
from core.forms import show_error
from core.lookups import fetch
from privacy import erasure, mentions
from privacy.aliases import accounts_left_behind, is_unused
from privacy.models import ErasureRequest
from privacy.personal_data import PERSONAL_DATA, Erased
from scheduling.models import Timetable

TONES = {"pending": "warning", "erased": "success", "declined": "danger", "withdrawn": "info"}


class NewRequestForm(forms.ModelForm):
    person = forms.CharField(
        label=_("Person"),
        max_length=255,
        widget=UnfoldAdminTextInputWidget,
        help_text=_("Their email address, username or id. A deleted account is found too. You confirm it next."),
    )


class DeclineForm(forms.Form):
    reason = forms.CharField(
        label=_("Reason for declining"), max_length=500, required=False, widget=UnfoldAdminTextInputWidget
    )


@admin.register(ErasureRequest)
class ErasureRequestAdmin(OperationAdmin):
    empty_hint = _("When someone asks for their personal data to be erased, the request waits here.")
    list_display = ["user", "state", "created_at", "decided_by", "decided_at"]
    list_filter = ["status"]
    list_select_related = ["user", "decided_by"]
    form, fields = NewRequestForm, ["person"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def create(self, request: HttpRequest, values: dict[str, Any]) -> ErasureRequest:
        if (user := User.objects.known_as(values["person"]).first()) is None:
            raise Invalid(_("There is no such person."), "person")
        return erasure.ask(user, actor=actor_of(request))

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: str | None = None) -> HttpResponse:
        return redirect("admin:privacy_erasurerequest_change", obj.pk)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        if not self.allows(request):
            raise PermissionDenied
        asked, decision = fetch(ErasureRequest.objects.all(), pk=object_id), request.POST.get("decision")
        form = DeclineForm(request.POST if decision in ("erase", "decline") else None)
        if form.is_valid():
            try:
                if decision == "erase":
                    erasure.erase(asked, actor=actor_of(request))
                    messages.success(request, _("The person’s data has been erased."))
                else:
                    erasure.decline(asked, form.cleaned_data["reason"], actor=actor_of(request))
                    messages.success(request, _("The request was declined."))
                return redirect("admin:privacy_erasurerequest_changelist")
            except DomainError as error:
                show_error(form, error)
                asked = ErasureRequest.objects.get(pk=asked.pk)
        effects = _effects(asked.user) if asked.status == ErasureRequest.Status.PENDING else {}
        title = _("Erasure request")
        return admin_page(self, request, "admin/privacy/request.html", title, asked=asked, form=form, **effects)

    @display(description=_("status"), ordering="status", label=TONES)
    def state(self, asked: ErasureRequest) -> tuple[str, str]:
        return asked.status, asked.get_status_display()


def _effects(user: User) -> dict[str, Any]:
    counted: dict[bool, dict[str, int]] = {True: {}, False: {}}
    for data in PERSONAL_DATA:
        if data.title and (count := data.rows_of(user).count()):
            counted[isinstance(data, Erased)][str(data.title)] = count
    return {
        "erased": counted[True],
        "kept": counted[False],
        "unpaid": user.dues.unpaid().count(),
        "taught": Timetable.objects.filter(teacher=user, batch__deleted_at=None).count(),
        "wards": user.ward_links.current().count(),
        "accounts": [account for account in accounts_left_behind(user) if not is_unused(account)],
        "statements": mentions.statements_naming(user),
    }
