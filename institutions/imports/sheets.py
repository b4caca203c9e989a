"""Reading a file into a table with its passwords removed, and storing that table in the database."""

import json
import re
import zlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from core.spreadsheets import Column, Row, Table, read_table, simplify
from core.spreadsheets.rows import tidy
from institutions.imports.spellings import BARE_NAME

_SECRET = re.compile(r"passw|passcode|passphrase|pwd|motdepasse|contrasena|kennwort|senha|palavrapasse|^(pin|pass|pw)$")
#: Each whole name's key, with the keys of its halves.
NAMES = {"name": ("first_name", "last_name"), "guardian_name": ("guardian_first_name", "guardian_last_name")}


def is_secret(header: str) -> bool:
    return bool(_SECRET.search(simplify(header)))


def open_file(source: bytes | str, columns: Sequence[Column], *, sheet: str | None = None) -> Table:
    table = read_table(source, columns, sheet=sheet)
    return replace(table, mapping=_pair_names(table), rows=_without_secrets(table))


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
