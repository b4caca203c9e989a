from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from courses.models import Course
from courses.views.cards import card_rows, cards_of

COURSES_SHOWN = 6


@require_safe
def home(request: HttpRequest) -> HttpResponse:
    if request.GET.get("tab") == "institution":
        return redirect("join_institution")
    courses = Course.objects.published().order_by("-is_featured", "-created_at")
    return render(request, "home.html", {"cards": cards_of(card_rows(courses)[:COURSES_SHOWN])})
