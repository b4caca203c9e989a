"""Values as the contracts write them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import UTC, datetime
from decimal import Decimal
from math import ceil
from typing import Any, Generic, Protocol, TypeVar, overload

from django.db.models import Model, QuerySet

from core.mail import site_link

M = TypeVar("M")
Row = TypeVar("Row", bound=Model)


@overload
def iso(moment: datetime, timespec: str = ...) -> str: ...
@overload
def iso(moment: datetime | None, timespec: str = ...) -> str | None: ...
def iso(moment: datetime | None, timespec: str = "milliseconds") -> str | None:
    """UTC with a Z, to the millisecond as JavaScript writes it, or to "seconds"."""
    return moment.astimezone(UTC).isoformat(timespec=timespec).replace("+00:00", "Z") if moment else None


def number(value: Decimal) -> float:
    """A whole amount is written 0, not 0.0."""
    return int(value) if value == value.to_integral_value() else float(value)


def absolute(address: str | None) -> str | None:
    """Uploads have addresses relative to this site, which is not where a client runs."""
    return site_link(address) if address and address.startswith("/") else address or None


@dataclass(frozen=True)
class Page(Generic[M]):
    rows: list[M]
    total: int
    number: int
    size: int

    @property
    def count(self) -> int:
        return ceil(self.total / self.size)


class Countable(Protocol):
    """Rows that are counted and sliced as a queryset is."""

    def count(self) -> int: ...
    def __getitem__(self, wanted: slice, /) -> Iterable[Any]: ...


@overload
def page_of(rows: QuerySet[Row], number: int, size: int) -> Page[Row]: ...
@overload
def page_of(rows: list[M], number: int, size: int) -> Page[M]: ...
@overload
def page_of(rows: Countable, number: int, size: int) -> Page[Any]: ...
def page_of(rows: Countable | list[Any], number: int, size: int) -> Page[Any]:
    """One page, counted from 1. A page past the end is empty."""
    start, total = (number - 1) * size, len(rows) if isinstance(rows, list) else rows.count()
    return Page(list(rows[start : start + size]) if start < total else [], total, number, size)
