"""Remembering where an institution's staff corrected the columns that were recognised."""

from collections import Counter
from collections.abc import Mapping, Sequence

from core.spreadsheets import Table, simplify
from institutions.models import ColumnChoices, Import, Institution


def recall(institution: Institution, kind: str, table: Table) -> dict[str, int]:
    """The table's mapping, with each of its headers read as it was last chosen. An empty column is not chosen."""
    remembered = ColumnChoices.objects.filter(institution=institution, kind=kind).first()
    mapping, keys = dict(table.mapping), {column.key for column in table.columns}
    for index, name in _names(table.headers).items():
        if (key := remembered.choices.get(name) if remembered else None) is not None:
            mapping = {each: column for each, column in mapping.items() if column != index}
            if key in keys and _has_values(table, index):
                mapping[key] = index
    return mapping


def remember(stored: Import, table: Table) -> None:
    if "recognised" not in stored.answers:
        return
    recognised, chosen = _keys(stored.answers["recognised"]), _keys(stored.mapping)
    rows = ColumnChoices.objects.filter(institution=stored.institution, kind=stored.kind)
    choices = rows.values_list("choices", flat=True).first() or {}
    for index, name in _names(stored.headers).items():
        if chosen.get(index) != recognised.get(index):
            choices[name] = chosen.get(index, "")
        elif _has_values(table, index):
            choices.pop(name, None)
    rows.update_or_create(institution=stored.institution, kind=stored.kind, defaults={"choices": choices})


def _has_values(table: Table, index: int) -> bool:
    return any(row.cell(index) for row in table.rows)


def _keys(mapping: Mapping[str, int]) -> dict[int, str]:
    return {index: key for key, index in mapping.items()}


def _names(headers: Sequence[str]) -> dict[int, str]:
    """Headers are counted, since a sheet may have "Phone" after the father's name and again after the mother's."""
    seen, names = Counter[str](), {}
    for index, header in enumerate(headers):
        if name := simplify(header):
            seen[name] += 1
            names[index] = f"{name} {seen[name]}"
    return names
