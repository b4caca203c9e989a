"""The catalogue's filters, and what they find, in two queries that are compiled once for each set of filters."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Self
from urllib.parse import urlencode

from django.db.models import Count, Exists, Q, QuerySet
from django.http import QueryDict
from django.utils.translation import gettext_lazy as _

from core.memory import cache_in_memory
from core.prepared import Plan
from core.sorting import alphabetical
from courses.models import LEVELS, Course
from courses.models.catalog import category_key
from courses.views.cards import card_rows
from payments.models import PassPlan

SEARCH_MAX_LENGTH = 200
DEFAULT_SORT = "newest"


@dataclass(frozen=True)
class Filters:
    levels: ClassVar = LEVELS
    sorts: ClassVar = {
        "newest": _("Newest first"),
        "popular": _("Most popular"),
        "price_asc": _("Lowest price"),
        "price_desc": _("Highest price"),
    }

    search: str
    category: str
    level: str
    sort: str

    @classmethod
    def read(cls, query: QueryDict) -> Self:
        """A level or sort that makes no sense falls back to the default, so an old link still shows courses."""
        level, sort = query.get("level", "").capitalize(), query.get("sort", "")
        return cls(
            search=query.get("q", "").strip()[:SEARCH_MAX_LENGTH],
            category=category_key(query.get("category", "")),
            level=level if level in cls.levels else "",
            sort=sort if sort in cls.sorts else DEFAULT_SORT,
        )

    @property
    def query_without_category(self) -> str:
        kept = {"q": self.search, "level": self.level, "sort": "" if self.sort == DEFAULT_SORT else self.sort}
        return urlencode({name: value for name, value in kept.items() if value})

    def courses(self) -> QuerySet[Course]:
        published = Course.objects.published()
        return published.browse(search=self.search, category=self.category, level=self.level, order=self.sort)


@dataclass
class Listing:
    """Card rows, for a Paginator."""

    filters: Filters

    @cached_property
    def _counted(self) -> list[Any]:
        return _counting(self.filters).run()

    @property
    def shelves(self) -> list[tuple[str | None, str | None, int]]:
        """The key and name of each category that has a published course, or None for no category, with its matches."""
        return [row[:3] for row in self._counted]

    @property
    def offers_passes(self) -> bool:
        """It is read with the counts, so that a site which sells no pass spends no query on them."""
        return any(row[3] for row in self._counted)

    def __len__(self) -> int:
        return sum(matches for _key, _name, matches in self.shelves)

    def __getitem__(self, part: Any) -> Any:
        return _slicing(self.filters, part.start, part.stop).run() if part.stop else []


@cache_in_memory(megabytes=2)
def _counting(filters: Filters) -> Plan:
    is_narrowed = filters.search or filters.category or filters.level
    matches = Count("pk", filter=Q(pk__in=filters.courses().values("pk")) if is_narrowed else None)
    shelves = Course.objects.published().values_list("category__key", "category__name")
    counted = shelves.annotate(matches=matches).annotate(offers_passes=Exists(PassPlan.objects.on_sale()))
    return Plan(counted.order_by(alphabetical("category__name")))


@cache_in_memory(megabytes=2)
def _slicing(filters: Filters, start: int, stop: int) -> Plan:
    return Plan(card_rows(filters.courses())[start:stop])
