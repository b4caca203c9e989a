"""The one way to tell someone something."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from types import MappingProxyType
from typing import Any, NamedTuple
from uuid import UUID, uuid4

from django.db import transaction
from django.utils import timezone

from accounts.models import User
from core.mail import Mail
from notifications import deliveries
from notifications.channels import sms, whatsapp
from notifications.channels.base import Text
from notifications.kinds import KINDS, Kind, Wording, kind
from notifications.models import Channel, Delivery, Notification, Topic
from notifications.routes import Routes

KEPT_FOR = timedelta(days=400)
AT_ONCE = 500
NOTHING: Mapping[str, Any] = MappingProxyType({})


class To(NamedTuple):
    user: User
    #: The student whom it concerns.
    about: User | None = None
    #: Values for this person alone.
    values: Mapping[str, Any] = NOTHING


class Direct(NamedTuple):
    """A code, a link or a password, ready worded. It is mailed if there is a mail, and otherwise texted."""

    user: User
    #: What the sender's list calls it. It is kept, so it must not hold the secret.
    title: str
    mail: Mail | None = None
    text: Text | None = None
    about_id: int | None = None


@kind("direct", None)
def direct(notification: Notification) -> Wording:
    return Wording(notification.values["title"])


def notify(
    kind: Kind,
    recipients: Iterable[User | To],
    values: Mapping[str, Any] = NOTHING,
    *,
    event: str = "",
    institution_id: UUID | None = None,
    sender: User | None = None,
    is_urgent: bool = False,
    is_inbox_only: bool = False,
) -> None:
    """Tell these people, if and when the current transaction commits. Nobody is told of one `event` twice.

    It takes about ten queries for each 500 people, so call it from a job for a whole school.
    """
    event = kind.event(event or uuid4())
    shared = {"kind": kind.name, "event": event, "key": event, "institution_id": institution_id, "sender": sender}
    people: dict[int, Notification] = {}
    for each in recipients:
        to = each if isinstance(each, To) else To(each)
        if first := people.get(to.user.pk):
            if first.ward and to.about and to.about.pk not in first.student_ids:
                first.also_about.append(to.about.pk)
        elif to.user.is_active:
            own = {"recipient": to.user, "about": to.about, "values": {**values, **to.values}}
            people[to.user.pk] = Notification(is_urgent=is_urgent, **own, **shared)
    rows = [row for _pk, row in sorted(people.items())]
    for start in range(0, len(rows), AT_ONCE):
        _record(rows[start : start + AT_ONCE], is_inbox_only=is_inbox_only)


@transaction.atomic
def send_directly(
    messages: Sequence[Direct],
    *,
    institution_id: UUID | None,
    sender: User | None,
    urgent: bool = False,
    event: str = "",
) -> None:
    """These go straight to their address, whatever the person's choices and the hour, and are never in the inbox.

    The secret is only in the job, until it is sent. `urgent` is as for `core.mail.queue_mail`.
    """
    event = direct.event(event or uuid4())
    shared = {"kind": direct.name, "event": event, "institution_id": institution_id, "sender": sender}
    rows = [
        Notification(recipient=each.user, about_id=each.about_id, values={"title": each.title}, **shared)
        for each in messages
    ]
    routes, work = Routes(rows), []
    for each, row in zip(messages, rows, strict=True):
        row.key, row.is_in_inbox = str(row.pk), False
        if each.mail:
            work.append(
                (Delivery(notification=row, channel=Channel.EMAIL, address=each.mail.to), {"mail": vars(each.mail)})
            )
        elif each.text and (number := routes.address(row, Channel.SMS)):
            # SMS reaches every phone, and a secret cannot be kept for a second try on another channel.
            by_whatsapp = whatsapp.is_configured(for_code=bool(each.text.code)) and not sms.is_configured()
            channel = Channel.WHATSAPP if by_whatsapp else Channel.SMS
            work.append((Delivery(notification=row, channel=channel, address=number), {"text": vars(each.text)}))
    Notification.objects.bulk_create(rows, batch_size=1000)
    deliveries.queue(work, urgent=urgent)


def reword(kind: Kind, event: str, values: Mapping[str, Any]) -> None:
    """Replace the values of an event whose recipients all have the same."""
    Notification.objects.filter(event=kind.event(event)).update(values=values)


def withdraw(kind: Kind, event: str) -> None:
    """Take it out of every inbox. What has yet to be sent is not sent."""
    Notification.objects.filter(event=kind.event(event)).delete()


@transaction.atomic
def withdraw_about(
    ward: User, guardian: User, *, successor: User | None = None, except_from: Iterable[UUID] = ()
) -> None:
    """For an account that is no longer a child's guardian. What also concerns their other children stays.

    So does what came from the institutions in `except_from`, where they are still this child's guardian.
    The `successor` is the account at a corrected address. It is given what the first was told, unread, with the
    record of what became of each, so that what failed can be sent again.
    """
    told = guardian.notifications.exclude(about=None).exclude(about=guardian).prefetch_related("deliveries")
    theirs = [each for each in told.exclude(institution__in=except_from) if ward.pk in each.student_ids]
    for each in theirs:
        others = [pk for pk in each.student_ids if pk != ward.pk]
        # A secret is made anew for a new address, and a thread stays with the account that wrote in it.
        if successor and each.is_in_inbox and KINDS[each.kind].topic != Topic.MESSAGES:
            _pass_on(each, ward, successor)
        if others:
            Notification.objects.filter(pk=each.pk).update(about=others[0], also_about=others[1:])
        else:
            each.delete()


def _pass_on(told: Notification, ward: User, successor: User) -> None:
    same = ("kind", "values", "event", "institution_id", "sender_id", "is_urgent", "created_at")
    defaults = {name: getattr(told, name) for name in same}
    copy, is_new = successor.notifications.get_or_create(key=told.key, defaults={**defaults, "about": ward})
    if not is_new:
        if copy.ward and ward.pk not in copy.student_ids:
            Notification.objects.filter(pk=copy.pk).update(also_about=[*copy.also_about, ward.pk])
    elif any(each.status == Delivery.Status.QUEUED for each in told.deliveries.all()):
        deliveries.route([copy])
    else:
        past = ("channel", "address", "status", "reason", "is_refused", "created_at", "updated_at")
        rows = [{name: getattr(each, name) for name in past} for each in told.deliveries.all()]
        Delivery.objects.bulk_create(Delivery(notification=copy, **row) for row in rows)


def prune() -> None:
    old = Notification.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).order_by()
    while ids := list(old.values_list("pk", flat=True)[:AT_ONCE]):
        Notification.objects.filter(pk__in=ids).delete()


@transaction.atomic
def _record(rows: list[Notification], *, is_inbox_only: bool) -> None:
    Notification.objects.bulk_create(rows, ignore_conflicts=True)
    if not is_inbox_only:
        # Those who had been told already have a row with another id.
        new = set(Notification.objects.filter(pk__in=[row.pk for row in rows]).values_list("pk", flat=True))
        deliveries.route([row for row in rows if row.pk in new])
