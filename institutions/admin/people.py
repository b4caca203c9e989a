"""Everyone's accounts, for platform admins."""

from collections.abc import Callable
from functools import partial
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.views.main import SEARCH_VAR
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django_stubs_ext import StrOrPromise
from unfold.decorators import display
from unfold.widgets import UnfoldAdminPasswordWidget

from accounts.authentication import sign_ins
from accounts.credentials import two_factor, verification
from accounts.forms import NewPasswordField
from accounts.models import Role, Status, User
from core import jobs
from core.admin.base import OperationAdmin, actor_of
from core.admin.pages import confirm_action, is_confirmed
from institutions.members import people

TONES = {Status.ACTIVE: "success", Status.PENDING: "info", Status.INACTIVE: "warning", Status.SUSPENDED: "danger"}
PROFILE = ["phone", "gender", "date_of_birth", "address", "bio"]


class AccountForm(forms.ModelForm):
    def validate_unique(self) -> None:
        """The operation checks, since it takes an address from a deleted account."""


class PersonForm(AccountForm):
    class Meta:
        help_texts = {
            "email": _("A new address counts as unverified until its owner confirms it, or you do."),
            "role": _("Changing it signs the person out. Rights at an institution come from their membership of it."),
            "status": _("An inactive or suspended person is signed out at once, and cannot sign in."),
        }


