from typing import Any

from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.models import User, Visitor
from core.prepared import prepared
from courses.access.passes import pass_of
from courses.views.cards import cards_of
from lms.pages.listing import Filters, Listing
from payments.models import PassPlan

PAGE_SIZE = 12


@require_safe
def catalog(request: HttpRequest) -> HttpResponse:
    found: Any = Listing(Filters.read(request.GET))
    page = Paginator(found, PAGE_SIZE).get_page(request.GET.get("page"))
    context = {
        "filters": found.filters,
        "categories": tuple((key, name) for key, name, _matches in found.shelves if key),
        "is_empty": not found.shelves,
        "page_obj": page,
        "cards": cards_of(page),
    }
    return render(request, "courses/catalog.html", context | (_pass_offer(request.user) if found.offers_passes else {}))


def _pass_offer(visitor: Visitor) -> dict[str, Any]:
    plans = _plans_on_sale()
    held = pass_of(visitor) if plans and isinstance(visitor, User) else None
    return {} if held and held.expires_at is None else {"plans": plans, "held_pass": held}


@prepared
def _plans_on_sale() -> QuerySet[PassPlan]:
    return PassPlan.objects.on_sale()
