"""The inbox."""

from uuid import UUID

from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.formats import date_format
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest
from notifications import inbox
from notifications.kinds import for_recipient, word

PER_PAGE = 30


@require_safe
@login_required
def inbox_page(request: SignedInRequest) -> HttpResponse:
    page = Paginator(inbox.inbox_of(request.user), PER_PAGE).get_page(request.GET.get("page"))
    rows = []
    for notification in page:
        with for_recipient(notification):
            moment = date_format(timezone.localtime(notification.created_at), "j M Y, H:i T")
            rows.append((notification, word(notification), moment))
    return render(request, "inbox/inbox.html", {"page_obj": page, "rows": rows})


@require_safe
@login_required
def open_notification(request: SignedInRequest, notification_id: UUID) -> HttpResponse:
    link = word(inbox.mark_read(request.user, notification_id)).link
    return redirect(link[1] if link else "inbox")


@require_POST
@login_required
def mark_read(request: SignedInRequest, notification_id: UUID) -> HttpResponse:
    inbox.mark_read(request.user, notification_id)
    page = request.POST.get("page", "")
    return redirect(reverse("inbox", query={"page": page} if page.isdecimal() and page != "1" else None))


@require_POST
@login_required
def mark_all_read(request: SignedInRequest) -> HttpResponse:
    inbox.mark_all_read(request.user, request.POST.get("newest"))
    return redirect("inbox")
