"""The one list of an institution's students, and the way to each one's profile."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import admin, messages
from django.db.models import Case, QuerySet, When
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.html import escape, format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise
from unfold.decorators import display

from core.admin import actor_of
from core.admin.pages import admin_page, confirm_action, is_confirmed
from core.sorting import alphabetical
from institutions import seats
from institutions.admin.members import ACTIONS, MemberAdmin
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter, choices_for
from institutions.admin.seats import BatchChoiceForm, with_room
from institutions.admin.wards import tell_of_siblings
from institutions.imports.resources import StudentResource
from institutions.members import memberships
from institutions.models import Batch, Institution, MemberRole, Membership, StudentMembership
from institutions.permissions import is_admin, is_admin_somewhere, managed_ids
from institutions.students import enrolling, status
from institutions.students.search import matching_students
from students import adding, families, listing, panels
from students.admin.actions import PAGES, StatusForm
from students.admin.filters import BatchFilter, StatusFilter
from students.admin.forms import ACCOUNT, GUARDIAN, GUARDIANS, ChangeStudentForm, NewStudentForm, new_student
from students.permissions import DUTIES, Right
from students.profiles import find_profile

EDITORS = DUTIES[Right.EDIT]
BY_NAME = alphabetical(Case(When(is_accepted=True, then="user__name"), default="listed_name"))


def _about_numbers(institutions: list[Institution]) -> StrOrPromise:
    if len(institutions) != 1:
        return _("Left empty, a school's student gets the next one.")
    if not institutions[0].is_school:
        return ""
    # Admin does not escape help.
    number = escape(enrolling.next_admission_number(institutions[0]))
    return _("Leave it empty for the next one: %(number)s.") % {"number": number}


@admin.register(StudentMembership)
class StudentAdmin(MemberAdmin):
    empty_hint = _("Add students one by one, or import a spreadsheet of them.")
    role, details = MemberRole.STUDENT, ["department", "year"]
    duties = list(DUTIES[Right.BASICS])
    form: Any = ChangeStudentForm
    list_display = ["full_name", "admission", "roll", "batches", "guardian", "institution", "badge", "sign_in"]
    list_filter = [StatusFilter, BatchFilter, ("institution", ScopedFilter)]
    search_help_text = _("Name, admission number, guardian or phone")
    ordering = [BY_NAME]
    change_list_template = "admin/students/list.html"
    actions = ["change_status", "add_to_batch", *ACTIONS]
    resource_classes = [StudentResource]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        # Unlike the other members' pages, this one keeps those who have left.
        rows: Any = InstitutionScopedAdmin.get_queryset(self, request)
        return listing.in_full(rows.students().with_state().with_status())

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> tuple[Any, bool]:
        return matching_students(queryset, search_term), False

    def has_add_permission(self, request: HttpRequest) -> bool:
        return is_admin_somewhere(request, *EDITORS)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        if obj is None or actor_of(request).is_platform_admin:
            return self.has_add_permission(request)
        return obj.institution_id in managed_ids(request, *EDITORS)

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        return super().get_actions(request) if self.has_change_permission(request) else {}

    def get_urls(self) -> list[Any]:
        forms = {"edit": self.edit_page} | {name: page.as_view(page=self) for name, page in PAGES.items()}
        return [
            self.route("print/", self.print_page, "print", "GET"),
            *(self.route(f"<uuid:student_id>/{name}/", view, name, "GET", "POST") for name, view in forms.items()),
            *super().get_urls(),
        ]

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> HttpResponse:
        """The profile. Release 1.0 had the form here, so a form that is sent here is still saved."""
        if request.method == "POST" or self.get_object(request, object_id) is None:
            return super().change_view(request, object_id, *args, **kwargs)
        profile = find_profile(actor_of(request), object_id, in_office=True)
        context = panels.page_context(profile, request)
        return admin_page(self, request, "admin/students/profile.html", profile.student.person.name, **context)

    def edit_page(self, request: HttpRequest, student_id: UUID) -> HttpResponse:
        profile = find_profile(actor_of(request), student_id, in_office=True)
        profile.require(Right.EDIT)
        context = {"title": profile.student.person.name, "show_save_and_continue": False}
        return self.changeform_view(request, str(student_id), extra_context=context)

    def print_page(self, request: HttpRequest) -> HttpResponse:
        batches: Any = choices_for(request, Batch, self.duties)
        rows = batches.filter(is_active=True).with_seats_taken().select_related("institution")
        with_cards = set(choices_for(request, Institution, list(EDITORS)).values_list("pk", flat=True))
        context = {"batches": rows, "with_cards": with_cards, "is_mixed": len({row.institution for row in rows}) > 1}
        return admin_page(self, request, "admin/students/print.html", _("Class lists and id cards"), **context)

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj:
            role = ["role"] if is_admin(actor_of(request), obj.institution) and not obj.ended_at else []
            return [(None, {"fields": [*ACCOUNT, *enrolling.NUMBERS, *self.details, *role]})]
        titles = dict(zip(GUARDIANS, [_("Guardian"), _("Second guardian")], strict=True))
        first = None, {"fields": ["institution", *ACCOUNT[:3], *enrolling.NUMBERS, "batch"]}
        family = [(title, {"fields": [f"{prefix}_{name}" for name in GUARDIAN]}) for prefix, title in titles.items()]
        own = _("The student's own details"), {"fields": ["email", "no_invitation", "phone", "address", *self.details]}
        is_school = choices_for(request, Institution, list(EDITORS)).filter(is_school=True).exists()
        return [first, *family, own] if is_school else [first, own, *family]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["role"] if obj and obj.user == request.user else []

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        if obj:
            return super().get_form(request, obj, change=change, **kwargs)
        form = super().get_form(request, obj, change=change, **{**kwargs, "form": NewStudentForm})
        fields, institutions = form.base_fields, choices_for(request, Institution, list(EDITORS))
        batches: Any = choices_for(request, Batch, list(EDITORS))
        fields["institution"].queryset = institutions
        fields["batch"].queryset = batches.filter(is_active=True).with_seats_taken()
        fields["batch"].label_from_instance = with_room
        if len(offered := institutions[:2]) == 1:
            fields["institution"].initial = offered[0].pk
        fields["admission_number"].help_text = _about_numbers(list(offered))
        return form

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Membership:
        details = {name: values[name] for name in self.details}
        options = {"actor": actor_of(request), "invite": not values["no_invitation"]}
        student = adding.add_student(values["institution"], new_student(values), **options, **details)
        for link in families.guardians_of(student):
            tell_of_siblings(request, link)
        namesakes = student.institution.memberships.students().filter(is_accepted=True, user__name=values["name"])
        if namesakes.exclude(pk=student.pk).exists():
            messages.warning(request, _("Another student has the same name. Check that they are two people."))
        return student

    def update(self, request: HttpRequest, row: Membership, values: dict[str, Any]) -> None:
        own = {name: values.pop(name) for name in (*ACCOUNT, *enrolling.NUMBERS) if name in values}
        enrolling.update_student(row, own, actor=actor_of(request))
        memberships.update_member(row, values, actor=actor_of(request))

    def response_post_save_add(self, request: HttpRequest, obj: Membership) -> HttpResponse:
        return redirect("admin:institutions_studentmembership_change", obj.pk)

    def response_change(self, request: HttpRequest, obj: Membership) -> HttpResponse:
        if obj.role != MemberRole.STUDENT:
            return super().response_change(request, obj)
        messages.success(request, _("The details are saved."))
        return redirect("admin:institutions_studentmembership_change", obj.pk)

    @display(description=_("name"), ordering=BY_NAME)
    def full_name(self, member: Membership) -> str:
        return member.person.name

    @display(description=_("admission no."), ordering=alphabetical("admission_number"))
    def admission(self, student: Membership) -> str:
        return student.admission_number

    @display(description=_("roll no."), ordering=alphabetical("roll_number"))
    def roll(self, student: Membership) -> str:
        return student.roll_number

    @display(description=_("class"))
    def batches(self, student: Membership) -> str:
        return ", ".join(batch.name for batch in listing.batches_of(student))

    @display(description=_("guardian"))
    def guardian(self, student: Membership) -> str:
        if (link := listing.first_contact(student)) is None:
            return ""
        if not link.number:
            return f"{link} {link.phone}"
        markup = '<span><bdi>{}</bdi> <a class="staff-link whitespace-nowrap" dir="ltr" href="tel:{}">{}</a></span>'
        return format_html(markup, link, link.number, link.phone)

    @display(description=_("status"), ordering="student_status", label=listing.TONES)
    def badge(self, member: Any) -> tuple[str, StrOrPromise]:
        return member.status, member.status.label

    @display(description=_("sign-in"))
    def sign_in(self, student: Membership) -> str:
        return format_html(
            '<span class="staff-muted whitespace-nowrap">{}</span>', listing.sign_in_remark(student) or _("Has one")
        )

    @admin.action(description=_("Change status"))
    def change_status(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        form = StatusForm(request.POST if is_confirmed(request) else None)
        if not form.is_valid():
            consequence = _("Anyone who has the new status already is left as they are.")
            return confirm_action(self, request, rows, _("Change status"), consequence, form)
        change = partial(status.set_status, actor=actor_of(request), **form.cleaned_data)
        self.apply_to_each(request, rows, change, str(_("Students who now have that status: %(count)d.")))
        return None

    @admin.action(description=_("Add to a batch"))
    def add_to_batch(self, request: HttpRequest, rows: QuerySet[Any]) -> HttpResponse | None:
        form = BatchChoiceForm(request, rows.values("institution"))
        if not form.is_valid():
            return confirm_action(self, request, rows, _("Add to a batch"), _("They keep their other batches."), form)
        batch, actor, done = form.cleaned_data["batch"], actor_of(request), _("Seats taken: %(count)d.")
        self.apply_to_each(request, rows, lambda member: seats.take_seat(batch, member.user, actor=actor), str(done))
        return None
