"""Long lists of marks."""

from collections.abc import Iterator
from datetime import date
from functools import cached_property
from typing import Any

from django.db.models import Count, QuerySet

from core import chunks
from core.sorting import alphabetical
from scheduling.models import ClassSession


class AttendanceList:
    """Marks, newest day first, to page or to read whole.

    They are ordered by columns of three tables, which no index can serve. So each day's marks are counted, and only
    the days that are wanted are sorted.
    """

    def __init__(self, rows: QuerySet[Any], *columns: str) -> None:
        """With `columns`, each mark is a named tuple of them."""
        self.rows, self.columns = rows, columns

    def count(self) -> int:
        return sum(count for _day, count in self._days)

    def __getitem__(self, wanted: slice) -> QuerySet[Any, Any]:
        days, skipped, seen = [], 0, 0
        for day, count in self._days:
            if seen + count <= wanted.start:
                skipped += count
            elif seen < wanted.stop:
                days.append(day)
            seen += count
        return self._on(days)[wanted.start - skipped : wanted.stop - skipped] if days else self.rows.none()

    def in_chunks(self) -> Iterator[list[Any]]:
        days: list[date] = []
        held = 0
        for day, count in self._days:
            if days and held + count >= chunks.CHUNK_SIZE:
                yield from self._chunks_on(days)
                days, held = [], 0
            days.append(day)
            held += count
        if days:
            yield from self._chunks_on(days)

    @cached_property
    def _days(self) -> list[tuple[date, int]]:
        return list(self.rows.values_list("session__day").annotate(count=Count("*")).order_by("-session__day"))

    def _chunks_on(self, days: list[date]) -> Iterator[list[Any]]:
        """In the model's order. A chunk starts after the last row's values, so the name's key needs a column."""
        rows = self._on(days).annotate(by_name=alphabetical("student__name"))
        rows = rows.values_list(*self.columns, "by_name", named=True) if self.columns else rows
        return chunks.in_chunks(rows.order_by("-session__day", "-session__starts", "by_name", "id"))

    def _on(self, days: list[date]) -> QuerySet[Any, Any]:
        # Given a condition on the joined day instead, SQLite reads every mark.
        rows = self.rows.filter(session__in=ClassSession.objects.filter(day__in=days))
        return rows.values_list(*self.columns, named=True) if self.columns else rows
