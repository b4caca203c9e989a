"""Reading amounts of money. The whole column decides whether the decimal separator is a point or a comma."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from django.utils.translation import gettext as _

from core.errors import Invalid
from core.spreadsheets.cells import ascii_digits, refusal
from core.spreadsheets.rows import Number

DECIMAL_MARKS = (".", ",")

# One space would join the digits on either side, as a thousands separator.
_GAP = "  "
_SIDE = re.compile(r"(?<![a-z])(cr|dr)(?![a-z])\.?", re.IGNORECASE)
_CURRENCY = re.compile(
    r"(?<![A-Za-z])(?:[A-Z]{0,2}¤|[A-Z]{3}|R|(?i:rs|re|rp|rm|kr|fr|tk|ksh|zł|kč|lei|ft|tl|eur|usd|gbp|inr|pkr)\.?)"
    r"(?![A-Za-z])"
)
_SIGNED = re.compile(r"(?P<before>[-+(]?) *(?P<digits>[\d.,][\d.,' ]*?) *(?P<after>[-+)]?)")
# Thousands come in threes or, in South Asia, in twos before the last three.
_NUMBERS = {
    mark: re.compile(
        rf"(?P<whole>\d{{0,15}}|[1-9]\d{{0,2}}(?P<group>[{other}' ])(?:\d{{2,3}}(?P=group)){{0,5}}\d{{3}})"
        rf"(?:[{mark}](?P<fraction>\d+))?"
    )
    for mark, other in (".,", ",.")
}


class AmountReader:
    """Reads the cells of one column. Brackets, a minus on either side and `DR` make an amount negative.

    `1,234` alone may be more than a thousand or little more than one. When no other cell tells which, `ambiguous` is
    true and such cells are errors: ask, and pass `decimal_mark`.
    """

    def __init__(self, cells: Iterable[str], *, decimal_mark: str | None = None) -> None:
        if decimal_mark and decimal_mark not in DECIMAL_MARKS:
            raise Invalid(_("The decimal mark must be a point or a comma."))
        self._given = decimal_mark
        readings = {cell: _readings(cell) for cell in cells if not isinstance(cell, Number)}
        shown = {mark for reading in readings.values() if len(reading) == 1 for mark in reading}
        self.decimal_mark = decimal_mark or (shown.pop() if len(shown) == 1 else None)
        unclear = (cell for cell, reading in readings.items() if len(set(reading.values())) > 1)
        self.example = "" if self.decimal_mark else next(unclear, "")
        self.ambiguous = bool(self.example)

    def __call__(self, cell: str) -> Decimal | None:
        if not cell or cell in ("-", "–", "—"):
            return None
        readings = _readings(cell)
        if not readings:
            raise refusal(_("“%(value)s” is not an amount."), cell)
        if isinstance(cell, Number):
            return readings["."]
        if self.decimal_mark in readings:
            return readings[self.decimal_mark]
        if self._given:
            raise refusal(_("“%(value)s” does not use the decimal mark that was chosen."), cell)
        if len(set(readings.values())) > 1:
            raise refusal(
                _("It is unclear whether “%(value)s” has thousands or decimals. Write it with two decimals."), cell
            )
        return next(iter(readings.values()))


def _readings(cell: str) -> dict[str, Decimal]:
    """The amount that the cell means under each decimal separator that fits it."""
    if len(cell) > 60:
        return {}
    text = ascii_digits(cell).translate(str.maketrans("−–’٫٬", "--'.,")).removesuffix("/-").removesuffix("/=")
    text = re.sub(r"(?<=\d)([.,])--?$", r"\g<1>00", text)
    text = "".join("¤" if unicodedata.category(char) == "Sc" else char for char in text)
    sides = [side.lower() for side in _SIDE.findall(text)]
    match = _SIGNED.fullmatch(_CURRENCY.sub(_GAP, _SIDE.sub(_GAP, text)).strip())
    if not match or len(sides) > 1:
        return {}
    signs = match["before"] + match["after"]
    if signs not in ("", "+", "-", "()") or (sides == ["cr"] and signs in ("-", "()")):
        return {}
    negative = signs in ("-", "()") or sides == ["dr"]
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if number := pattern.fullmatch(match["digits"]):
            amount = Decimal(re.sub(r"\D", "", number["whole"]) + "." + (number["fraction"] or ""))
            readings[mark] = -amount if negative else amount
    return readings
