"""A course's reviews, with the form for one's own."""

from typing import Any

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.middleware import SignedInRequest
from accounts.models import User
from core.errors import NotSignedIn, TooManyRequests
from core.forms import errors_on
from courses.discussion import reviews
from courses.discussion.posts import limit_posting
from courses.lookups import find_course
from courses.views.forms import ReviewForm

PER_PAGE = 20
LATEST = 3


@require_http_methods(["GET", "HEAD", "POST"])
def review_list(request: HttpRequest, slug: str) -> HttpResponse:
    course, user = find_course(request.user, slug), request.user
    context: dict[str, Any] = {"course": course}
    if isinstance(user, User):
        own = course.reviews.filter(author=user).first()
        initial = {"rating": own.rating, "text": own.text} if own else None
        form = ReviewForm(request.POST if request.method == "POST" else None, initial=initial)
        if form.is_valid():
            with errors_on(form, TooManyRequests):
                limit_posting(request, user)
                reviews.write_review(course, **form.cleaned_data, actor=user)
                messages.success(request, _("Thank you. Your review is published."))
                return redirect("reviews", slug)
        context |= {"own": own, "form": form, "refusal": reviews.review_refusal(user, course)}
    elif request.method == "POST":
        raise NotSignedIn
    page = Paginator(reviews.reviews_of(course), PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "reviews/list.html", {**context, "page_obj": page})


@require_safe
def latest(request: HttpRequest, slug: str) -> HttpResponse:
    """The part that the course's page fetches once it is scrolled to."""
    written = reviews.reviews_of(find_course(request.user, slug)).exclude(text="")
    return render(request, "reviews/posts.html", {"reviews": written[:LATEST]})


@require_POST
@login_required
def delete(request: SignedInRequest, slug: str) -> HttpResponse:
    reviews.delete_review(find_course(request.user, slug), actor=request.user)
    messages.success(request, _("Your review is deleted."))
    return redirect("reviews", slug)
