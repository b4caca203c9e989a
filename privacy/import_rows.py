"""Taking a person out of stored imports: the rows that were refused, and sheets that are not written yet."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import pairwise

from core.locks import lock_query
from core.spreadsheets import Row
from institutions.imports import sheets
from institutions.imports.runs import IMPORTERS
from institutions.models import Import, RefusedRow
from institutions.models.memberships import enrollment_key
from privacy.identity import Identity
from privacy.traces import PLACEHOLDER, Traces, words_of

_NAME_PART = re.compile(r"(.*?)(first_name|middle_name|last_name|name)")
_REMARK = re.compile(r"\(.*")
_NUMBER_KEYS = ["admission_number", "enrollment_id"]


def forget_in_imports(person: Identity) -> None:
    for stored in lock_query(Import.objects.all()):
        _forget_in_refusals(person, stored)
        if stored.sheet:
            _forget_in_sheet(person, stored)


def _forget_in_refusals(person: Identity, stored: Import) -> None:
    for row in RefusedRow.objects.filter(source=stored):
        if _is_theirs(person, row.cells, stored):
            row.delete()
            continue
        # Another student's row was refused because of them: "This id belongs to…".
        faults = [_traces(person, fault, stored).strike(fault) for fault in row.faults]
        numbers = _numbers(row.cells, stored) if person.belongs_at(stored.institution_id) else {}
        cells = [PLACEHOLDER if numbers.get(index) in person.numbers else cell for index, cell in enumerate(row.cells)]
        if (cells, faults) != (row.cells, row.faults):
            RefusedRow.objects.filter(pk=row.pk).update(cells=cells, faults=faults)


def _forget_in_sheet(person: Identity, stored: Import) -> None:
    table = sheets.unpack(stored.sheet, IMPORTERS[stored.kind].resource.columns(), stored.mapping)

    def cleaned(row: Row) -> Row:
        # A row is emptied and not removed, since an import that has stopped goes on by counting rows.
        return replace(row, cells=("",) * len(row.cells)) if _is_theirs(person, row.cells, stored) else row

    header, rows = cleaned(table.header), [cleaned(row) for row in table.rows]
    if (header, rows) != (table.header, table.rows):
        Import.objects.filter(pk=stored.pk).update(sheet=sheets.pack(replace(table, header=header, rows=rows)))


def _traces(person: Identity, texts: Sequence[str], stored: Import) -> Traces:
    return person.traces_in("\n".join(texts), institution_id=stored.institution_id)


def _is_theirs(person: Identity, cells: Sequence[str], stored: Import) -> bool:
    names, rest = _names_and_rest(cells, stored.mapping)
    # A name may also be split over two columns that the import does not read.
    pairs = [" ".join(pair) for pair in pairwise(rest) if all(pair)]
    text = " | ".join([*names, *rest])
    # The student's own name has to be theirs in full. Mary Ann Lee may be new, and so not known to be someone else.
    student = _REMARK.sub("", names[0]) if names else ""
    others = " | ".join([*names[1:], *rest, student if "@" in student else ""])
    if person.certain.found_in(others) or any(map(person.certain.is_name, [student, *pairs])):
        return True
    if not person.belongs_at(stored.institution_id):
        return False
    numbers = set(_numbers(cells, stored).values())
    if numbers & person.numbers:
        # Beside another first name, the number is a classmate's or a sibling's mistake.
        theirs = {word for name in person.aliases.names for word in words_of(name)}
        return not names or all(word in theirs for word in words_of(student) if len(word) > 1)
    if numbers & person.namesakes_numbers:
        return False
    is_named = any(map(person.possible.is_name, [student, *names, *pairs]))
    return is_named and (person.family_contacts.found_in(text) or not person.namesakes_contacts.found_in(text))


def _numbers(cells: Sequence[str], stored: Import) -> dict[int, str]:
    columns = (stored.mapping[key] for key in _NUMBER_KEYS if key in stored.mapping)
    return {index: enrollment_key(cells[index]) for index in columns if index < len(cells)}


def _names_and_rest(cells: Sequence[str], mapping: Mapping[str, int]) -> tuple[list[str], list[str]]:
    """Each person's name, put together from its columns, with the student's first; and the other cells."""
    columns = defaultdict(dict[str, int])
    for key, index in mapping.items():
        if (part := _NAME_PART.fullmatch(key)) and index < len(cells) and part[1] != "class_":
            columns[part[1]][part[2]] = index
    names, used = [], set()
    for _whose, parts in sorted(columns.items()):
        for keys in (["name"], ["first_name", "middle_name", "last_name"]):
            indexes = [parts[key] for key in keys if key in parts]
            used.update(indexes)
            names.append(" ".join(cells[index] for index in indexes).strip())
    return list(filter(None, names)), [cell for index, cell in enumerate(cells) if index not in used]
