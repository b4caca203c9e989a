"""Taking a person out of stored imports: the rows that were refused, and sheets that are not written yet."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from core.locks import lock_query
from core.spreadsheets import Row
from institutions.imports import sheets
from institutions.imports.runs import IMPORTERS
from institutions.models import Import, RefusedRow
from institutions.models.memberships import enrollment_key
from privacy.identity import Identity
from privacy.traces import PLACEHOLDER, words_of

#: A column's key, as whose it is and what of theirs: "father_" and "phone". The student's have no first part.
_KEY = re.compile(r"((?:father|mother|guardian|second_guardian)_)?(.+)")
_STUDENT = ""
_REMARK = re.compile(r"\(.*")


def forget_in_imports(person: Identity) -> None:
    for stored in lock_query(Import.objects.all()):
        cleaner = _Cleaner(person, stored)
        for row in RefusedRow.objects.filter(source=stored):
            _forget_in_refusal(row, cleaner)
        if stored.sheet:
            _forget_in_sheet(stored, cleaner)


class _Cleaner:
    """Finds a person in one import's rows, by what each column holds."""

    def __init__(self, person: Identity, stored: Import) -> None:
        self.person, self.institution_id = person, stored.institution_id
        self.is_at_theirs = person.belongs_at(stored.institution_id)
        self.columns: dict[str, dict[str, int]] = defaultdict(dict)
        for key, index in stored.mapping.items():
            if parts := _KEY.fullmatch(key):
                self.columns[parts[1] or _STUDENT][parts[2]] = index
        self.student = self.columns.pop(_STUDENT, {})
        self.read = set(stored.mapping.values())

    def is_their_row(self, cells: Sequence[str]) -> bool:
        """The name has to be theirs in full. Mary Ann Lee may be new, and so not known to be someone else."""
        person, names = self.person, _names(cells, self.student)
        if not names:
            return self.without_them(cells) != list(cells)
        own = _values(cells, self.student, "email", "name")
        if any(map(person.certain.is_name, names)) or any(
            "@" in each and person.certain.found_in(each) for each in own
        ):
            return True
        if not self.is_at_theirs:
            return False
        numbers = set(map(enrollment_key, _values(cells, self.student, "admission_number", "enrollment_id")))
        if numbers & person.numbers:
            # Beside another first name, the number is a classmate's or a sibling's mistake.
            theirs = {word for name in person.aliases.names for word in words_of(name)}
            return all(word in theirs for word in words_of(names[0]) if len(word) > 1)
        if numbers & person.namesakes_numbers or not any(map(person.possible.is_name, names)):
            return False
        text = " | ".join(cells)
        return person.family_contacts.found_in(text) or not person.namesakes_contacts.found_in(text)

    def without_them(self, cells: Sequence[str]) -> list[str]:
        """Another student's row, which may have them as a guardian, or in a column that is not read."""
        person, text, emptied = self.person, " | ".join(cells), set[int]()
        for columns in self.columns.values():
            is_named = self.is_at_theirs and any(map(person.possible.is_name, _names(cells, columns)))
            is_listed = any(map(person.certain.found_in, [*_names(cells, columns), *_values(cells, columns, *columns)]))
            if is_listed or (is_named and not person.namesakes_contacts.found_in(text)):
                emptied.update(columns.values())
        for pair in pairwise(index for index in range(len(cells)) if index not in self.read and cells[index]):
            if person.certain.is_name(" ".join(cells[index] for index in pair)):
                emptied.update(pair)
        name = {self.student.get(key) for key in ("name", "first_name", "middle_name", "last_name")}
        return [
            "" if index in emptied else cell if index in name else person.certain.strike(cell)
            for index, cell in enumerate(cells)
        ]


def _forget_in_refusal(row: RefusedRow, cleaner: _Cleaner) -> None:
    if cleaner.is_their_row(row.cells):
        row.delete()
        return
    person, cells = cleaner.person, cleaner.without_them(row.cells)
    # A reason may quote a cell, or name them: "This id already belongs to…".
    faults = [
        person.traces_in("\n".join(fault), institution_id=cleaner.institution_id).strike(fault) for fault in row.faults
    ]
    for index in (cleaner.student.get(key, len(cells)) for key in ("admission_number", "enrollment_id")):
        if cleaner.is_at_theirs and index < len(cells) and enrollment_key(cells[index]) in person.numbers:
            cells[index] = PLACEHOLDER
    if (cells, faults) != (row.cells, row.faults):
        RefusedRow.objects.filter(pk=row.pk).update(cells=cells, faults=faults)


def _forget_in_sheet(stored: Import, cleaner: _Cleaner) -> None:
    table = sheets.unpack(stored.sheet, IMPORTERS[stored.kind].resource.columns(), stored.mapping)

    def cleaned(row: Row) -> Row:
        # A row is emptied and not removed, since an import that has stopped goes on by counting rows.
        cells = [""] * len(row.cells) if cleaner.is_their_row(row.cells) else cleaner.without_them(row.cells)
        return replace(row, cells=tuple(cells))

    header, rows = cleaned(table.header), [cleaned(row) for row in table.rows]
    if (header, rows) != (table.header, table.rows):
        packed = sheets.pack(replace(table, header=header, rows=rows))
        Import.objects.filter(pk=stored.pk).update(sheet=packed, headers=header.cells)


def _values(cells: Sequence[str], columns: dict[str, int], *keys: str) -> list[str]:
    return [cells[columns[key]] for key in keys if columns.get(key, len(cells)) < len(cells) and cells[columns[key]]]


def _names(cells: Sequence[str], columns: dict[str, int]) -> list[str]:
    """One person's name as its own column has it, and as its parts do, less any remark in brackets."""
    forms = (_values(cells, columns, *keys) for keys in (["name"], ["first_name", "middle_name", "last_name"]))
    return [" ".join(_REMARK.sub("", part) for part in parts) for parts in forms if parts]
