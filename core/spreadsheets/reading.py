"""Sheets of rows from a file, whose format is told by its content."""

import re

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.errors import Invalid
from core.spreadsheets import limits
from core.spreadsheets.decoding import decode
from core.spreadsheets.delimited import read_delimited
from core.spreadsheets.rows import CONTROLS, Row, Sheet
from core.spreadsheets.workbooks import is_workbook, read_workbook

_OTHER_FILES = (
    (rb"\s*%PDF-", gettext_lazy("This is a PDF, not a spreadsheet.")),
    (
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|II\*\x00|MM\x00\*|BM.{4}\x00{4}|.{4}ftyp(?:hei|mif|avi)",
        gettext_lazy("This is an image, not a spreadsheet."),
    ),
    (rb"\x1f\x8b|Rar!\x1a|7z\xbc\xaf", gettext_lazy("This is a compressed archive, not a spreadsheet.")),
)
_OTHER_TEXTS = (
    (
        r"<(?:!doctype|!--|html|head|body|meta|table|div|style)[\s>]|MIME-Version:",
        gettext_lazy("This is a web page (HTML), whatever its name says. A spreadsheet can open it and save it again."),
    ),
    (r"<\?xml", gettext_lazy("This is an XML document, not a spreadsheet.")),
    (r'(?:\[\s*)?\{\s*"|\{\\rtf', gettext_lazy("This is a JSON or rich text document, not a spreadsheet.")),
)


def read_sheets(source: bytes | str) -> list[Sheet]:
    """Every visible sheet that holds something: at least one, or else `Invalid` or `TooLarge` says why not."""
    limits.check_size(len(source))
    if isinstance(source, str):
        limits.check_size(len(source.encode(errors="replace")))
        sheets = [Sheet(_read_text(source))]
    elif is_workbook(source):
        sheets = read_workbook(source)
    else:
        for signature, message in _OTHER_FILES:
            if re.match(signature, source, re.DOTALL):
                raise _wrong_kind(str(message))
        text, encoding = decode(source)
        sheets = [Sheet(_read_text(text), encoding=encoding)]
    if filled := [sheet for sheet in sheets if sheet.rows]:
        return filled
    raise Invalid(_("The file is empty."))


def _read_text(text: str) -> list[Row]:
    head = text[:4096].lstrip("\ufeff").rstrip("\x00\x1a").strip()
    for opening, message in _OTHER_TEXTS:
        if re.match(opening, head, re.IGNORECASE):
            raise _wrong_kind(str(message))
    if len(CONTROLS.findall(head)) > 2 + len(head) // 50:
        raise _wrong_kind(_("This file holds neither text nor a workbook."))
    return read_delimited(text)


def _wrong_kind(cause: str) -> Invalid:
    return Invalid(_("%(cause)s Upload a CSV, XLSX, XLS or ODS file.") % {"cause": cause})
