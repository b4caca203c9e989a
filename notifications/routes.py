"""Which channels a notification takes."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from typing import Any
from uuid import UUID

from accounts.models import User
from notifications.channels import whatsapp
from notifications.models import Channel, Choice, OptOut, Policy, PushSubscription
from notifications.models.choices import FREE, PAID
from notifications.signals import numbers_wanted


def policy_of(institution_id: UUID | None) -> Policy:
    stored = Policy.objects.filter(institution=institution_id).first() if institution_id else None
    return stored or Policy(institution_id=institution_id)


def numbers_of(institution_id: UUID | None, user_ids: Collection[int]) -> dict[int, str]:
    if institution_id is None:
        return {}
    answers: list[tuple[Any, Any]] = numbers_wanted.send(User, institution_id=institution_id, user_ids=user_ids)
    return {user_id: number for _receiver, numbers in answers for user_id, number in numbers.items()}


def has_stopped(number: str) -> bool:
    return OptOut.objects.filter(number=number).exists()


class Routes:
    """For some people, and what one institution sends them. Each fact is read once, and only if it is needed."""

    def __init__(self, institution_id: UUID | None, users: Iterable[User]) -> None:
        self.institution_id, self.ids = institution_id, {user.pk for user in users}

    def wanted(self, user: User, topic: str | None, *, is_urgent: bool = False) -> list[str]:
        if topic is None:
            return [*FREE]
        chosen = self.choices[user.pk].get(topic)
        # Someone who has switched a topic off altogether still has to hear that the school is closed.
        if chosen is None or (is_urgent and not self._usable(user, chosen)):
            return self.policy.channels_for(topic)
        return chosen

    def first(self, user: User, wanted: Collection[str], *, may_push: bool = True) -> list[Channel]:
        """Every free channel that can reach them, or else one paid one."""
        usable = [each for each in FREE if each in wanted and self._reaches(user, each)]
        usable = [each for each in usable if may_push or each != Channel.PUSH]
        return usable or self.paid(user, wanted)[:1]

    def paid(self, user: User, wanted: Collection[str]) -> list[Channel]:
        return [each for each in PAID if each in wanted and self._reaches(user, each)]

    def address(self, user: User, channel: str) -> str:
        if channel == Channel.PUSH:
            return ""
        return (user.email or "") if channel == Channel.EMAIL else self.numbers.get(user.pk, "")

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
    def numbers(self) -> dict[int, str]:
        return numbers_of(self.institution_id, self.ids)

    @cached_property
    def subscribed(self) -> set[int]:
        return set(PushSubscription.objects.live().filter(user__in=self.ids).values_list("user", flat=True))

    def _usable(self, user: User, channels: Iterable[str]) -> bool:
        return any(self._reaches(user, channel) for channel in channels)

    def _reaches(self, user: User, channel: str) -> bool:
        if channel == Channel.PUSH:
            return user.pk in self.subscribed
        return bool(self.address(user, channel)) and (channel != Channel.WHATSAPP or whatsapp.is_configured())
