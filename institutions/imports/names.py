"""People's names as sheets write them, and telling a corrected name from another person's."""

import re
from datetime import date
from difflib import SequenceMatcher
from typing import NamedTuple

from core.spreadsheets.headers import unaccented
from core.text import name_key
from institutions.imports.plans import Cells
from institutions.imports.values import is_nothing

_SUFFIX = re.compile(r"(jr|sr|[ivx]{2,4}|ph\.?d|m\.?d|esq|filho|neto)\.?", re.IGNORECASE)
#: How much of two spellings must agree for one to be the other with a slip of the keys.
_ALIKE = 0.8


class Name(NamedTuple):
    #: With any middle names. It is the whole name if `last` is not known.
    first: str
    last: str = ""
    #: Without the middle name's column, and in the file's own order: what a file that lacks that column says.
    written: str = ""

    def __str__(self) -> str:
        return f"{self.first} {self.last}".strip()

    def halves(self) -> tuple[str, str]:
        """First and last name, taking the last word as the last name if the file did not say."""
        if self.last or " " not in self.first:
            return self.first, self.last
        first, _space, last = self.first.rpartition(" ")
        return first, last


def read_name(cells: Cells, key: str, *, required: bool = True, needs_last: bool = False) -> Name:
    first, last = cells.name(key, required=required, needs_last=needs_last)
    name = Name(first, last, f"{first} {last}".strip())
    if cells[key] and first.count(",") == 1:
        family, given = (part.strip() for part in first.split(","))
        if family and given and not _SUFFIX.fullmatch(given):
            name = Name(given, family, name.written)
    middle = cells.read("middle_name") if key == "name" and cells["middle_name"] and first else ""
    if is_nothing(middle) or not middle or (cells[key] and words_of(middle) <= words_of(name.written)):
        return name
    first, last = name.halves()
    return Name(f"{first} {middle}", last, name.written)


def words_of(name: str) -> frozenset[str]:
    """A name whatever its case, accents and order."""
    return frozenset(unaccented(name_key(name)).replace(",", " ").replace(".", " ").split())


def is_corrected(name: str, born: date | None, known_name: str, known_born: date | None) -> bool:
    """Whether a row that has a student's number is about that student. A mistyped number must not rename a child."""
    new, old = words_of(name), words_of(known_name)
    if new == old:
        return True
    if born and known_born:
        return born == known_born
    spellings = SequenceMatcher(None, " ".join(sorted(new)), " ".join(sorted(old)))
    return new <= old or old <= new or spellings.ratio() >= _ALIKE
