"""CSV and XLSX files in which text stays text."""

import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal
from itertools import chain
from pathlib import PurePath
from typing import Any

from django.http import HttpResponse
from django.utils import timezone
from django.utils.http import content_disposition_header
from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from core.spreadsheets.delimited import DELIMITERS
from core.spreadsheets.rows import CONTROLS, tidy, unguard

CSV_TYPE = "text/csv; charset=utf-8"
XLSX_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"

_NEEDS_QUOTES = re.compile(rf'["\r\n{DELIMITERS}]')
_XML_ESCAPE = re.compile(r"[\r\x0b\x0c]|_(?=x[0-9A-Fa-f]{4})")


def write_csv(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    """UTF-8 with a byte order mark, for Excel. Text that would run as a formula gets an apostrophe before it."""
    lines = (",".join(map(_csv_cell, row)) + "\r\n" for row in chain([headers] if headers else [], rows))
    return "".join(lines).encode("utf-8-sig")


def write_xlsx(headers: Sequence[object], rows: Iterable[Sequence[object]]) -> bytes:
    workbook = Workbook(write_only=True)
    sheet = workbook.create_sheet()
    if headers:
        sheet.freeze_panes = "A2"
        titles = [_xlsx_cell(sheet, str(header)) for header in headers]
        for number, title in enumerate(titles, 1):
            title.font = Font(name="Calibri", size=11, bold=True)
            sheet.column_dimensions[get_column_letter(number)].width = min(max(len(str(title.value)) + 4, 20), 50)
        sheet.append(titles)
    for row in rows:
        sheet.append([_xlsx_cell(sheet, value) for value in row])
    file = io.BytesIO()
    workbook.save(file)
    return file.getvalue()


def download(filename: str, headers: Sequence[object], rows: Iterable[Sequence[object]]) -> HttpResponse:
    """An attachment in the format that the name ends in: `.csv` or `.xlsx`."""
    write, content_type = {".csv": (write_csv, CSV_TYPE), ".xlsx": (write_xlsx, XLSX_TYPE)}[
        PurePath(filename).suffix.lower()
    ]
    disposition = content_disposition_header(True, re.sub(r"[\s/\\]+", " ", tidy(filename)))
    return HttpResponse(
        write(headers, rows),
        content_type=content_type,
        headers={"Content-Disposition": disposition, "Cache-Control": "private, no-store"},
    )


def _typed(value: object) -> str | bool | Decimal | date:
    """A number or date that a spreadsheet can hold exactly, or else text."""
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float | Decimal):
        number = Decimal(str(value))
        return number if number.is_finite() and number.copy_abs() < 10**15 else str(value)
    if isinstance(value, datetime):
        value = (timezone.make_naive(value) if timezone.is_aware(value) else value).replace(microsecond=0)
    if isinstance(value, date) and value.year >= 1900:
        return value
    text = "" if value is None else CONTROLS.sub("", str(value))
    return text if tidy(text) else ""


def _looks_like_formula(text: str) -> bool:
    return text.startswith(("\t", "\r")) or tidy(text).startswith(("=", "+", "-", "@"))


def _looks_guarded(text: str) -> bool:
    """Whether `unguard` would strip part of this text when the file is read back."""
    return unguard(tidy(text)) != tidy(text)


def _csv_cell(value: object) -> str:
    typed = _typed(value)
    if isinstance(typed, bool):
        return str(typed).upper()
    if isinstance(typed, Decimal):
        return f"{typed:f}"
    if isinstance(typed, date):
        return str(typed)
    text = "'" + typed if _looks_like_formula(typed) or _looks_guarded(typed) else typed
    # The csv module would leave semicolons and tabs bare, and a spreadsheet set to split on them would do so.
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _xlsx_cell(sheet: Any, value: object) -> Cell:
    typed = _typed(value)
    if not isinstance(typed, str):
        cell = WriteOnlyCell(sheet)
        cell.value = typed
        if isinstance(value, Decimal) and (places := len(f"{value:f}".partition(".")[2])):
            cell.number_format = "0." + "0" * min(places, 15)
        return cell
    if not typed:
        return WriteOnlyCell(sheet)
    text = "'" + typed if _looks_guarded(typed) else typed
    cell = WriteOnlyCell(sheet, _XML_ESCAPE.sub(lambda char: f"_x{ord(char[0]):04X}_", text))
    cell.data_type = "s"
    # These keep the cell text after someone edits it.
    if _looks_like_formula(text):
        cell.quotePrefix = True
    elif text.isdigit():
        cell.number_format = "@"
    return cell
