"""Widgets that clean one cell. Each gives a blank value for a blank cell, or raises `Invalid` with the cause."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _
from import_export import widgets

from core.errors import Invalid
from core.spreadsheets import read_identifier
from core.text import one_line
from institutions.imports.values import is_nothing


class CellWidget(widgets.Widget):
    def __init__(self, reader: Callable[[str], Any] = read_identifier, longest: int = 255) -> None:
        super().__init__()
        self.reader, self.longest = reader, longest

    def is_blank(self, cell: str) -> bool:
        return not cell or is_nothing(cell)

    def clean(self, value: str, row: Any = None, **kwargs: Any) -> Any:
        cleaned = self.reader("" if self.is_blank(value) else value)
        if isinstance(cleaned, str) and len(cleaned) > self.longest:
            raise Invalid(_("This is longer than %(count)d characters.") % {"count": self.longest})
        return cleaned


class TextWidget(CellWidget):
    def __init__(self, longest: int = 255) -> None:
        super().__init__(_read_text, longest)


class NameWidget(TextWidget):
    def is_blank(self, cell: str) -> bool:
        """Only an empty cell is blank, because "Null" and "Nil" are real names."""
        return not cell


class BirthDateWidget(CellWidget):
    def clean(self, value: str, row: Any = None, **kwargs: Any) -> date | None:
        """`dates` is the column's `DateReader`: whether the day or the month comes first depends on all its cells."""
        born = None if self.is_blank(value) else kwargs["dates"](value)
        if born and born > timezone.localdate():
            raise Invalid(_("%(date)s is in the future.") % {"date": born.isoformat()})
        return born

    def render(self, value: date | None, obj: Any = None, **kwargs: Any) -> str:
        return value.isoformat() if value else ""


def _read_text(cell: str) -> str:
    """A cell that starts with # may be a spreadsheet's error, such as #N/A, which `read_identifier` refuses."""
    return read_identifier(cell) if cell.startswith("#") else one_line(cell)
