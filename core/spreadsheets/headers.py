"""Finding the header row, and which of its cells names which of the caller's columns."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from django_stubs_ext import StrOrPromise

from core.spreadsheets.rows import Row
from core.text import fold

_HINT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]|\{[^{}]*\}")
_ADDRESS = re.compile(r"[^@\s]+@[^@\s]+\.[^@\s]+")
#: An id, a date or a phone. A year may head a column.
_LONG_NUMBER = re.compile(r"(?!(19|20)\d\d$)\+?\d[\d ./-]+\d")
_SEARCHED_ROWS = 50
_LONGEST_HEADER = 200


@dataclass(frozen=True)
class Column:
    """A column to look for. `spellings` are in order of preference; the label and the key are tried after them."""

    key: str
    label: StrOrPromise
    spellings: Sequence[str] = ()
    required: bool = False


def unaccented(text: str) -> str:
    return "".join(char for char in unicodedata.normalize("NFKD", fold(text)) if not unicodedata.combining(char))


def simplify(text: str) -> str:
    """Letters and digits alone, without case or accents. `Roll #`, `Roll N°` and `roll_no.` come out the same."""
    text = unaccented(text).replace("#", "no").replace("°", "o")
    return "".join(char for char in text if char.isalnum())


#: Spellings come from code, and a kind of file may have thousands.
_simplify_spelling = cache(simplify)


class Recogniser:
    def __init__(self, columns: Sequence[Column]) -> None:
        self._columns = columns
        self._spellings: dict[str, dict[str, int]] = {}
        for column in columns:
            for rank, spelling in enumerate((*column.spellings, str(column.label), column.key)):
                if simple := _simplify_spelling(spelling):
                    self._spellings.setdefault(simple, {}).setdefault(column.key, rank)

    def match(self, row: Row) -> tuple[dict[str, int], dict[str, list[int]]]:
        """The best cell for each key, no cell serving two keys, and every key's candidates, best first."""
        found = []
        for index, cell in enumerate(row.cells):
            if len(cell) > _LONGEST_HEADER:
                continue
            # Brackets may tell columns apart, as in "Email (parent)", so the whole text is tried first.
            for hinted, text in enumerate((cell, _HINT.sub("", cell).replace("#", ""))):
                if keys := self._spellings.get(simplify(text)):
                    found += [(rank, hinted, index, key) for key, rank in keys.items()]
                    break
        mapping: dict[str, int] = {}
        candidates: dict[str, list[int]] = {}
        for *_, index, key in sorted(found, key=lambda item: item[:3]):
            candidates.setdefault(key, []).append(index)
            if key not in mapping and index not in mapping.values():
                mapping[key] = index
        return mapping, candidates

    def score(self, row: Row) -> tuple[int, int]:
        mapping, _ = self.match(row)
        return len(mapping), sum(column.key in mapping for column in self._columns if column.required)

    def find_header(self, rows: Sequence[Row]) -> Row:
        """The row that names the most columns or, where none does, the first that is wider than a title."""
        top = rows[:_SEARCHED_ROWS]
        filled = {row.line: sum(map(bool, row.cells)) for row in top}
        wide = [row for row in top if filled[row.line] * 2 > max(filled.values())]
        best = max(top, key=lambda row: (self.score(row), row in wide))
        named = self.score(best)[0]
        # A lone match in a narrow row is a title such as "Date: | 1 March", unless it is all that the row holds.
        return best if named > 1 or (named and (best in wide or len(self._columns) == 1)) else wide[0]

    def is_data(self, row: Row, below: Sequence[Row]) -> bool:
        """Whether the best row for a header is only the first record of a file that has none."""
        if any(map(is_address, row.cells)):
            return True
        if (named := self.score(row)[0]) > 1:
            return False
        if any(_LONG_NUMBER.fullmatch(cell) for cell in row.cells):
            return True
        # A header in an unknown language still has words where the rows below have figures or addresses.
        words = [index for index, cell in enumerate(row.cells) if cell and not _has_figures(cell)]
        return not named and not any(_has_figures(each.cell(index)) for each in below[:20] for index in words)


def is_address(cell: str) -> bool:
    return len(cell) <= _LONGEST_HEADER and bool(_ADDRESS.fullmatch(cell))


def _has_figures(cell: str) -> bool:
    return any(char.isdigit() or char == "@" for char in cell)