class NewPersonForm(AccountForm):
    # Not named `password`, which a model form would copy to the model's field.
    first_password = NewPasswordField(label=_("Password"), required=False)

    class Meta:
        help_texts = {
            "username": _("For someone who has no email address."),
            "role": _("Rights at an institution come from a membership of it, added under Students or Admins."),
            "must_change_password": _("They choose their own password when they first sign in."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        password = self.fields["first_password"]
        password.widget = UnfoldAdminPasswordWidget({"autocomplete": "new-password"})
        password.help_text = _("Leave it empty to mail an invitation, with a link to choose one.")


class VerifiedFilter(admin.SimpleListFilter):
    title = _("email address")
    parameter_name = "verified"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Verified")), ("no", _("Not verified"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        return queryset.filter(email_verified_at__isnull=self.value() == "no") if self.value() else queryset


class DeletedFilter(admin.SimpleListFilter):
    """Until it is used, the list leaves deleted accounts out and a search finds them."""

    title = _("deleted")
    parameter_name = "deleted"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("yes", _("Deleted")), ("no", _("Not deleted"))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[User]) -> QuerySet[User]:
        if not self.value() and request.GET.get(SEARCH_VAR):
            return queryset
        return queryset.filter(deleted_at__isnull=self.value() != "yes")


@admin.register(User)
class PersonAdmin(OperationAdmin):
    list_display = ["name", "sign_in_name", "role", "state", "verified", "last_login"]
    list_filter = ["role", "status", VerifiedFilter, "has_two_factor", DeletedFilter]
    search_fields = ["search_text"]
    search_help_text = _("Name, email, username or id")
    ordering = ["-created_at"]
    actions = ["verify_addresses", "send_reset_links", "sign_out_everywhere", "reset_two_factor", "restore"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        rows = super().get_queryset(request)
        # Other pages' pickers and admin's search read this too, and offer no deleted account.
        if request.resolver_match and str(request.resolver_match.url_name).startswith("accounts_user_"):
            return rows.exclude(people.ERASED)
        return rows.filter(deleted_at=None)

    def has_change_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return self.allows(request) and not (obj and obj.deleted_at)

    def has_delete_permission(self, request: HttpRequest, obj: User | None = None) -> bool:
        return self.has_change_permission(request, obj)

    def get_fieldsets(self, request: HttpRequest, obj: User | None = None) -> Any:
        if obj is None:
            return [(None, {"fields": ["name", "email", "username", "role", "first_password", "must_change_password"]})]
        return [
            (None, {"fields": ["name", "email", "role", "status"]}),
            (_("Profile"), {"fields": PROFILE}),
            (_("Account"), {"fields": self.get_readonly_fields(request, obj)}),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: User | None = None) -> list[str]:
        if obj is None:
            return []
        return [
            *(["deleted_at"] if obj.deleted_at else []),
            "chosen_username",
            "card_id",
            "email_verified_at",
            "has_two_factor",
            "member_of",
            "devices",
            "last_login",
            "created_at",
        ]

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change=change, **{"form": PersonForm if obj else NewPersonForm, **kwargs})

    def lookup_allowed(self, lookup: str, value: str, request: HttpRequest | None = None) -> bool:
        # A filter such as ?password__startswith= would read out a hash, one character at a time.
        return "password" not in lookup and super().lookup_allowed(lookup, value, request)

    def create(self, request: HttpRequest, values: dict[str, Any]) -> User:
        password = values.pop("first_password") or None
        values["must_change_password"] &= password is not None
        return people.create_person(actor=actor_of(request), password=password, **values)

    def update(self, request: HttpRequest, row: User, values: dict[str, Any]) -> None:
        actor = actor_of(request)
        role, status = values.pop("role", None), values.pop("status", None)
        people.update_account(row, values, actor=actor)
        if status:
            people.change_status(row, Status(status), actor=actor)
        if role:
            people.change_role(row, Role(role), actor=actor)
            if role in (Role.STUDENT, Role.GUEST) and (count := row.courses_taught.count()):
                kept = ngettext(
                    "%(name)s still teaches %(count)d course, and sees its grades. To end that, change the teacher.",
                    "%(name)s still teaches %(count)d courses, and sees their grades. To end that, change the teacher.",
                    count,
                )
                messages.warning(request, kept % {"name": row, "count": count})

    def remove(self, request: HttpRequest, row: User) -> None:
        if not row.deleted_at:
            people.delete_account(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        # Deletion is soft, so none of the related rows that admin would list are going.
        kept = _("%(name)s: can no longer sign in, and leaves every institution. Progress and payments are kept.")
        return [kept % {"name": user} for user in objs], {_("people"): len(objs)}, set(), []

    @display(description=_("signs in as"), ordering="email")
    def sign_in_name(self, user: User) -> str | None:
        return user.sign_in_name

    @display(description=_("username"))
    def chosen_username(self, user: User) -> str:
        return user.chosen_username or "-"

    @display(description=_("status"), ordering="status", label=TONES | {"deleted": "danger"})
    def state(self, user: User) -> tuple[str, StrOrPromise]:
        return ("deleted", _("Deleted")) if user.deleted_at else (user.status, user.get_status_display())

    @display(description=_("verified"), ordering="email_verified_at", boolean=True)
    def verified(self, user: User) -> bool:
        return user.is_verified

    @display(description=_("member of"))
    def member_of(self, user: User) -> str:
        memberships = user.memberships.current().select_related("institution")
        lines = ((membership.institution, membership.get_role_display()) for membership in memberships)
        return format_html_join("", "<p>{} ({})</p>", lines) or "-"

    @display(description=_("devices signed in"))
    def devices(self, user: User) -> int:
        return user.sign_ins.live().count()

    @admin.action(description=_("Verify email address"))
    def verify_addresses(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        self._each(request, queryset, verification.mark_verified, _("Addresses verified: %(count)d."))

    @admin.action(description=_("Send a password reset link"))
    def send_reset_links(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        with jobs.acting_on(len(queryset)):
            self._each(
                request,
                queryset,
                people.send_reset_link,
                _("Reset links queued: %(count)d. One that fails shows under Background jobs."),
            )

    @admin.action(description=_("Sign out everywhere"))
    def sign_out_everywhere(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        self._each(request, queryset, sign_ins.sign_out_everywhere, _("People signed out: %(count)d."))

    @admin.action(description=_("Reset two-factor sign-in"))
    def reset_two_factor(self, request: HttpRequest, queryset: QuerySet[User]) -> HttpResponse | None:
        if not is_confirmed(request):
            consequence = _("A password alone will open these accounts. Make sure that you know who is asking.")
            return confirm_action(self, request, queryset, _("Reset two-factor sign-in"), consequence)
        self._each(request, queryset, two_factor.reset, _("Two-factor sign-ins reset: %(count)d."))
        return None

    @admin.action(description=_("Restore a deleted account"))
    def restore(self, request: HttpRequest, queryset: QuerySet[User]) -> None:
        def restore_one(user: User, actor: User) -> None:
            people.restore_account(user, actor=actor)
            if user.has_usable_password() and not user.sign_in_name:
                advice = _("The address of %(name)s has gone to a new account. Give them another, to sign in with.")
                messages.warning(request, advice % {"name": user})

        self._each(request, queryset, restore_one, _("Restored: %(count)d. Their institutions can take them back."))

    def _each(self, request: HttpRequest, rows: QuerySet[User], act: Callable[..., None], done: StrOrPromise) -> None:
        self.apply_to_each(request, rows, partial(act, actor=actor_of(request)), str(done))
