from typing import Any

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.formats import date_format
from django.utils.html import escape, format_html, format_html_join
from django.utils.translation import gettext_lazy as _
from unfold import widgets
from unfold.decorators import display

from accounts.models import Gender, User
from core import jobs
from core.admin import actor_of
from core.admin.exports import ListExportMixin
from core.admin.pages import confirm_action, is_confirmed
from core.errors import DomainError, Invalid, NotFound
from core.lookups import fetch
from core.phones import require_number
from core.sorting import alphabetical
from institutions.admin.scope import InstitutionScopedAdmin, ScopedFilter
from institutions.imports.resources import WardResource
from institutions.imports.wards import WardFormImporter
from institutions.models import Duty, Guardianship, Institution, Membership, Relation, WardEnrollment, WardStatus
from institutions.students import guardians, slips, wards

STUDENT = ["first_name", "last_name", "date_of_birth", "gender", "email", "phone", "address"]
GUARDIAN = ["guardian_first_name", "guardian_last_name", "guardian_email", "guardian_phone", "relation"]
TONES = {WardStatus.ACTIVE: "success", WardStatus.PENDING: "warning", WardStatus.GRADUATED: "info"}


def text(label: Any, **options: Any) -> forms.CharField:
    return forms.CharField(label=label, widget=widgets.UnfoldAdminTextInputWidget, **options)


def choice(label: Any, choices: Any, **options: Any) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=choices, widget=widgets.UnfoldAdminSelectWidget, **options)


def _student_link(child: User, institution: Institution) -> str:
    """Django would link to the account, which only a platform admin can open."""
    membership = institution.memberships.students().filter(user=child).first()
    if membership is None:
        return child.name
    address = reverse("admin:institutions_studentmembership_change", args=[membership.pk])
    return format_html('<a class="staff-link" href="{}">{}</a>', address, child)


def _guardian_link(link: Guardianship) -> str:
    address = reverse("admin:institutions_guardianship_change", args=[link.pk])
    return format_html('<a class="staff-link" href="{}">{}</a>', address, link)


def tell_of_siblings(request: HttpRequest, link: Guardianship) -> None:
    """A mistyped number may be another family's."""
    if not link.guardian.email and (names := _other_wards(link, link.guardian)):
        news = _("Whoever signs in with %(number)s also sees %(names)s.")
        messages.info(request, news % {"number": link.number, "names": names})


def _other_wards(link: Guardianship, guardian: User) -> str:
    links = Guardianship.objects.current().filter(institution=link.institution_id, guardian=guardian)
    others = links.exclude(pk=link.pk).order_by(alphabetical("ward__name"))
    return ", ".join(others.values_list("ward__name", flat=True))


class NewWardForm(forms.ModelForm):
    """Its fields are named as the import's columns, whose rules it shares."""

    first_name = text(_("First name"))
    last_name = text(_("Last name"))
    date_of_birth = forms.DateField(
        label=_("Date of birth"), widget=widgets.UnfoldAdminTextInputWidget({"type": "date"})
    )
    gender = choice(_("Gender"), [("", _("Not given")), *Gender.choices], required=False)
    email = text(_("Email"), required=False, help_text=_("Only if the child has an address of their own."))
    phone = text(_("Phone"), required=False)
    address = text(_("Address"), required=False)
    academic_year = text(_("Academic year"), max_length=9, help_text=_("Such as 2026-2027."))
    guardian_first_name = text(_("First name"))
    guardian_last_name = text(_("Last name"))
    guardian_email = text(_("Email"), required=False, help_text=_("The child's temporary credentials are sent here."))
    guardian_phone = text(
        _("Phone"), required=False, help_text=_("A guardian with no email gets texts here, and signs in with it.")
    )
    relation = choice(_("Relation"), Relation.choices, initial=Relation.GUARDIAN)


class StatusForm(forms.Form):
    status = choice(_("Status"), WardStatus.choices)


