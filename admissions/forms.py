from typing import Any

from django import forms
from django.db.models import QuerySet
from django.utils.text import format_lazy
from django.utils.translation import gettext_lazy as _

from admissions import documents, waiting
from admissions.applications import CHILD, GUARDIAN, Guardians, check_guardian
from admissions.models import Application, Contact, Document
from core.errors import Invalid
from core.files import MB
from core.text import one_line
from institutions.models import Batch, Institution, Relation
from scheduling.forms import DayField, SeveralFilesField, SeveralFilesInput

POSITIONS = (1, 2)


class DocumentsForm(forms.Form):
    """Call `hold_documents`. If the form is then shown again, it offers the files that have already arrived."""

    kept = forms.MultipleChoiceField(
        label=_("Documents that have arrived"),
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text=_("You need not choose these again. Untick one to leave it out."),
        error_messages={"invalid_choice": _("A document is no longer here. Choose its file again.")},
    )
    uploads = SeveralFilesField(
        label=_("Documents"),
        required=False,
        allow_empty_file=True,
        widget=SeveralFilesInput({"accept": "application/pdf,image/jpeg,image/png,image/webp,image/gif"}),
        help_text=format_lazy(
            _("Up to {count} PDFs or photos (JPEG, PNG, WebP, GIF), of {size} MB each. Only the office sees them."),
            count=documents.MOST_AT_ONCE,
            size=documents.MAX_BYTES // MB,
        ),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        posted: Any = self.data
        self.documents: list[Document] = documents.held(posted.getlist("kept")) if self.is_bound else []
        self._offer_documents()

    def hold_documents(self) -> None:
        """Store each good file, whatever is wrong with the rest of the form."""
        self.is_valid()
        uploads = self.cleaned_data.get("uploads", [])
        room = documents.MOST_AT_ONCE - len(self.documents)
        for upload in uploads[:room]:
            try:
                self.documents.append(documents.hold(upload))
            except Invalid as error:
                self.add_error("uploads", f"{upload.name}: {error.message}")
        if len(uploads) > room:
            cause = _("Only %(count)d documents can be sent at once. Those that were kept are listed above.")
            self.add_error("uploads", cause % {"count": documents.MOST_AT_ONCE})
        self.files = type(self.files)()
        posted: Any = self.data
        self.data = posted.copy()
        self.data.setlist("kept", [str(each.pk) for each in self.documents])
        self._offer_documents()

    def _offer_documents(self) -> None:
        field: Any = self.fields["kept"]
        field.choices = [(str(each.pk), each.filename) for each in self.documents]


class DetailsForm(forms.Form):
    """The child, and two guardians whose fields are named like `g1_email`."""

    def __init__(self, institution: Institution, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.institution = institution
        self.guardians: Guardians = {}
        self.fields |= forms.fields_for_model(Application, CHILD)
        self.fields["date_of_birth"] = DayField(label=_("Date of birth"), required=False)
        self.fields["message"].widget.attrs |= {"rows": 4, "dir": "auto"}
        for position in POSITIONS:
            fields: dict[str, Any] = forms.fields_for_model(Contact, GUARDIAN)
            fields["first_name"].required = position == 1
            fields["relation"] = forms.ChoiceField(
                label=_("Relation"), choices=[("", "---------"), *Relation.choices], required=False
            )
            fields["phone"].widget.input_type = "tel"
            if not institution.country:
                fields["phone"].help_text = _("Start with + and the country code.")
            self.fields |= {f"g{position}_{name}": field for name, field in fields.items()}

    @property
    def child(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in [*CHILD, "batch"] if name in self.fields}

    def groups(self) -> dict[str, list[forms.BoundField]]:
        """For a template."""
        names = {
            "child": [name for name in [*CHILD[:-1], "batch"] if name in self.fields],
            **{f"guardian_{position}": [f"g{position}_{name}" for name in GUARDIAN] for position in POSITIONS},
        }
        return {group: [self[name] for name in fields] for group, fields in names.items()}

    def has_second_guardian(self) -> bool:
        return any(field.value() or field.errors for field in self.groups()["guardian_2"])

    def clean(self) -> None:
        for name, value in self.cleaned_data.items():
            if name.endswith("_name"):
                self.cleaned_data[name] = one_line(value)
        for position in POSITIONS:
            self._clean_guardian(position)

    def _clean_guardian(self, position: int) -> None:
        names = {name: f"g{position}_{name}" for name in GUARDIAN}
        if any(name in self.errors for name in names.values()):
            return
        values = {name: self.cleaned_data[field] for name, field in names.items()}
        if not any(value for name, value in values.items() if name != "relation"):
            return
        values["relation"] = values["relation"] or Relation.GUARDIAN
        try:
            check_guardian(contact := Contact(**values), self.institution.country)
        except Invalid as error:
            is_foreign = error.field == "phone" and not self.institution.country and "+" not in contact.phone
            # The usual advice, to set the institution's country, is not for a parent.
            advice = self.fields[names["phone"]].help_text if is_foreign else error.message
            self.add_error(names[error.field or "email"], advice)
        else:
            self.guardians[position] = values | {"email": contact.email}


class BatchField(forms.ModelChoiceField):
    def __init__(self, batches: QuerySet[Batch], **kwargs: Any) -> None:
        gone = {"invalid_choice": _("That batch is no longer on offer. Choose another.")}
        super().__init__(waiting.with_demand(batches), **{"label": _("Batch"), "error_messages": gone, **kwargs})

    def label_from_instance(self, batch: Any) -> str:
        return waiting.describe(batch)


class PublicBatchField(BatchField):
    def label_from_instance(self, batch: Any) -> str:
        is_full = waiting.free_to_newcomers(batch) == 0
        return _("%(batch)s (waiting list)") % {"batch": batch} if is_full else str(batch)


class ApplicationForm(DetailsForm, DocumentsForm):
    def __init__(self, institution: Institution, batches: QuerySet[Batch], *args: Any, **kwargs: Any) -> None:
        super().__init__(institution, *args, **kwargs)
        if self.data.get("batch") or batches.exists():
            self.fields["batch"] = PublicBatchField(batches, required=False, empty_label=_("Another, or not sure"))
        self.fields["message"].help_text = _("Such as the class that you want, and when your child could start.")
        purposes = {"first_name": "given-name", "last_name": "family-name", "email": "email", "phone": "tel"}
        for name, purpose in purposes.items():
            self.fields[f"g1_{name}"].widget.attrs["autocomplete"] = purpose
