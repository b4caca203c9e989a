"""Readers for cells that can be understood alone. Each raises `Invalid` with the cause, and lets a blank through."""

import re
import unicodedata

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.utils.translation import gettext as _

from core.errors import Invalid

_SCIENTIFIC = re.compile(r"[+-]?\d(?:[.,]\d+E\+?|E\+)\d+", re.IGNORECASE)
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|ERROR!|#{2,})")
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_PHONE = re.compile(r"(\(?\+?[\d ()./\-‐‑–]++)(?:(?:ext\.?|x) ?\d{1,6})?", re.IGNORECASE)


def refusal(message: str, cell: str) -> Invalid:
    return Invalid(message % {"value": cell if len(cell) <= 60 else cell[:59] + "…"})


def ascii_digits(cell: str) -> str:
    """Digits of any script, and the full-width signs typed with them, as ASCII."""
    if cell.isascii():
        return cell
    return re.sub(r"\d", lambda digit: str(unicodedata.decimal(digit[0])), cell.translate(_FULL_WIDTH))


def read_identifier(cell: str) -> str:
    """The text as written, zeros and all. The `.0` that programs add to a whole number is dropped."""
    cell = cell.translate(_FULL_WIDTH)
    if _SCIENTIFIC.fullmatch(cell):
        raise refusal(
            _(
                "A spreadsheet shortened this number to “%(value)s” and its last digits are lost. "
                "Format the column as Text and enter it again."
            ),
            cell,
        )
    if _SPREADSHEET_ERROR.fullmatch(cell):
        raise refusal(_("“%(value)s” is a spreadsheet's error, not a value."), cell)
    return cell[:-2] if re.fullmatch(r"\d+\.0", cell) else " ".join(cell.split())


def read_phone(cell: str) -> str:
    """The number as written, once it looks like one."""
    if not cell:
        return ""
    text = read_identifier(ascii_digits(cell)).removeprefix("tel:").strip()
    match = _PHONE.fullmatch(text)
    if not match or text.startswith("-") or not 5 <= sum(map(str.isdigit, match[1])) <= 17:
        raise refusal(_("“%(value)s” is not a phone number."), cell)
    return text


def read_email(cell: str) -> str:
    """The address in lower case, also from `mailto:` links and `Name <address>`."""
    if not cell:
        return ""
    address = cell.lower().strip(" ,;")
    if named := re.fullmatch(r"[^<>@]*<([^<>]*)>", address):
        address = named[1].strip()
    if address.startswith("mailto:"):
        address = address.removeprefix("mailto:").partition("?")[0].strip()
    if address.count("@") > 1 and re.search(r"[\s,;/]", address):
        raise refusal(_("“%(value)s” holds more than one email address. Keep one."), cell)
    try:
        validate_email(address)
    except ValidationError:
        raise refusal(_("“%(value)s” is not an email address."), cell) from None
    return address


def read_whole_number(cell: str) -> int | None:
    if not cell:
        return None
    # "1,000" and "1.000" are left out: either may be one or a thousand.
    match = re.fullmatch(r"([+-]?(?:\d{1,18}|\d{1,3}(?: \d{3}){1,5}))(?:[.,]00?)?", ascii_digits(cell))
    if not match:
        raise refusal(_("“%(value)s” is not a whole number. Write it in digits alone."), cell)
    return int(match[1].replace(" ", ""))
