from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from accounts.models import User, Visitor
from core.fragments import fragment
from core.prepared import prepared
from courses.models import LEVELS, Category, Course
from courses.models.catalog import category_key
from courses.passes import pass_of
from courses.views.cards import Listing, draw_cards
from payments.models import PassPlan

PAGE_SIZE = 12
SEARCH_MAX_LENGTH = 200
DEFAULT_SORT = "newest"
SORTS = {
    "newest": _("Newest first"),
    "popular": _("Most popular"),
    "price_asc": _("Lowest price"),
    "price_desc": _("Highest price"),
}


@require_safe
def catalog(request: HttpRequest) -> HttpResponse:
    """A level, sort or page that makes no sense falls back to the default, so an old link still shows courses."""
    search = request.GET.get("q", "").strip()[:SEARCH_MAX_LENGTH]
    category = category_key(request.GET.get("category", ""))
    level = request.GET.get("level", "").capitalize()
    level = level if level in LEVELS else ""
    sort = request.GET.get("sort", "")
    sort = sort if sort in SORTS else DEFAULT_SORT

    found: Any = Listing(search, category, level, sort)
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    is_filtered = bool(search or category or level)
    context = {
        "search": search,
        "category": category,
        "levels": fragment("courses/options.html", choices=tuple(LEVELS.items()), chosen=level),
        "sorts": fragment("courses/options.html", choices=tuple(SORTS.items()), chosen=sort),
        "chips": _chips(category, q=search, level=level, sort="" if sort == DEFAULT_SORT else sort),
        "page_obj": page,
        "cards": draw_cards(page),
        "is_empty": not page.paginator.count and not (is_filtered and Course.objects.published().exists()),
    }
    return render(request, "courses/catalog.html", context | _pass_offer(request.user))


def _chips(chosen: str, **filters: str) -> str:
    """A link to each category that has a published course, keeping the other filters."""
    categories = tuple(_categories_in_use())
    others = urlencode({name: value for name, value in filters.items() if value})
    return fragment("courses/chips.html", categories=categories, chosen=chosen, others=others) if categories else ""


def _pass_offer(visitor: Visitor) -> dict[str, Any]:
    plans = _plans_on_sale()
    held = pass_of(visitor) if plans and isinstance(visitor, User) else None
    return {} if held and held.expires_at is None else {"plans": plans, "held_pass": held}


@prepared
def _categories_in_use() -> QuerySet[Category, Any]:
    in_use = Exists(Course.objects.published().filter(category=OuterRef("pk")))
    return Category.objects.filter(in_use).values_list("key", "name")


@prepared
def _plans_on_sale() -> QuerySet[PassPlan]:
    return PassPlan.objects.on_sale()
