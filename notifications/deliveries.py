"""Taking a notification out on its channels, and recording what became of it."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.credentials.codes import CODE_LIFETIME
from core.errors import DomainError, Unavailable
from core.jobs import job
from core.locks import lock_query
from core.mail import Mail
from core.models import Job
from notifications import allowance, messages
from notifications.channels import email, push, sms, whatsapp
from notifications.channels.base import Receipt, Refused, Text
from notifications.kinds import Wording, for_recipient, word_in_full
from notifications.models import Channel, Delivery, Notification
from notifications.routes import Routes, has_stopped, policy_of

Status = Delivery.Status
#: With the waits between tries, about a day and a half.
MAX_ATTEMPTS = 40
SHAPES: dict[str, Callable[[Notification, Wording], Any]] = {
    Channel.EMAIL: messages.as_mail,
    Channel.PUSH: messages.as_push,
    Channel.WHATSAPP: messages.as_text,
    Channel.SMS: messages.as_text,
}


class NotSent(DomainError):
    """It cannot go this way, though nothing is wrong with the address."""


def route(notifications: Sequence[Notification]) -> None:
    """Queue notifications of one kind and institution on their first channels."""
    if not notifications:
        return
    routes = Routes(notifications)
    work: list[tuple[Delivery, Mapping[str, Any]]] = [
        (Delivery(notification=each, channel=channel, address=routes.address(each, channel)), {})
        for each in notifications
        for channel in routes.first(each)
    ]
    queue(work)


def queue(work: Sequence[tuple[Delivery, Mapping[str, Any]]], *, urgent: bool = False) -> None:
    """Each new delivery, with the mail or text to send if it is not to be worded later."""
    Delivery.objects.bulk_create([delivery for delivery, _message in work], batch_size=1000)
    jobs = [(_label(delivery), {"delivery": delivery.pk, **message}) for delivery, message in work]
    deliver.enqueue_many(jobs, urgent=urgent)


@transaction.atomic
def send_again(notifications: QuerySet[Notification]) -> int:
    """Route afresh those that nothing is taking or has taken to their recipient."""
    rows = lock_query(notifications.filter(is_in_inbox=True).select_related("recipient"))
    going = Delivery.objects.filter(notification__in=rows, status__in=[Status.QUEUED, Status.SENT, Status.DELIVERED])
    reached = set(going.values_list("notification", flat=True))
    unreached = [row for row in rows if row.pk not in reached]
    Delivery.objects.filter(notification__in=unreached).delete()
    route(unreached)
    return Delivery.objects.filter(notification__in=unreached).values("notification").distinct().count()


@job("delivery", max_attempts=MAX_ATTEMPTS)
def deliver(job: Job) -> None:
    # A failed one comes here again only when an admin retries its job.
    waiting = Delivery.objects.filter(pk=job.payload["delivery"], status__in=[Status.QUEUED, Status.FAILED])
    related = [f"notification__{name}" for name in ("recipient", "institution", "about", "sender")]
    if (delivery := waiting.select_related(*related).first()) is None:
        return
    if delivery.is_refused:
        return
    if later := _end_of_quiet(delivery.notification):
        waiting.update(reason=_("Waiting for quiet hours to end."))
        deliver.enqueue(job.label, job.payload, run_at=later)
        return
    try:
        receipt = _send(delivery, job.payload)
    except (Refused, NotSent) as error:
        allowance.give_back(delivery)
        report(delivery.pk, Status.FAILED, error.message, is_refused=isinstance(error, Refused))
    except Exception as error:
        reason = error.message if isinstance(error, Unavailable) else _("The provider could not be reached.")
        if job.attempts >= MAX_ATTEMPTS:
            allowance.give_back(delivery)
            report(delivery.pk, Status.FAILED, reason, is_refused=False)
        else:
            waiting.update(status=Status.QUEUED, reason=_("It will be tried again. %(why)s") % {"why": reason[:900]})
        raise
    else:
        if receipt is None:
            waiting.delete()
        else:
            _record_taken(delivery, receipt)


@transaction.atomic
def report(delivery_id: UUID, status: str, reason: str = "", *, is_refused: bool = True) -> None:
    """Record that a delivery was delivered or has failed. Providers report late, twice and in any order."""
    # The notification's lock lets only the last of its channels to fail go on to a paid one.
    owners = lock_query(Notification.objects.filter(deliveries=delivery_id).select_related("recipient"))
    row = Delivery.objects.filter(pk=delivery_id).exclude(status=Status.DELIVERED)
    is_failed = status == Status.FAILED
    values = {"status": status, "reason": reason[:1000], "is_refused": is_failed and is_refused}
    if owners and row.update(**values, updated_at=timezone.now()) and is_failed:
        _try_next(owners[0])


def report_taken(delivery_id: UUID) -> None:
    """The provider has it, though its answer may have been lost. So it is not sent again."""
    queued = Delivery.objects.filter(pk=delivery_id, status=Status.QUEUED)
    queued.update(status=Status.SENT, reason="", updated_at=timezone.now())


def text_a_number(institution: Any, number: str, text: Text, key: UUID) -> Receipt:
    """For someone with no account, and so no notification. Call it from a job. STOP and the monthly cap apply."""
    _require_not_stopped(number)
    channel: Any = whatsapp if whatsapp.is_configured() and not sms.is_configured() else sms
    is_paid, now = channel.is_configured(), timezone.now()
    if is_paid and not allowance.count_one(institution, now):
        raise NotSent(_("This month's paid messages are used up."))
    try:
        return channel.send(number, text, key)
    except Exception:
        if is_paid:
            allowance.uncount_one(institution, now)
        raise


def _require_not_stopped(number: str) -> None:
    if has_stopped(number):
        raise Refused(_("They replied STOP. Texts start again when they reply START."))


def _label(delivery: Delivery) -> str:
    return f"{delivery.get_channel_display()} of a notification ({delivery.notification.kind})"


def _end_of_quiet(notification: Notification) -> datetime | None:
    if notification.is_urgent or not (notification.is_in_inbox and notification.institution):
        return None
    return policy_of(notification.institution_id).quiet_ends(timezone.now(), notification.institution.zone)


def _send(delivery: Delivery, payload: Mapping[str, Any]) -> Receipt | None:
    """None if there is nothing left to say, or nobody to say it to."""
    notification = delivery.notification
    user = notification.recipient
    if not user.is_active:
        return None
    if "mail" in payload:
        return email.send(Mail(**payload["mail"]))
    if "text" in payload:
        if payload["text"]["code"] and timezone.now() - notification.created_at > CODE_LIFETIME:
            raise NotSent(_("The code ran out before it could be sent."))
        return _send_text(delivery, Text(**payload["text"]))
    # The office may have corrected it since this was queued.
    delivery.address = Routes([notification]).address(notification, delivery.channel)
    Delivery.objects.filter(pk=delivery.pk).update(address=delivery.address)
    # Only the wording is in the recipient's language. A reason for failing is for the office to read.
    with for_recipient(notification):
        if (wording := word_in_full(notification)) is None:
            return None
        message = SHAPES[delivery.channel](notification, wording)
    if delivery.channel == Channel.PUSH:
        return push.send(user, **message)
    if not delivery.address:
        raise NotSent(_("They no longer have an address for this."))
    return email.send(message) if delivery.channel == Channel.EMAIL else _send_text(delivery, message)


def _send_text(delivery: Delivery, text: Text) -> Receipt:
    _require_not_stopped(delivery.address)
    channel = whatsapp if delivery.channel == Channel.WHATSAPP else sms
    if channel.is_configured() and not allowance.spend(delivery, is_exempt=bool(text.code)):
        raise NotSent(_("This month's paid messages are used up."))
    return channel.send(delivery.address, text, delivery.pk)


def _record_taken(delivery: Delivery, receipt: Receipt) -> None:
    row = Delivery.objects.filter(pk=delivery.pk)
    # The provider's report of what followed may have come before its answer.
    status = Status.FILED if receipt.is_filed else Status.SENT
    row.filter(status=delivery.status, is_refused=False).update(status=status, reason="", updated_at=timezone.now())


def _try_next(notification: Notification) -> None:
    tried = dict(notification.deliveries.values_list("channel", "status"))
    if not notification.is_in_inbox or set(tried.values()) != {Status.FAILED}:
        return
    routes = Routes([notification])
    if left := [each for each in routes.paid(notification) if each not in tried]:
        queue(
            [(Delivery(notification=notification, channel=left[0], address=routes.address(notification, left[0])), {})]
        )
