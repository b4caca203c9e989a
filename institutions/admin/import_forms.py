from typing import Any

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from unfold import widgets

from core.errors import Invalid
from core.phones import countries
from core.sorting import alphabetical
from core.spreadsheets import DateOrder, DateReader
from institutions.imports.plans import Importer
from institutions.imports.sheets import is_secret
from institutions.imports.students import StudentImporter
from institutions.imports.values import read_academic_year
from institutions.models import Import, Institution

ANSWERS = {"year_for_all": "academic_year", "date_order": "date_order", "country": "country"}


class UploadForm(forms.Form):
    institution = forms.ModelChoiceField(
        Institution.objects.none(), label=_("Institution"), empty_label=None, widget=widgets.UnfoldAdminSelectWidget
    )
    kind = forms.ChoiceField(
        label=_("What the file holds"), choices=Import.Kind.choices, widget=widgets.UnfoldAdminRadioSelectWidget
    )
    file = forms.FileField(
        label=_("File"),
        help_text=_("CSV, TSV, XLSX, XLS or ODS, up to 5 MB."),
        widget=widgets.UnfoldAdminFileFieldWidget,
    )
    sheet = forms.CharField(
        label=_("Sheet"),
        required=False,
        help_text=_("Only for a workbook with several sheets. Left empty, the one that fits best is read."),
        widget=widgets.UnfoldAdminTextInputWidget,
    )

    def __init__(self, *args: Any, institutions: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["institution"]
        field.queryset = institutions
        field.initial = institutions.order_by("-is_home", alphabetical("name")).first()


class ColumnsForm(forms.Form):
    """A choice of the file's columns for each one that can be read, and the questions that the file leaves open."""

    def __init__(self, importer: Importer[Any], data: Any = None) -> None:
        super().__init__(data)
        self.importer, table = importer, importer.table
        readable = [(index, name) for index, name in table.choices if not is_secret(table.header.cell(index))]
        for column in table.columns:
            self.fields[column.key] = forms.TypedChoiceField(
                label=column.label,
                choices=[("", _("Not in the file")), *((index, Truncator(name).chars(60)) for index, name in readable)],
                coerce=int,
                empty_value=None,
                required=False,
                initial=table.mapping.get(column.key),
                widget=widgets.UnfoldAdminSelectWidget,
            )
        if "academic_year" in self.fields:
            self.fields["year_for_all"] = forms.CharField(
                label=_("Academic year for rows that give none"),
                required=False,
                initial=importer.answers.get("academic_year"),
                help_text=_("Such as 2026-2027."),
                widget=widgets.UnfoldAdminTextInputWidget,
            )
        if example := self._unclear_date():
            self.fields["date_order"] = forms.ChoiceField(
                label=_("Which comes first in “%(date)s”, the day or the month?") % {"date": example},
                choices=DateOrder.choices,
                initial=importer.answers.get("date_order"),
                error_messages={"required": _("No date in the file settles this, so choose one.")},
                widget=widgets.UnfoldAdminRadioSelectWidget,
            )
        if isinstance(importer, StudentImporter) and (phone := self._local_phone()):
            self.fields["country"] = forms.ChoiceField(
                label=_("Which country are phones such as “%(phone)s” in?") % {"phone": phone},
                choices=[("", ""), *countries()],
                initial=importer.answers.get("country"),
                help_text=_("This is not asked once an admin has set the institution's country."),
                error_messages={"required": _("Guardians are texted on these numbers, so choose one.")},
                widget=widgets.UnfoldAdminSelectWidget,
            )

    def clean_year_for_all(self) -> str:
        try:
            return read_academic_year(self.cleaned_data["year_for_all"])
        except Invalid as error:
            raise forms.ValidationError(error.message) from None

    def clean(self) -> None:
        mapping = self.mapping()
        for key, index in mapping.items():
            if list(mapping.values()).count(index) > 1:
                self.add_error(key, _("This column is chosen twice."))
        if not self.errors:
            for column in self.importer.missing_from(mapping, self.answers()):
                self.add_error(column.key, _("Choose the column that holds this."))

    def mapping(self) -> dict[str, int]:
        keys = (column.key for column in self.importer.table.columns)
        return {key: index for key in keys if (index := self.cleaned_data.get(key)) is not None}

    def answers(self) -> dict[str, str]:
        return {answer: self.cleaned_data.get(name, "") for name, answer in ANSWERS.items()}

    def questions(self) -> list[forms.BoundField]:
        return [self[name] for name in ANSWERS if name in self.fields]

    def lines(self) -> list[dict[str, Any]]:
        """Each column's choice, with a few of its cells and the other columns that could serve."""
        table, missing = self.importer.table, self.importer.missing()
        lines: list[dict[str, Any]] = []
        names = dict(table.choices)
        for column in table.columns:
            index, rivals = self._chosen(column.key), table.candidates.get(column.key, [])
            cells = [] if index is None else [cell for row in table.rows[:200] if (cell := row.cell(index))]
            lines.append(
                {
                    "field": self[column.key],
                    "is_chosen": index is not None,
                    "is_missing": index is None and column in missing,
                    "examples": list(dict.fromkeys(cells))[:3],
                    "rivals": [
                        names[other] for other in rivals if other not in table.mapping.values() and other in names
                    ],
                }
            )
        for line in lines:
            line["is_spare"] = not (line["is_chosen"] or line["is_missing"] or line["rivals"] or line["field"].errors)
        return sorted(lines, key=lambda line: line["is_spare"])

    def unread(self) -> list[str]:
        table = self.importer.table
        chosen = {self._chosen(column.key) for column in table.columns}
        return [header for index, header in enumerate(table.headers) if header and index not in chosen]

    def _chosen(self, key: str) -> int | None:
        try:
            return self.fields[key].clean(self[key].value()) if key in self.fields else None
        except forms.ValidationError:
            return None

    def _local_phone(self) -> str:
        """A guardian's phone that cannot be read without knowing its country."""
        if self.importer.institution.country:
            return ""
        chosen = [self._chosen(key) for key in self.fields if key.endswith("_phone")]
        cells = (row.cell(index) for row in self.importer.table.rows for index in chosen if index is not None)
        return next((cell[:30] for cell in cells if "+" not in cell and any(map(str.isdigit, cell))), "")

    def _unclear_date(self) -> str:
        index = self._chosen("date_of_birth")
        return "" if index is None else DateReader(row.cell(index) for row in self.importer.table.rows).example
