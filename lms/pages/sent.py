"""For staff: what became of each notification, and the families that cannot be reached."""

from collections import Counter, defaultdict
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import Count
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.lookups import fetch
from core.sorting import alphabetical
from courses.permissions import staff_only
from institutions import outbox
from institutions.models import Duty, Guardianship, Institution
from institutions.permissions import institution_managed_by, is_admin_somewhere
from notifications.channels import email, sms, whatsapp
from notifications.kinds import word
from notifications.models import Channel, Delivery, Notification, OptOut
from notifications.routes import Routes

PER_PAGE = 30
Status = Delivery.Status
LABELS = {**dict(Status.choices), "inbox": gettext_lazy("In the inbox only")}
TONES: dict[str, str] = {
    Status.DELIVERED: "success",
    Status.SENT: "success",
    Status.FAILED: "danger",
    Status.FILED: "warning",
}


@require_safe
@staff_only
def sent(request: SignedInRequest) -> HttpResponse:
    page = Paginator(outbox.recent_events(request.user), PER_PAGE).get_page(request.GET.get("page"))
    samples = {
        each.event: each for each in Notification.objects.filter(pk__in=[row["sample"] for row in page]).in_full()
    }
    counts = _counts(outbox.sent_by_or_for(request.user).filter(event__in=samples))
    rows = [
        {**row, "sample": sample, "title": word(sample).title, "counts": counts[row["event"]]}
        for row in page
        if (sample := samples.get(row["event"]))
    ]
    context = {
        "page_obj": page,
        "rows": rows,
        "sees_unreached": is_admin_somewhere(request, Duty.STUDENTS),
        **_providers(),
    }
    return render(request, "inbox/sent.html", context)


@require_safe
@staff_only
def sent_event(request: SignedInRequest, notification_id: UUID) -> HttpResponse:
    visible: Any = outbox.sent_by_or_for(request.user)
    sample = fetch(visible.in_full(), pk=notification_id)
    everyone, shown = visible.filter(event=sample.event), request.GET.get("show", "")
    rows = (
        outbox.with_outcome(everyone.in_full())
        .prefetch_related("deliveries")
        .order_by(alphabetical("recipient__name"), "pk")
    )
    page = Paginator(rows.filter(outcome=shown) if shown in LABELS else rows, PER_PAGE).get_page(
        request.GET.get("page")
    )
    is_staff, counts = outbox.is_staff_of(request.user, sample.institution), _counts(everyone)[sample.event]
    ids = [each.recipient_id for each in page]
    routes = Routes(list(page))
    numbers = {each.pk: routes.address(each, Channel.SMS) for each in page} if is_staff and sample.is_in_inbox else {}
    stopped = set(OptOut.objects.filter(number__in=numbers.values()).values_list("number", flat=True))
    # The guardian's account may be anyone's. The school knows them by the name that it entered.
    names = {
        link.guardian_id: link.name
        for link in Guardianship.objects.filter(institution=sample.institution_id, guardian__in=ids)
    }
    for each in page:
        number, is_unsent = numbers.get(each.pk), each.outcome not in (Status.SENT, Status.DELIVERED)
        each.whatsapp = outbox.whatsapp_link(each, number) if number and number not in stopped and is_unsent else ""
        each.name = names.get(each.recipient_id, each.recipient.name)
    context = {
        "sample": sample,
        "title": word(sample).title,
        "page_obj": page,
        "counts": counts,
        "shown": shown if shown in LABELS else "",
        "is_staff": is_staff,
        "may_send_again": is_staff
        and sample.is_in_inbox
        and any(each[0] in (Status.FAILED, Status.FILED) for each in counts),
        **_providers(),
    }
    return render(request, "inbox/sent_event.html", context)


@require_POST
@staff_only
def send_again(request: SignedInRequest, notification_id: UUID) -> HttpResponse:
    sample = fetch(outbox.sent_by_or_for(request.user), pk=notification_id)
    count = outbox.send_again(sample, actor=request.user)
    messages.success(request, _("Queued again: %(count)d.") % {"count": count})
    return redirect("sent_event", sample.pk)


@require_safe
@staff_only
def unreached(request: SignedInRequest) -> HttpResponse:
    institution = institution_managed_by(request.user, request.GET.get("institution"), Duty.STUDENTS)
    families = outbox.unreached_families(institution, actor=request.user)
    context = {
        "institution": institution,
        "institutions": Institution.objects.managed_by(request.user, Duty.STUDENTS),
        "page_obj": Paginator(families, PER_PAGE).get_page(request.GET.get("page")),
        **_providers(),
    }
    return render(request, "inbox/unreached.html", context)


def _counts(notifications: Any) -> dict[str, list[tuple[str, Any, str, int]]]:
    """For each event: each outcome, its label and tone, and how many had it."""
    found: dict[str, Counter[str]] = defaultdict(Counter)
    for event, outcome, count in (
        outbox.with_outcome(notifications).values_list("event", "outcome").annotate(Count("pk")).order_by()
    ):
        found[event][outcome] = count
    return defaultdict(
        list,
        {
            event: [(each, LABELS[each], TONES.get(each, ""), counts[each]) for each in outbox.OUTCOMES if counts[each]]
            for event, counts in found.items()
        },
    )


def _providers() -> dict[str, bool]:
    return {"sends_mail": email.is_configured(), "sends_texts": sms.is_configured() or whatsapp.is_configured()}
