"""Course cards, from one query of plain values."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from django.db.models import QuerySet
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language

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


def card_rows(courses: QuerySet[Course]) -> QuerySet[Course, tuple[Any, ...]]:
    return courses.values_list("category__name", "instructor__name", *SHOWN)


def draw_cards(rows: Iterable[tuple[Any, ...]]) -> list[SafeString]:
    language = get_language()
    return [_card(row, language) for row in rows]


@lru_cache(maxsize=1024)
def _card(row: tuple[Any, ...], _language: str) -> SafeString:
    """All that a card shows is in its cache key, so an edit shows at once."""
    category, teacher, *values = row
    course = Course(**dict(zip(SHOWN, values, strict=True)))
    return render_to_string("courses/card.html", {"course": course, "category": category, "teacher": teacher})
