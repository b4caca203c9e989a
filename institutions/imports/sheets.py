"""Reading a file into a table with its passwords removed, and storing that table in the database."""

import json
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice

from core.spreadsheets import Column, Row, Table, read_table, simplify
from core.spreadsheets.headers import Recogniser, is_address
from core.spreadsheets.rows import tidy
from institutions.imports.spellings import BARE_NAME, USERNAME
from institutions.imports.values import is_nothing

_SECRET = re.compile(r"passw|passcode|passphrase|pwd|motdepasse|contrasena|kennwort|senha|palavrapasse|^(pin|pass|pw)$")
#: Each whole name's key, with the keys of its halves.
NAMES = {
    f"{owner}name": (f"{owner}first_name", f"{owner}last_name")
    for owner in ("", "guardian_", "father_", "mother_", "second_guardian_")
}
_OWNERS = [key.removesuffix("name") for key in NAMES if key != "name"]


def is_secret(header: str) -> bool:
    return bool(_SECRET.search(simplify(header)))


def open_file(source: bytes | str, columns: Sequence[Column], *, sheet: str | None = None) -> Table:
    table = read_table(source, columns, sheet=sheet, header_is_optional=True)
    table = replace(table, rows=_without_secrets(table))
    for improve in (_prefer_filled, _follow_owners, _find_addresses):
        table = improve(table)
    return replace(table, mapping=_pair_names(table))


def chosen_cells(row: Row, mapping: Mapping[str, int]) -> Row:
    """What is kept of a file that has no header, where any other column may hold passwords."""
    return replace(row, cells=tuple(cell if index in mapping.values() else "" for index, cell in enumerate(row.cells)))


def table_of(entries: Iterable[Mapping[str, str]], columns: Sequence[Column]) -> Table:
    """Entries from a form or a JSON body, as the table that a file with their values would give."""
    given = list(entries)
    used = [column for column in columns if any(column.key in entry for entry in given)]
    cells = (tuple(tidy(entry.get(column.key, "")) for column in used) for entry in given)
    rows = [Row(line, each, len(used)) for line, each in enumerate(cells, 1)]
    header = Row(0, tuple(str(column.label) for column in used), len(used))
    return Table(columns, header, rows, {column.key: index for index, column in enumerate(used)}, {}, "", [], "")


def pack(table: Table) -> bytes:
    rows = [(row.line, row.cells, row.width) for row in (table.header, *table.rows)]
    return zlib.compress(
        json.dumps([rows, table.candidates, table.sheet, table.other_sheets, table.encoding]).encode(), 1
    )


def unpack(packed: bytes | memoryview, columns: Sequence[Column], mapping: dict[str, int]) -> Table:
    stored, *about = json.loads(zlib.decompress(packed))
    header, *rows = (Row(line, tuple(cells), width) for line, cells, width in stored)
    return Table(columns, header, rows, mapping, *about)


def _filled(table: Table, index: int) -> Iterator[str]:
    return (cell for row in table.rows if (cell := row.cell(index)) and not is_nothing(cell))


def _prefer_filled(table: Table) -> Table:
    """An empty column keeps its place only if nothing else could take it, so that a message can name it."""
    empty = {index for indexes in table.candidates.values() for index in indexes if not any(_filled(table, index))}
    if not empty:
        return table
    cells = tuple("" if index in empty else cell for index, cell in enumerate(table.headers))
    mapping, candidates = Recogniser(table.columns).match(replace(table.header, cells=cells))
    unrivalled = {key: index for key, index in table.mapping.items() if key not in mapping and index in empty}
    return replace(table, mapping=unrivalled | mapping, candidates=candidates)


def _follow_owners(table: Table) -> Table:
    """In "Father, Phone, Mother, Phone", each phone is that of the name before it."""
    mapping, candidates = dict(table.mapping), dict(table.candidates)
    keys = {column.key for column in table.columns}
    names = {index: key for key, index in mapping.items() if key.endswith("name") and key != "class_name"}
    for detail in ("email", "phone"):
        for index in sorted(candidates.get(detail, [])):
            header = simplify(table.header.cell(index))
            before = names.get(max((each for each in names if each < index), default=-1), "")
            key = next((owner + detail for owner in _OWNERS if before.startswith(owner)), "")
            if key in keys and key not in mapping and [simplify(each) for each in table.headers].count(header) > 1:
                mapping = {each: column for each, column in mapping.items() if column != index} | {key: index}
    return replace(table, mapping=mapping)


def _find_addresses(table: Table) -> Table:
    """A column of addresses under another header, or under none, is offered as the email, and is never the id."""
    mapping, candidates = dict(table.mapping), dict(table.candidates)
    if not any(column.key == "email" for column in table.columns):
        return table
    usernames = set(map(simplify, USERNAME))
    for index, header in enumerate(table.headers):
        is_username = simplify(header) in usernames
        cells = list(islice(_filled(table, index), 100))
        if not cells or not all(map(is_address, cells)) or (index in mapping.values() and not is_username):
            continue
        mapping = {key: column for key, column in mapping.items() if column != index}
        candidates = {key: [each for each in indexes if each != index] for key, indexes in candidates.items()}
        candidates.setdefault("email", []).append(index)
        # Under any other header they may be the parents'.
        if is_username and not ("email" in mapping and any(_filled(table, mapping["email"]))):
            mapping["email"] = index
    return replace(table, mapping=mapping, candidates=candidates)


def _pair_names(table: Table) -> dict[str, int]:
    """Beside "Surname", "Name" is the first name; beside "Prénom", "Nom" is the last."""
    mapping = dict(table.mapping)
    for whole, halves in NAMES.items():
        absent = [half for half in halves if half not in mapping]
        if whole in mapping and len(absent) == 1:
            header = simplify(table.title(whole))
            if any(word in header for word in BARE_NAME) and not re.search("full|complet|display|vollst", header):
                mapping[absent[0]] = mapping.pop(whole)
    return mapping


def _without_secrets(table: Table) -> list[Row]:
    secret = {index for index, header in enumerate(table.headers) if is_secret(header)}
    if not secret:
        return table.rows

    def clean(row: Row) -> Row:
        # A stray comma pushes the password into a later column.
        hidden = range(min(secret), row.width) if row.width > table.header.width else secret
        return replace(row, cells=tuple("" if index in hidden else cell for index, cell in enumerate(row.cells)))

    return [clean(row) for row in table.rows]
