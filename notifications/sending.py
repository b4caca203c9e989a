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
from notifications.kinds import Kind, Wording, kind
from notifications.models import Channel, Delivery, Notification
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
    people: dict[int, To] = {}
    for each in recipients:
        to = each if isinstance(each, To) else To(each)
        if to.user.is_active:
            people.setdefault(to.user.pk, to)
    event = kind.event(event or uuid4())
    shared = {"kind": kind.name, "event": event, "key": event, "institution_id": institution_id, "sender": sender}
    rows = [
        Notification(recipient=to.user, about=to.about, values={**values, **to.values}, is_urgent=is_urgent, **shared)
        for _pk, to in sorted(people.items())
    ]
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
    event, routes = direct.event(event or uuid4()), Routes(institution_id, [each.user for each in messages])
    shared = {"kind": direct.name, "event": event, "institution_id": institution_id, "sender": sender}
    rows, work = [], []
    for each in messages:
        row = Notification(recipient=each.user, about_id=each.about_id, values={"title": each.title}, **shared)
        row.key, row.is_in_inbox = str(row.pk), False
        rows.append(row)
        if each.mail:
            work.append(
                (Delivery(notification=row, channel=Channel.EMAIL, address=each.mail.to), {"mail": vars(each.mail)})
            )
        elif each.text and (number := routes.address(each.user, Channel.SMS)):
            # SMS reaches every phone, and a secret cannot be kept for a second try on another channel.
            by_whatsapp = whatsapp.is_configured(for_code=bool(each.text.code)) and not sms.is_configured()
            channel = Channel.WHATSAPP if by_whatsapp else Channel.SMS
            work.append((Delivery(notification=row, channel=channel, address=number), {"text": vars(each.text)}))
    Notification.objects.bulk_create(rows, batch_size=AT_ONCE)
    deliveries.queue(work, urgent=urgent)


def reword(kind: Kind, event: str, values: Mapping[str, Any]) -> None:
    """Replace the values of an event whose recipients all have the same."""
    Notification.objects.filter(event=kind.event(event)).update(values=values)


def withdraw(kind: Kind, event: str) -> None:
    """Take it out of every inbox. What has yet to be sent is not sent."""
    Notification.objects.filter(event=kind.event(event)).delete()


def withdraw_about(ward: User, guardian: User) -> None:
    """For someone who is no longer a child's guardian, or never was."""
    Notification.objects.filter(recipient=guardian, about=ward).delete()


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
