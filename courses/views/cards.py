"""Course cards, from one query of plain values."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from functools import lru_cache
from typing import Any

from django.db.models import Func, IntegerField, QuerySet
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import get_language

from core.prepared import Plan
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


@dataclass(frozen=True)
class Listing:
    """The card rows that match the catalogue's filters, for a Paginator. Its queries are compiled once."""

    search: str
    category: str
    level: str
    order: str

    def __len__(self) -> int:
        return _counting(self).run()[0][0]

    def __getitem__(self, part: Any) -> Any:
        return _slicing(self, part.start, part.stop).run() if part.stop else []

    def courses(self) -> QuerySet[Course]:
        return Course.objects.published().browse(**asdict(self))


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


@lru_cache(maxsize=64)
def _counting(listing: Listing) -> Plan:
    return Plan(listing.courses().order_by().values_list(Func("pk", function="COUNT", output_field=IntegerField())))


@lru_cache(maxsize=64)
def _slicing(listing: Listing, start: int, stop: int) -> Plan:
    return Plan(card_rows(listing.courses())[start:stop])
