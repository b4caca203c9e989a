"""Sheets from XLSX, XLS and ODS files."""

import io
import json
import subprocess
import sys
import tempfile
import zipfile
from decimal import Decimal
from pathlib import Path

from django.utils.translation import gettext as _

from core.errors import Invalid
from core.spreadsheets import limits
from core.spreadsheets.rows import Number, Sheet, make_row

_ZIP = b"PK\x03\x04"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_SCRIPT = Path(__file__).with_name("workbook_process.py")
_TIMEOUT_SECONDS = 60
_SIGNS_OF_SIZE = (b"memory allocation", b"MemoryError", b"capacity overflow", b"limit exceeded")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _COMPOUND_FILE))


def read_workbook(data: bytes) -> list[Sheet]:
    suffix = _inspect_archive(data) if data.startswith(_ZIP) else ".xls"
    if suffix == ".xls" and "EncryptedPackage".encode("utf-16-le") in data:
        raise _protected()
    sheets = []
    for name, values in _run_calamine(data, suffix):
        rows = (make_row(line, map(_text, cells)) for line, cells in enumerate(values, 1))
        sheets.append(Sheet([row for row in rows if row], name=name))
    return sheets


def _inspect_archive(data: bytes) -> str:
    """The suffix that suits the archive's content."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise _damaged() from None
    limits.check_unpacked_size(sum(member.file_size for member in members))
    if any(member.flag_bits & 1 or member.filename == "encrypted-package" for member in members):
        raise _protected()
    names = [member.filename.lower() for member in members]
    if not any(name.startswith("xl") or name == "content.xml" for name in names):
        raise Invalid(
            _("This is a ZIP archive or another kind of document, not a workbook. Upload a CSV, XLSX, XLS or ODS file.")
        )
    return ".ods" if "content.xml" in names else ".xlsb" if "xl/workbook.bin" in names else ".xlsx"


def _run_calamine(data: bytes, suffix: str) -> list[tuple[str, list[list[str | float]]]]:
    sizes = map(str, (limits.MAX_ROWS, limits.MAX_COLUMNS, limits.MAX_CELLS))
    try:
        with tempfile.TemporaryDirectory() as folder:
            # Calamine only says why a file failed when a suffix tells it the format.
            path = Path(folder, "workbook" + suffix)
            path.write_bytes(data)
            process = subprocess.run(  # noqa: S603
                [sys.executable, "-P", _SCRIPT, path, *sizes], capture_output=True, timeout=_TIMEOUT_SECONDS
            )
    except subprocess.TimeoutExpired:
        raise limits.sheet_too_large() from None
    if process.returncode:
        if b"ModuleNotFoundError" in process.stderr or b"ImportError" in process.stderr:
            raise ImportError(process.stderr.decode(errors="replace"))
        raise limits.sheet_too_large() if any(sign in process.stderr for sign in _SIGNS_OF_SIZE) else _damaged()
    answer = json.loads(process.stdout)
    if "refused" in answer:
        raise _protected() if answer["refused"] == "password" else limits.sheet_too_large()
    return answer["sheets"]


def _text(value: str | float) -> str:
    if isinstance(value, str):
        return value
    # A spreadsheet keeps 15 digits. A longer number has lost its last ones, and must not pass for an identifier.
    digits = f"{value:.15G}"
    return Number(f"{Decimal(digits):f}" if "E-" in digits else digits)


def _protected() -> Invalid:
    return Invalid(_("The workbook is protected by a password. Save a copy without the password and upload that."))


def _damaged() -> Invalid:
    return Invalid(_("The file is damaged or is not a workbook. Open it in your spreadsheet and save it again."))
