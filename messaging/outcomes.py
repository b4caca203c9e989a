"""What became of a message, as its writer is told: no address, and no provider's reason."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple
from uuid import UUID

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from messaging import telling
from messaging.models import Message, Thread
from messaging.permissions import links_of
from notifications.models import Delivery, Notification


class Outcome(NamedTuple):
    label: StrOrPromise
    tone: str = ""


READ, IN_INBOX = "read", "inbox"
#: Furthest first. Of several channels, or several people in the office, the furthest counts.
OUTCOMES: dict[str, Outcome] = {
    READ: Outcome(_("Read"), "success"),
    Delivery.Status.DELIVERED: Outcome(_("Delivered"), "info"),
    Delivery.Status.SENT: Outcome(_("Sent"), "info"),
    Delivery.Status.QUEUED: Outcome(_("Queued")),
    Delivery.Status.FAILED: Outcome(_("Failed: only on this site"), "danger"),
    IN_INBOX: Outcome(_("Only on this site")),
}


def outcomes_of(thread: Thread, messages: Iterable[Message]) -> dict[UUID, list[tuple[str, Outcome]]]:
    """For each message, whom it went to. A family's writer is told only of the school."""
    by_event = {f"{telling.events_of(thread)}{message.pk}": message for message in messages}
    if not by_event:
        return {}
    names = {link.guardian_id: link.name for link in links_of(thread)} | {thread.family_member.pk: thread.family_name}
    read_up_to = dict(thread.readings.values_list("user", "up_to"))
    told = Notification.objects.filter(event__in=by_event).order_by("recipient")
    states: dict[UUID, dict[int | None, set[str]]] = defaultdict(lambda: defaultdict(set))
    for event, person, values, status in told.values_list("event", "recipient", "values", "deliveries__status"):
        message = by_event[event]
        is_shown = person in names if message.is_from_school else not values.get("is_copy")
        if is_shown:
            state = READ if read_up_to.get(person, 0) >= message.number else status
            states[message.pk][person if message.is_from_school else None].add(state)
    return {
        message: [(names[who] if who else thread.school_name, _furthest(each)) for who, each in people.items()]
        for message, people in states.items()
    }


def _furthest(states: set[str]) -> Outcome:
    return next((outcome for state, outcome in OUTCOMES.items() if state in states), OUTCOMES[IN_INBOX])