class GuardianForm(forms.ModelForm):
    email = forms.EmailField(
        label=_("Email"),
        max_length=255,
        required=False,
        help_text=_("Changing it passes this child to the account at the new address, with any waiting credentials."),
        widget=widgets.UnfoldAdminEmailInputWidget,
    )
    for_siblings = forms.BooleanField(
        label=_("Change it for their other children too"),
        required=False,
        initial=True,
        widget=widgets.UnfoldBooleanWidget,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance._state.adding:
            self.fields["email"].help_text = _("Give an email address, a phone number or both.")
            self.fields["phone"].help_text = _("A guardian with no email gets texts here, and signs in with it.")
            return
        self.initial["email"] = self.instance.guardian.email
        names = ", ".join(str(each.ward) for each in guardians.links_to_siblings(self.instance))
        # Admin does not escape help.
        self.fields["for_siblings"].help_text = escape(names)
        if self.instance.phone and not self.instance.number:
            self.fields["phone"].help_text = _("This cannot be read as a number, so it gets no texts.")
        elif not self.instance.guardian.email:
            self.fields["phone"].help_text = _(
                "They sign in with this. Changing it passes this child to the new number."
            )


@admin.register(WardEnrollment)
class WardAdmin(ListExportMixin, InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("A ward is a child whose sign-in goes to a guardian. Add one, or import a list.")
    list_display = ["student", "username", "grade_level", "academic_year", "guardian", "institution", "state"]
    list_filter = ["status", "academic_year", "grade_level", ("institution", ScopedFilter)]
    search_fields = ["student__search_text"]
    ordering = ["-student_id"]
    actions = ["change_status", "resend_credentials"]
    resource_classes = [WardResource]
    change_list_template = "admin/imports/ward_list.html"

    def get_queryset(self, request: HttpRequest) -> QuerySet[WardEnrollment]:
        rows: Any = super().get_queryset(request)
        return rows.existing().select_related("student", "guardianship__guardian", "institution")

    def get_form(self, request: HttpRequest, obj: Any = None, change: bool = False, **kwargs: Any) -> Any:
        return super().get_form(request, obj, change, **(kwargs if obj else {**kwargs, "form": NewWardForm}))

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        if obj:
            return [(None, {"fields": [*self.get_readonly_fields(request, obj), *wards.EDITABLE]})]
        return [
            (None, {"fields": ["institution", "grade_level", "academic_year"]}),
            (_("Student"), {"fields": STUDENT}),
            (_("Guardian"), {"fields": GUARDIAN}),
        ]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return (
            ["profile", "born", "username", "guardian", "other_guardians", "institution", "academic_year"]
            if obj
            else []
        )

    def create(self, request: HttpRequest, values: dict[str, Any]) -> WardEnrollment:
        institution = values.pop("institution")
        require_number(values["guardian_phone"], institution.country, "guardian_phone")
        importer = WardFormImporter.of_entries(institution, [{key: str(value) for key, value in values.items()}])
        step = importer.commit_one(actor=actor_of(request))
        enrollment = importer.receipts[step.row.line].enrollment
        tell_of_siblings(request, enrollment.guardianship)
        return enrollment

    def update(self, request: HttpRequest, row: WardEnrollment, values: dict[str, Any]) -> None:
        wards.update_enrollment(row, values, actor=actor_of(request))

    def remove(self, request: HttpRequest, row: WardEnrollment) -> None:
        wards.delete_enrollment(row, actor=actor_of(request))

    @admin.action(description=_("Change status"))
    def change_status(self, request: HttpRequest, rows: QuerySet[WardEnrollment]) -> HttpResponse | None:
        form = StatusForm(request.POST if is_confirmed(request) else None)
        if not form.is_valid():
            consequence = _(
                "The current year gives a student's status. Leaving ends their seats and closes the courses."
            )
            return confirm_action(self, request, rows, _("Change status"), consequence, form)
        actor, done = actor_of(request), str(_("Statuses changed: %(count)d."))
        self.apply_to_each(
            request, rows, lambda row: wards.update_enrollment(row, form.cleaned_data, actor=actor), done
        )
        return None

    @admin.action(description=_("Resend credentials"))
    def resend_credentials(self, request: HttpRequest, rows: QuerySet[WardEnrollment]) -> HttpResponse | None:
        if not is_confirmed(request):
            consequence = _("Each guardian gets a new temporary code and password. Earlier ones stop working.")
            return confirm_action(self, request, rows, _("Resend credentials"), consequence)
        actor, done = actor_of(request), str(_("Credentials queued: %(count)d. Sent shows what becomes of each."))
        with jobs.acting_on(len(rows)):
            self.apply_to_each(request, rows, lambda row: wards.resend_credentials(row, actor=actor), done)
        return None

    @admin.display(description=_("student"))
    def profile(self, row: WardEnrollment) -> str:
        return _student_link(row.student, row.institution)

    @admin.display(description=_("date of birth"))
    def born(self, row: WardEnrollment) -> str:
        return date_format(row.student.date_of_birth) if row.student.date_of_birth else ""

    @admin.display(description=_("username"))
    def username(self, row: WardEnrollment) -> Any:
        return row.student.chosen_username or _("Not chosen yet")

    @admin.display(description=_("guardian"))
    def guardian(self, row: WardEnrollment) -> str:
        return _guardian_link(row.guardianship)

    @admin.display(description=_("other guardians"))
    def other_guardians(self, row: WardEnrollment) -> str:
        others = row.institution.guardianships.filter(ward=row.student_id).exclude(pk=row.guardianship_id)
        return format_html(
            '{}<a class="staff-link" href="{}?enrollment={}">{}</a>',
            format_html_join("", "{}<br>", ([_guardian_link(link)] for link in others.order_by("created_at"))),
            reverse("admin:institutions_guardianship_add"),
            row.pk,
            _("Add a guardian"),
        )

    @display(description=_("status"), ordering="status", label=TONES)
    def state(self, row: WardEnrollment) -> tuple[str, str]:
        return row.status, row.get_status_display()


@admin.register(Guardianship)
class GuardianAdmin(InstitutionScopedAdmin):
    duties = [Duty.STUDENTS]
    empty_hint = _("Guardians are added on their child's profile, under Students.")
    form = GuardianForm
    list_display = ["full_name", "address", "phone", "relation", "ward", "institution"]
    list_filter = ["relation", ("institution", ScopedFilter)]
    search_fields = ["first_name", "last_name", "guardian__email", "phone", "number", "ward__name"]
    ordering = [alphabetical("first_name"), alphabetical("last_name"), "guardian_id", "ward_id"]
    actions = ["print_slips"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[Guardianship]:
        rows: Any = super().get_queryset(request)
        return rows.current().select_related("guardian", "ward", "institution")

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        return ["profile", "institution"] if obj else []

    def get_fieldsets(self, request: HttpRequest, obj: Any = None) -> Any:
        student = None if obj else self._student(request)
        title = _("A guardian of %(ward)s") % {"ward": student.person} if student else None
        fields = [*self.get_readonly_fields(request, obj), "email", *guardians.DETAILS]
        if obj and guardians.links_to_siblings(obj):
            fields.append("for_siblings")
        return [(title, {"fields": fields})]

    def has_add_permission(self, request: HttpRequest) -> bool:
        """Only from a student's or a ward's page."""
        return self._student(request) is not None

    def create(self, request: HttpRequest, values: dict[str, Any]) -> Guardianship:
        if (student := self._student(request)) is None:
            raise NotFound
        del values["for_siblings"]
        link = guardians.add_guardian(student, values, actor=actor_of(request))
        tell_of_siblings(request, link)
        return link

    def update(self, request: HttpRequest, row: Guardianship, values: dict[str, Any]) -> None:
        earlier = row.guardian
        # It starts ticked, so it is among the changes only when it is not.
        update = guardians.update_guardian_of_all if values.pop("for_siblings", True) else guardians.update_guardian
        if update(row, values, actor=actor_of(request)).guardian == earlier:
            return
        tell_of_siblings(request, row)
        if names := _other_wards(row, earlier):
            news = _("The earlier address or number still signs in for %(names)s. Change it there too if it is wrong.")
            messages.warning(request, news % {"names": names})

    @admin.action(description=_("Print sign-in slips"))
    def print_slips(self, request: HttpRequest, rows: QuerySet[Guardianship]) -> HttpResponse:
        if rows.order_by().values("guardian").distinct().count() > slips.MOST_AT_ONCE:
            raise Invalid(_("Select at most %(count)d guardians at a time.") % {"count": slips.MOST_AT_ONCE})
        if not is_confirmed(request):
            consequence = _(
                "Each guardian who has no email gets a code that signs them in once. Their earlier slip stops working."
            )
            return confirm_action(self, request, rows, _("Print sign-in slips"), consequence)
        made, left_out = [], []
        for link in {link.guardian_id: link for link in rows}.values():
            try:
                made.append(slips.issue_slip(link, actor=actor_of(request)))
            except DomainError as error:
                left_out.append(f"{link}: {error.message}")
        if made:
            return render(request, "family/slips.html", {"slips": made, "left_out": left_out})
        for reason in left_out:
            messages.error(request, reason)
        return redirect(request.get_full_path())

    def response_post_save_add(self, request: HttpRequest, obj: Guardianship) -> HttpResponse:
        return self._back(request, super().response_post_save_add(request, obj))

    def response_post_save_change(self, request: HttpRequest, obj: Guardianship) -> HttpResponse:
        return self._back(request, super().response_post_save_change(request, obj))

    def response_delete(self, request: HttpRequest, obj_display: str, obj_id: Any) -> HttpResponse:
        return self._back(request, super().response_delete(request, obj_display, obj_id))

    def _back(self, request: HttpRequest, otherwise: HttpResponse) -> HttpResponse:
        """To the profile, for someone who came from one."""
        student = self._student(request) if "student" in request.GET else None
        return redirect("admin:institutions_studentmembership_change", student.pk) if student else otherwise

    def _student(self, request: HttpRequest) -> Membership | None:
        """The one whom the address names, by their membership or by a yearly enrolment."""
        if not (request.GET.keys() & {"student", "enrollment"} and self.allows(request)):
            return None
        actor = actor_of(request)
        members = Membership.objects.filter(institution__in=Institution.objects.managed_by(actor, *self.duties))
        try:
            if "student" in request.GET:
                return fetch(members.students(), pk=request.GET["student"])
            year = fetch(WardEnrollment.objects.managed_by(actor, *self.duties), pk=request.GET["enrollment"])
            return fetch(members, institution=year.institution_id, user=year.student_id)
        except NotFound:
            return None

    def remove(self, request: HttpRequest, row: Guardianship) -> None:
        guardians.remove_guardian(row, actor=actor_of(request))

    def get_deleted_objects(self, objs: Any, request: HttpRequest) -> tuple[Any, ...]:
        # The enrolments pass to another guardian, so nothing goes with the link.
        return [f"{link} ({link.ward})" for link in objs], {self.opts.verbose_name_plural: len(objs)}, set(), []

    @admin.display(description=_("ward"))
    def profile(self, link: Guardianship) -> str:
        return _student_link(link.ward, link.institution)

    @admin.display(description=_("name"), ordering="last_name")
    def full_name(self, link: Guardianship) -> str:
        return link.name

    @admin.display(description=_("email"), ordering="guardian__email")
    def address(self, link: Guardianship) -> str | None:
        return link.guardian.email
