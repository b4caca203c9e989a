"""Reading a long list a part at a time, with no cursor or transaction open in between."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import Q, QuerySet

CHUNK_SIZE = 1000


def in_chunks(rows: QuerySet[Any, Any]) -> Iterator[list[Any]]:
    """Each query starts after the last row of the one before, so rows that come and go meanwhile shift nothing.

    The rows are models or named tuples. Their ordering names attributes that are never null, the last one unique.
    """
    ordering: Any = rows.query.order_by or rows.model._meta.ordering
    rest = rows
    while chunk := list(rest[:CHUNK_SIZE]):
        yield chunk
        if len(chunk) < CHUNK_SIZE:
            return
        rest = rows.filter(_after(chunk[-1], ordering))


def _after(row: Any, ordering: Sequence[str]) -> Q:
    later = Q()
    for term in reversed(ordering):
        name, past = term.removeprefix("-"), "lt" if term.startswith("-") else "gt"
        beyond = Q((f"{name}__{past}", getattr(row, name)))
        # Written with a range first, which an index can serve.
        later = Q((f"{name}__{past}e", getattr(row, name))) & (beyond | later) if later else beyond
    return later
