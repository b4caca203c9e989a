"""Course cards, from one query of plain values. `courses/card.html` renders one."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from django.db.models import QuerySet

from courses.models import Course

SHOWN = (
    "slug",
    "title",
    "short_description",
    "cover",
    "cover_link",
    "level",
    "price",
    "discount_price",
    "currency",
    "total_seconds",
    "rating",
)


class Card(NamedTuple):
    """A tuple is quick to compare as a cache key. The course is built only if the card has to be rendered."""

    category: str | None
    teacher: str | None
    values: tuple[Any, ...]

    @property
    def course(self) -> Course:
        return Course(**dict(zip(SHOWN, self.values, strict=True)))


def card_rows(courses: QuerySet[Course]) -> QuerySet[Course, tuple[Any, ...]]:
    return courses.values_list("category__name", "instructor__name", *SHOWN)


def cards_of(rows: Iterable[tuple[Any, ...]]) -> tuple[Card, ...]:
    return tuple(Card(row[0], row[1], row[2:]) for row in rows)
