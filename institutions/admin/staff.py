"""Teachers, office staff and admins on one page, with their duties."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from unfold.decorators import display
from unfold.widgets import UnfoldBooleanWidget

from core.admin import actor_of
from core.admin.exports import columns
from institutions.admin.members import ACCOUNT, EXPORT, FACTS, AdminAdmin, MemberForm, StateFilter, TeacherAdmin
from institutions.admin.scope import ScopedFilter
from institutions.members import invitations, memberships
from institutions.models import Duty, MemberRole, Membership, StaffMembership
from institutions.models.memberships import DUTY_ROLES, STAFF_ROLES

OPENS: dict[str, StrOrPromise] = {
    Duty.STUDENTS: _("Students, guardians, admissions, imports, batches and the office's messages."),
    Duty.MONEY: _("Fees, payments, bank statements and bank details."),
    Duty.ACADEMICS: _("Batches, timetables, attendance, holidays, courses and grades."),
}


class StaffForm(MemberForm):
    class Meta(MemberForm.Meta):
        widgets = {**MemberForm.Meta.widgets, **dict.fromkeys(Duty.values, UnfoldBooleanWidget)}
        help_texts: dict[str, Any] = {
            **OPENS,
            "role": _("Office staff have only their duties. A change of role signs them out."),
        }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance._state.adding and self.initial.get("role") not in STAFF_ROLES:
            self.initial["role"] = MemberRole.TEACHER


class RoleFilter(admin.ChoicesFieldListFilter):
    def choices(self, changelist: Any) -> Any:
        others = [label for role, label in MemberRole.choices if role not in STAFF_ROLES]
        return (choice for choice in super().choices(changelist) if choice["display"] not in others)


@admin.register(StaffMembership)
class StaffAdmin(AdminAdmin):
    empty_hint = _("Add your teachers, office staff and admins. Each is mailed an invitation.")
    roles = STAFF_ROLES
    form = StaffForm
    list_display = ["full_name", "role", "duty_names", "address", "last_sign_in", "institution", "badge"]
    list_filter = [("role", RoleFilter), StateFilter, ("institution", ScopedFilter)]
    resource_classes = [columns({**EXPORT, "role": _("Role"), **dict(Duty.choices), "department": _("Department")})]

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        duties = {"fields": Duty.values, "description": _("For office staff and teachers. An admin has them all.")}
        return [
            (None, {"fields": [*([] if obj else ["institution"]), *ACCOUNT, "role"]}),
            *([] if obj and obj.user == request.user else [(_("Duties"), duties)]),
            (_("Details"), {"fields": [*TeacherAdmin.details, *(FACTS if obj else [])]}),
        ]

    def formfield_for_choice_field(self, db_field: Any, request: HttpRequest, **kwargs: Any) -> Any:
        field = super().formfield_for_choice_field(db_field, request, **kwargs)
        field.choices = [(role.value, role.label) for role in STAFF_ROLES]
        return field

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Membership:
        duties, actor = {duty: values.pop(duty) for duty in Duty.values}, actor_of(request)
        member = invitations.take_in(values.pop("institution"), MemberRole(values.pop("role")), actor=actor, **values)
        return memberships.update_member(member, duties if member.role in DUTY_ROLES else {}, actor=actor)

    @display(description=_("duties"))
    def duty_names(self, member: Membership) -> str:
        if member.role == MemberRole.ADMIN:
            return str(_("All"))
        return ", ".join(str(duty.label) for duty in member.duties) or "-"
