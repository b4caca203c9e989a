"""The base of the pages for students and staff, and the lists of teachers alone and of admins alone."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import format_html_join
from django.utils.timezone import localtime
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from unfold.decorators import display
from unfold.widgets import UnfoldAdminEmailInputWidget, UnfoldAdminSelectWidget, UnfoldAdminTextInputWidget

from core import jobs
from core.admin import actor_of
from core.admin.exports import ListExportMixin, columns
from core.admin.pages import confirm_action, is_confirmed
from core.sorting import alphabetical
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.members import admins, invitations, memberships, people, suspension
from institutions.models import (
    AdminMembership,
    MemberRole,
    Membership,
    TeacherMembership,
)
from institutions.models.memberships import HONORIFICS, MemberState
from institutions.permissions import controls_account

TONES = {MemberState.ACTIVE: "success", MemberState.PENDING: "warning", MemberState.SUSPENDED: "danger"}
ACCOUNT = ["name", "email", "phone"]
FACTS = ["institution", "card_id", "status", "last_sign_in", "history"]
EVENTS_SHOWN = 20
EXPORT = {
    "user__name": _("Name"),
    "user__email": _("Email"),
    "user__card_id": _("Id"),
    "user__phone": _("Phone"),
    "institution__name": _("Institution"),
    "state": _("Status"),
}
ACTIONS = ["resend_credentials", "suspend", "reinstate", "dismiss"]
#: The query string of the admins who have proved their address and wait for a decision.
TO_APPROVE = {"is_confirmed__exact": 0, "user__awaiting_approval__exact": 1}


class MemberForm(forms.ModelForm):
    name = forms.CharField(label=_("Full name"), max_length=255, widget=UnfoldAdminTextInputWidget)
    email = forms.EmailField(label=_("Email"), max_length=255, widget=UnfoldAdminEmailInputWidget)
    phone = forms.CharField(label=_("Phone"), max_length=30, required=False, widget=UnfoldAdminTextInputWidget)

    #: Whether the admin may change the account, and not only the membership.
    may_edit_account = True

    class Meta:
        widgets = {"honorific": UnfoldAdminSelectWidget(choices=[(word, word) for word in ["", *HONORIFICS]])}
        help_texts = {"role": _("Changing it signs them out, and ends a student's seats.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance._state.adding:
            self.fields["email"].help_text = _("They are mailed an activation link and a first password.")
            return
        self.fields["email"].required = False
        for name in ACCOUNT:
            self.initial[name] = getattr(self.instance.user, name)
            self.fields[name].disabled = not self.may_edit_account
        if not self.may_edit_account:
            self.fields["name"].help_text = _("This account is not your institution's alone, so these three are fixed.")


class DismissalForm(forms.Form):
    with_account = forms.TypedChoiceField(
        label=_("Their accounts"),
        choices=[("no", _("Keep them")), ("yes", _("Delete those that are this institution's alone"))],
        coerce=lambda word: word == "yes",
        widget=UnfoldAdminSelectWidget,
    )


class StateFilter(admin.SimpleListFilter):
    title = _("status")
    parameter_name = "state"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return list(MemberState.choices)

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        return queryset.filter(state=self.value()) if self.value() in MemberState.values else queryset


class MemberAdmin(ListExportMixin, InstitutionScopedAdmin):
    role: MemberRole
    #: For a page that lists several.
    roles: Sequence[MemberRole] = ()
    #: The membership's fields that suit this role.
    details: list[str] = []

    form = MemberForm
    list_filter: Any = [StateFilter, ("institution", ScopedFilter)]
    search_fields = ["user__search_text"]
    search_help_text = _("Name, email or id")
    ordering = [alphabetical("user__name")]
    actions = ACTIONS

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        rows: Any = super().get_queryset(request)
        return (
            rows.current().filter(role__in=self.roles or [self.role]).with_state().select_related("user", "institution")
        )

    def get_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj is None:
            return ["institution", *ACCOUNT, *self.details]
        return [*ACCOUNT, *self.details, "role", *FACTS]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        if obj is None:
            return []
        return [*FACTS, *(["role"] if obj.user == request.user else [])]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        form = super().get_form(request, obj, change=change, **kwargs)
        form.may_edit_account = obj is None or controls_account(actor_of(request), obj.user)
        return form

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        if db_field.name == "role":
            kwargs["choices"] = [choice for choice in MemberRole.choices if choice[0] != MemberRole.GUEST]
        return super().formfield_for_choice_field(db_field, request, **kwargs)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Membership:
        return invitations.take_in(values.pop("institution"), self.role, actor=actor_of(request), **values)

    def update(self, request: HttpRequest, row: Membership, values: dict[str, Any]) -> None:
        if account := {name: values.pop(name) for name in ACCOUNT if name in values}:
            people.update_account(row.user, account, actor=actor_of(request))
        memberships.update_member(row, values, actor=actor_of(request))

    def response_change(self, request: HttpRequest, obj: Membership) -> HttpResponse:
        if "_continue" not in request.POST or self.get_queryset(request).filter(pk=obj.pk).exists():
            return super().response_change(request, obj)
        # Their new role has moved them to another list.
        super().response_change(request, obj)
        page = "student" if obj.role == MemberRole.STUDENT else "staff"
        return redirect(f"admin:institutions_{page}membership_change", obj.pk)

    @display(description=_("name"), ordering="user__name")
    def full_name(self, member: Membership) -> str:
        return f"{member.honorific} {member.user.name}".strip()

    @display(description=_("email"), ordering="user__email")
    def address(self, member: Membership) -> str | None:
        return member.user.email

    @display(description=_("id"), ordering="user__card_id")
    def card_id(self, member: Membership) -> str:
        return member.user.card_id or "-"

    @display(description=_("status"), ordering="state", label=TONES)
    def badge(self, member: Any) -> tuple[str, StrOrPromise]:
        return member.state, MemberState(member.state).label

    @display(description=_("status"))
    def status(self, member: Any) -> StrOrPromise:
        if member.state != MemberState.PENDING:
            return MemberState(member.state).label
        return _("Waiting for approval") if member.user.is_verified else _("Has not confirmed their address")

    @display(description=_("last signed in"), ordering="user__last_login")
    def last_sign_in(self, member: Membership) -> str:
        moment = member.user.last_login
        return date_format(localtime(moment, member.institution.zone)) if moment else "-"

    @display(description=_("history"))
    def history(self, member: Membership) -> str:
        lines = (
            (
                date_format(localtime(event.created_at, member.institution.zone)),
                reverse("admin:core_auditevent_change", args=[event.pk]),
                event,
            )
            for event in memberships.history_of(member)[:EVENTS_SHOWN]
        )
        return format_html_join("", '<div>{}: <a class="staff-link" href="{}">{}</a></div>', lines) or "-"

    @admin.action(description=_("Resend sign-in details"))
    def resend_credentials(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        with jobs.acting_on(len(rows)):
            self._each(
                request, rows, invitations.resend_credentials, _("Queued: %(count)d. Sent shows what becomes of each.")
            )

    @admin.action(description=_("Suspend"))
    def suspend(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        self._each(request, rows, suspension.suspend_member, _("Suspended: %(count)d."))

    @admin.action(description=_("Reinstate"))
    def reinstate(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        self._each(request, rows, suspension.reinstate_member, _("Reinstated: %(count)d."))

    @admin.action(description=_("Remove from the institution"))
    def dismiss(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        form = DismissalForm(request.POST if is_confirmed(request) else None)
        if not form.is_valid():
            warning = _("They lose their seats and the institution's courses. Progress and attendance are kept.")
            return confirm_action(self, request, rows, _("Remove from the institution"), warning, form)
        self._each(request, rows, partial(suspension.dismiss_member, **form.cleaned_data), _("Removed: %(count)d."))
        return None

    def _each(self, request: HttpRequest, rows: QuerySet[Any], act: Callable[..., Any], done: StrOrPromise) -> None:
        self.apply_to_each(request, rows, partial(act, actor=actor_of(request)), str(done))


@admin.register(TeacherMembership)
class TeacherAdmin(MemberAdmin):
    empty_hint = _("Teachers can be given a batch. Each is mailed an invitation.")
    role, details = MemberRole.TEACHER, ["honorific", "department", "specialization"]
    list_display = ["full_name", "address", "card_id", "department", "institution", "badge"]
    resource_classes = [columns({**EXPORT, "department": _("Department"), "specialization": _("Specialisation")})]


@admin.register(AdminMembership)
class AdminAdmin(MemberAdmin):
    empty_hint = _("An admin runs one institution, and sees no other. Each is mailed an invitation.")
    role = MemberRole.ADMIN
    list_display: Any = ["full_name", "address", "last_sign_in", "institution", "badge"]
    actions = ["approve", *ACTIONS]
    resource_classes = [columns(EXPORT)]

    def lookup_allowed(self, lookup: str, value: str, request: Any = None) -> bool:
        return lookup in TO_APPROVE or super().lookup_allowed(lookup, value, request)

    @admin.action(description=_("Approve"))
    def approve(self, request: HttpRequest, rows: QuerySet[Any]) -> None:
        with jobs.acting_on(len(rows)):
            self._each(request, rows, admins.approve_admin, _("Approved: %(count)d."))
