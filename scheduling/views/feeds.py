from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_safe

from accounts.middleware import SignedInRequest
from scheduling import feeds
from scheduling.models import CalendarFeed


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def calendar(request: SignedInRequest) -> HttpResponse:
    if request.method == "POST":
        if "revoke" in request.POST:
            feeds.revoke_feed(request.user)
            messages.success(request, _("The address no longer works."))
        else:
            feeds.renew_feed(request.user)
        return redirect("class_calendar")
    own = CalendarFeed.objects.filter(user=request.user).first()
    return render(request, "classes/calendar.html", {"address": own and feeds.address_of(own)})


@require_safe
def feed(request: HttpRequest, feed_id: UUID, token: str) -> HttpResponse:
    return HttpResponse(
        feeds.calendar_of(feeds.owner_of(feed_id, token)),
        content_type="text/calendar; charset=utf-8",
        headers={"Cache-Control": "private, no-cache", "X-Robots-Tag": "noindex"},
    )
