"""What a person has chosen to be sent."""

from collections.abc import Collection, Mapping

from django.db import transaction
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Invalid
from core.languages import installed_languages
from core.locks import lock
from core.models import AuditAction
from notifications.models import Channel, Choice, Policy, Topic


def channels_of(user: User, policy: Policy) -> dict[str, list[str]]:
    """By topic, with the institution's for those that the person has left alone."""
    chosen = dict(user.notification_choices.values_list("topic", "channels"))
    return {topic: chosen.get(topic, policy.channels_for(topic)) for topic in Topic.values}


@transaction.atomic
def choose_channels(user: User, wanted: Mapping[str, Collection[str]]) -> None:
    if not (set(wanted) <= set(Topic.values) and all(set(each) <= set(Channel.values) for each in wanted.values())):
        raise Invalid
    stored = dict(lock(user).notification_choices.values_list("topic", "channels"))
    after = {topic: [each for each in Channel.values if each in channels] for topic, channels in wanted.items()}
    if after := {topic: channels for topic, channels in after.items() if stored.get(topic) != channels}:
        for topic, channels in after.items():
            Choice.objects.update_or_create(user=user, topic=topic, defaults={"channels": channels})
        before, description = {topic: stored.get(topic) for topic in after}, f"{user} chose what they are sent"
        audit.record(AuditAction.NOTIFICATIONS_CHOSEN, description, actor=user, target=user, before=before, after=after)


def choose_language(user: User, language: str) -> None:
    if language and language not in dict(installed_languages()):
        raise Invalid(_("Choose one of the languages listed."), "language")
    user.language = language
    user.save(update_fields=["language"])
