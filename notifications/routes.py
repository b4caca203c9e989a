"""Which channels a notification takes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

from accounts.models import User
from notifications.channels import whatsapp
from notifications.kinds import KINDS
from notifications.models import Channel, Choice, Notification, OptOut, Policy, PushSubscription
from notifications.models.choices import FREE, PAID
from notifications.signals import numbers_wanted


def policy_of(institution_id: UUID | None) -> Policy:
    stored = Policy.objects.filter(institution=institution_id).first() if institution_id else None
    return stored or Policy(institution_id=institution_id)


def has_stopped(number: str) -> bool:
    return OptOut.objects.filter(number=number).exists()


class Routes:
    """For some notifications of one institution. Each fact is read once, and only if it is needed."""

    def __init__(self, notifications: Sequence[Notification]) -> None:
        self.institution_id = notifications[0].institution_id if notifications else None
        self.ids = {each.recipient_id for each in notifications}

    def first(self, notification: Notification) -> list[Channel]:
        """Every free channel that can reach them, or else one paid one."""
        return [each for each in FREE if each in self._usable(notification)] or self.paid(notification)[:1]

    def paid(self, notification: Notification) -> list[Channel]:
        return [each for each in PAID if each in self._usable(notification)]

    def address(self, notification: Notification, channel: str) -> str:
        if channel in FREE:
            return (notification.recipient.email or "") if channel == Channel.EMAIL else ""
        # The number on the record of the child concerned: a sibling's may have yet to be corrected.
        theirs = self.numbers.get(notification.recipient_id, {})
        return next(filter(None, map(theirs.get, notification.student_ids or reversed(theirs))), "")

    @cached_property
    def policy(self) -> Policy:
        return policy_of(self.institution_id)

    @cached_property
    def choices(self) -> dict[int, dict[str, list[str]]]:
        found: dict[int, dict[str, list[str]]] = defaultdict(dict)
        for user_id, topic, channels in Choice.objects.filter(user__in=self.ids).values_list(
            "user", "topic", "channels"
        ):
            found[user_id][topic] = channels
        return found

    @cached_property
    def numbers(self) -> dict[int, dict[int, str]]:
        """By guardian, and then by child."""
        found: dict[int, dict[int, str]] = defaultdict(dict)
        if self.institution_id:
            answers: list[Any] = numbers_wanted.send(User, institution_id=self.institution_id, user_ids=self.ids)
            for user_id, ward_id, number in (row for _receiver, rows in answers for row in rows):
                found[user_id][ward_id] = number
        return found

    @cached_property
    def subscribed(self) -> set[int]:
        return set(PushSubscription.objects.live().filter(user__in=self.ids).values_list("user", flat=True))

    def _usable(self, notification: Notification) -> list[str]:
        """The channels that are wanted for its topic and can reach its recipient."""
        if (topic := KINDS[notification.kind].topic) is None:
            return self._reaching(notification, FREE)
        chosen = self.choices[notification.recipient_id].get(topic)
        usable = self._reaching(notification, chosen or [])
        # Someone who has switched a topic off altogether still has to hear that the school is closed.
        if chosen is None or (notification.is_urgent and not usable):
            return self._reaching(notification, self.policy.channels_for(topic))
        return usable

    def _reaching(self, notification: Notification, channels: Iterable[str]) -> list[str]:
        return [channel for channel in channels if self._reaches(notification, channel)]

    def _reaches(self, notification: Notification, channel: str) -> bool:
        user = notification.recipient
        if channel == Channel.PUSH:
            # A push opens the inbox, which shows an unproved address nothing about a child.
            return user.pk in self.subscribed and not (notification.ward and user.email and not user.is_verified)
        is_set_up = channel != Channel.WHATSAPP or whatsapp.is_configured()
        return is_set_up and bool(self.address(notification, channel))
