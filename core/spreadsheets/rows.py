"""What the reader gives back, and how the text of a cell is tidied."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

CONTROLS = re.compile(r"[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
_INVISIBLE = re.compile(r"[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_ODD_SPACES = re.compile(r"[\x0b\x0c\u00a0\u2007\u2009\u202f]")
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*+)"')
# A leading apostrophe tells a spreadsheet that a cell is text, but also begins names ('t Hooft).
# So it is dropped only before a formula or a code with a digit.
_GUARD = re.compile(r"'(?=\s|[=+\-@']|\S*\d)")


class Number(str):
    """The text of a cell that a workbook stored as a number, so its point is surely a decimal point."""

    __slots__ = ()


@dataclass(frozen=True, slots=True)
class Row:
    """A row that is not blank. `cells` ends at its last filled cell; `width` counts the empty ones after it too."""

    line: int
    cells: tuple[str, ...]
    width: int

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True, slots=True)
class Sheet:
    """`name` is empty for a text file, and `encoding` is empty unless the file had to be decoded."""

    rows: list[Row]
    name: str = ""
    encoding: str = ""


def make_row(line: int, cells: Iterable[str]) -> Row | None:
    tidied = [cell if isinstance(cell, Number) else unguard(tidy(cell)) for cell in cells]
    width = len(tidied)
    while tidied and not tidied[-1]:
        tidied.pop()
    return Row(line, tuple(tidied), width) if tidied else None


def tidy(text: str) -> str:
    """Remove invisible characters that would make equal-looking cells differ."""
    if not (text.isascii() and text.isprintable()):
        text = _ODD_SPACES.sub(" ", _INVISIBLE.sub("", CONTROLS.sub("", text)))
        text = unicodedata.normalize("NFC", text)
    return text.strip()


def unguard(text: str) -> str:
    """Undo the two ways of telling a spreadsheet that a cell is text: `'00123` and `="00123"`."""
    if not text.startswith(("'", "=")):
        return text
    if _GUARD.match(text):
        return text[1:].lstrip()
    if formula := _TEXT_FORMULA.fullmatch(text):
        return formula[1].replace('""', '"').strip()
    return text
