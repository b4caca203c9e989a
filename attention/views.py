from collections import Counter
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from accounts.middleware import SignedInRequest
from attention.concerns import Concern, Kind, for_teacher
from courses.permissions import teachers_only

PER_PAGE = 50


@require_safe
@teachers_only
def attention(request: SignedInRequest) -> HttpResponse:
    return render(request, "teach/attention.html", listing(request, for_teacher(request.user)))


def listing(request: HttpRequest, concerns: list[Concern]) -> dict[str, Any]:
    """A page of the students who have the kind of reason that the address names, and how many have each kind."""
    counts = Counter(kind for concern in concerns for kind in concern.kinds)
    chosen = next((kind for kind in counts if kind == request.GET.get("reason")), None)
    shown = [concern for concern in concerns if chosen is None or chosen in concern.kinds]
    return {
        "total": len(concerns),
        "kinds": [(kind, counts[kind]) for kind in Kind if counts[kind]],
        "chosen": chosen,
        "page_obj": Paginator(shown, PER_PAGE).get_page(request.GET.get("page")),
    }
