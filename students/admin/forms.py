"""The forms that add a student and change their details."""

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from accounts.models import Gender, normalize_email
from core.errors import Invalid
from core.phones import require_number
from institutions.admin.wards import choice, text
from institutions.models import Batch, Relation
from institutions.students.enrolling import NewStudent
from institutions.students.guardians import NewGuardian

ACCOUNT = ["name", "date_of_birth", "gender", "email", "phone", "address"]
GUARDIANS = ["guardian", "second_guardian"]
GUARDIAN = ["first_name", "last_name", "relation", "phone", "email"]


def date_field(label: Any, **options: Any) -> forms.DateField:
    widget = forms.DateInput({"type": "date", "class": " ".join(widgets.INPUT_CLASSES)}, "%Y-%m-%d")
    return forms.DateField(label=label, required=False, widget=widget, **options)


def email_field(**options: Any) -> forms.EmailField:
    widget = widgets.UnfoldAdminEmailInputWidget
    return forms.EmailField(label=_("Email"), max_length=255, required=False, widget=widget, **options)


def guardian_fields(prefix: str) -> dict[str, forms.Field]:
    phone_help = _("A guardian with no email gets texts here, and signs in with it.")
    return {
        f"{prefix}_first_name": text(_("First name"), max_length=100, required=False),
        f"{prefix}_last_name": text(_("Last name"), max_length=150, required=False),
        f"{prefix}_relation": choice(_("Relation"), Relation.choices, required=False, initial=Relation.GUARDIAN),
        f"{prefix}_phone": text(_("Phone"), max_length=30, required=False, help_text=phone_help),
        f"{prefix}_email": email_field(),
    }


class StudentForm(forms.ModelForm):
    name = text(_("Full name"), max_length=255)
    date_of_birth = date_field(_("Date of birth"))
    gender = choice(_("Gender"), [("", _("Not given")), *Gender.choices], required=False)
    email = email_field(help_text=_("Only if the student has an address of their own."))
    phone = text(_("Phone"), max_length=30, required=False)
    address = text(_("Address"), required=False)


class ChangeStudentForm(StudentForm):
    #: Whether the viewer may change the account, and not only the membership.
    may_edit_account = True

    class Meta:
        help_texts = {"role": _("Changing it signs them out, and ends a student's seats.")}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ACCOUNT:
            self.initial[name] = getattr(self.instance.person, name)
            self.fields[name].disabled = not self.may_edit_account
        if not self.may_edit_account:
            self.fields["name"].help_text = _(
                "This account is used for more than studying here, so its details are fixed."
            )
        # A page from before these fields existed does not send them, and must not empty them.
        for name in self.fields.keys() - self.data.keys() if self.is_bound else ():
            self.fields[name].disabled = True


class NewStudentForm(StudentForm):
    batch = forms.ModelChoiceField(
        Batch.objects.none(), label=_("Batch"), required=False, widget=widgets.UnfoldAdminSelectWidget
    )
    no_invitation = forms.BooleanField(
        label=_("Do not mail them an invitation yet"),
        required=False,
        widget=widgets.UnfoldBooleanWidget,
        help_text=_("Otherwise a student who has an address is mailed an activation link and a first password."),
    )

    def clean(self) -> None:
        super().clean()
        institution, batch = self.cleaned_data.get("institution"), self.cleaned_data.get("batch")
        if institution and batch and batch.institution_id != institution.pk:
            self.add_error("batch", _("Choose a batch of the student's institution."))
        for prefix in GUARDIANS:
            if institution and not any(f"{prefix}_{name}" in self.errors for name in GUARDIAN):
                self._check_guardian(prefix, institution.country)

    def _check_guardian(self, prefix: str, country: str) -> None:
        """The operation refuses the same, but cannot say which guardian's field is wrong."""
        if (guardian := _guardian(self.cleaned_data, prefix)) is None:
            return
        if not guardian.first_name:
            self.add_error(f"{prefix}_first_name", _("Give the guardian's name."))
        if not (guardian.email or guardian.phone):
            self.add_error(f"{prefix}_phone", _("Give an email address, a phone number or both."))
        if guardian.email and normalize_email(guardian.email) == normalize_email(self.cleaned_data.get("email", "")):
            self.add_error("email", _("This is the guardian's address. Give only the student's own."))
        try:
            require_number(guardian.phone, country, "phone")
        except Invalid as error:
            self.add_error(f"{prefix}_phone", error.message)


for _prefix in GUARDIANS:
    NewStudentForm.declared_fields.update(guardian_fields(_prefix))


def new_student(values: dict[str, Any]) -> NewStudent:
    """From the cleaned data of a `NewStudentForm`."""
    own = {name: values[name] for name in (*ACCOUNT, "admission_number", "roll_number", "batch")}
    return NewStudent(**own, guardians=[each for prefix in GUARDIANS if (each := _guardian(values, prefix))])


def _guardian(values: dict[str, Any], prefix: str) -> NewGuardian | None:
    given = {name: values.get(f"{prefix}_{name}", "") for name in GUARDIAN}
    relation = given.pop("relation") or Relation.GUARDIAN
    return NewGuardian(relation=relation, **given) if any(given.values()) else None
