from typing import Any

from django import forms
from django.utils.formats import date_format
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from admissions import accepting, letters, public, recognising
from admissions.applications import CHILD, GUARDIAN
from admissions.forms import BatchField, DetailsForm, DocumentsForm
from admissions.models import Application, Contact, PublicForm, Stage, Step
from admissions.recognising import Known
from core.edit_forms import EditForm
from institutions.models import Institution, Membership
from institutions.students.enrolling import next_admission_number

#: The first that fits is used.
CLASSES: list[tuple[Any, list[str]]] = [
    (forms.RadioSelect | forms.CheckboxInput, ["staff-check"]),
    (forms.FileInput, ["staff-file"]),
    (forms.Textarea, widgets.TEXTAREA_CLASSES),
    (forms.Widget, widgets.INPUT_CLASSES),
]


def styled(form: Any) -> Any:
    """Draw a form's fields as admin's own are drawn."""
    for field in form.fields.values():
        if isinstance(field.widget, forms.Select):
            field.widget = widgets.UnfoldAdminSelectWidget(choices=field.widget.choices)
        else:
            classes = next(classes for kind, classes in CLASSES if isinstance(field.widget, kind))
            field.widget.attrs["class"] = " ".join(classes)
    return form


class PublicFormForm(EditForm, forms.ModelForm):
    class Meta:
        model = PublicForm
        fields = ["is_open", "introduction"]
        widgets = {"introduction": forms.Textarea({"rows": 5, "dir": "auto"})}


class EnquiryForm(DetailsForm, DocumentsForm):
    def __init__(self, institution: Institution, *args: Any) -> None:
        super().__init__(institution, *args)
        self.fields["batch"] = BatchField(public.running_batches(institution), required=False)


class CorrectionForm(EditForm, DetailsForm):
    def __init__(self, application: Application, *args: Any) -> None:
        initial = {name: getattr(application, name) for name in CHILD}
        for contact in application.contacts.all():
            initial |= {f"g{contact.position}_{name}": getattr(contact, name) for name in GUARDIAN}
        super().__init__(application.institution, *args, initial=initial)


def _words(name: str, **options: Any) -> Any:
    field: Any = Step._meta.get_field(name)
    return field.formfield(widget=forms.Textarea({"rows": 3, "dir": "auto"}), **options)


class NoteForm(DocumentsForm):
    note = _words("note")

    field_order = ["note"]


class StepForm(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, application: Application, *args: Any) -> None:
        super().__init__(*args)
        self.initial = {"seen": application.status, "batch": application.batch_id, "tell": True}


class MoveForm(StepForm):
    def __init__(self, application: Application, status: Stage, *args: Any) -> None:
        super().__init__(application, *args)
        if status in (Stage.OFFER, Stage.WAITING):
            self.fields["batch"] = BatchField(public.running_batches(application.institution))
        if status in letters.TOLD:
            addresses = ", ".join(dict.fromkeys(each.email or each.phone for each in application.contacts.all()))
            self.fields["tell"] = forms.BooleanField(label=_("Tell the family"), required=False, help_text=addresses)
            self.fields["message"] = _words(
                "message", help_text=_("It follows the standard words. A text has room for about 150 characters of it.")
            )
        self.fields["note"] = _words("note")


class AcceptForm(StepForm):
    """Where somebody resembles a person on record, it asks, and suggests no answer."""

    admission_number = forms.CharField(label=_("Admission number"), max_length=100, required=False)
    roll_number = forms.CharField(label=_("Roll number"), max_length=20, required=False)
    tell = forms.BooleanField(label=_("Tell the guardians"), required=False)

    def __init__(self, application: Application, *args: Any) -> None:
        institution = application.institution
        super().__init__(application, *args)
        self.initial["admission_number"] = next_admission_number(institution)
        self.fields["batch"] = BatchField(
            public.running_batches(institution), required=False, empty_label=_("None yet")
        )
        self.questions: list[str] = []
        self.contacts = list(application.contacts.all())
        if students := recognising.namesakes(application):
            self._ask(
                "student",
                _("Is %(name)s a student already, or one who left?") % {"name": application},
                [(str(each.pk), _student(each)) for each in students],
                _("No, this is another child"),
                _("A student keeps their record, admission number and guardians. One who left is enrolled again."),
            )
        resembled = []
        for contact in self.contacts:
            if known := recognising.known_guardians(contact):
                resembled += known
                self._ask(
                    f"guardian_{contact.position}",
                    _("Is %(name)s a guardian whom you know?") % {"name": contact},
                    [(each.key, _("Yes: %(guardian)s") % {"guardian": _guardian(each)}) for each in known],
                    _someone_else(contact, known),
                    _("Anyone can type an address or a number. If in doubt, call the one on record, which is kept."),
                )
        if others := recognising.other_guardians(application, resembled):
            self.questions.append("also")
            self.fields["also"] = forms.MultipleChoiceField(
                label=_("Give the child the family’s other guardians too?"),
                choices=[(each.key, _guardian(each)) for each in others],
                widget=forms.CheckboxSelectMultiple,
                required=False,
                help_text=_("Children are one family when the same guardian pays their fees."),
            )
        self.order_fields([*self.questions, "batch"])

    @property
    def decision(self) -> accepting.Decision:
        values = self.cleaned_data
        return accepting.Decision(
            **{name: values[name] for name in ("batch", "admission_number", "roll_number", "tell")},
            student=values.get("student", ""),
            guardians={each.position: values.get(f"guardian_{each.position}", "") for each in self.contacts},
            also=values.get("also", ()),
        )

    def _ask(self, name: str, question: str, people: list[tuple[str, str]], nobody: Any, advice: Any) -> None:
        """The operation refuses a question that has to be answered and is not."""
        self.questions.append(name)
        self.fields[name] = forms.ChoiceField(
            label=question,
            choices=[*people, (accepting.SOMEONE_ELSE, nobody)],
            widget=forms.RadioSelect,
            required=False,
            help_text=advice,
        )


def _student(student: Membership) -> str:
    born = student.person.date_of_birth
    guardians = student.user.guardian_links.filter(institution=student.institution_id)
    facts = [
        str(student.status.label),
        student.admission_number,
        _("born %(day)s") % {"day": date_format(born, "j F Y")} if born else "",
        ", ".join(map(str, guardians)),
    ]
    return _("Yes: %(name)s (%(facts)s)") % {"name": student.person, "facts": " · ".join(filter(None, facts))}


def _guardian(known: Known) -> str:
    names = {
        "name": known.link,
        "details": " · ".join(filter(None, [known.email, known.link.phone])),
        "children": ", ".join(str(link.ward) for link in known.links),
    }
    if any(link.is_payer for link in known.links):
        return _("%(name)s (%(details)s), paying guardian of %(children)s") % names
    return _("%(name)s (%(details)s), guardian of %(children)s") % names


def _someone_else(contact: Contact, known: list[Known]) -> str:
    if guardian := accepting.as_someone_else(contact, known):
        return _("No: add them as a new guardian, with only %(detail)s") % {"detail": guardian.email or guardian.phone}
    return str(_("No: leave them out, since they gave no address or number of their own"))
