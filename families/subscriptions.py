"""Which mail a guardian gets, and the link in it that stops it."""

from collections.abc import Mapping

from django.core.signing import BadSignature, Signer
from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import NotFound
from core.locks import lock
from core.lookups import assign, fetch
from core.mail import site_link
from core.models import AuditAction
from families.models import FamilyMail, Topic
from institutions.models import Guardianship
from institutions.notification_settings import policy_for
from notifications.choices import channels_of, choose_channels
from notifications.models import Channel

SALT = "family mail"


def choices_of(guardian: User) -> FamilyMail:
    """As two switches. They are read from the guardian's notification choices."""
    channels = channels_of(guardian, policy_for(guardian))
    return FamilyMail(user=guardian, **{topic: Channel.EMAIL in channels[topic] for topic in Topic.values})


@transaction.atomic
def choose(guardian: User, wanted: Mapping[str, bool]) -> None:
    """Switching mail off stops texts too, which would otherwise begin in its place. On brings them back."""
    choices, policy = choices_of(lock(guardian)), policy_for(guardian)
    channels = channels_of(guardian, policy)
    if before := assign(choices, wanted, Topic.values):
        kept = {topic: set(channels[topic]) & {Channel.PUSH} for topic in before}
        added = {topic: {*channels[topic], *policy.channels_for(topic), Channel.EMAIL} for topic in before}
        choose_channels(guardian, {topic: added[topic] if wanted[topic] else kept[topic] for topic in before})
        choices.save()
        description, after = f"{guardian} chose which mail they get", {name: wanted[name] for name in before}
        audit.record(
            AuditAction.FAMILY_MAIL_CHANGED, description, actor=guardian, target=guardian, before=before, after=after
        )


def subscribed(topic: Topic) -> QuerySet[Guardianship]:
    """The links whose guardian is mailed this."""
    links = Guardianship.objects.reachable().exclude(guardian__email=None).select_related("guardian")
    return links.filter(pk__in=[link.pk for link in links if getattr(choices_of(link.guardian), topic.value)])


def unsubscribe_link(guardian: User, topic: Topic) -> str:
    """It never expires, and can do nothing but stop this one kind of mail."""
    return site_link(reverse("family_unsubscribe"), token=Signer(salt=SALT, sep=".").sign(f"{guardian.uuid}.{topic}"))


def read_token(token: str) -> tuple[User, Topic]:
    refusal = NotFound(_("This link is not complete. You can also switch mail off on your family page."))
    try:
        guardian, topic = Signer(salt=SALT, sep=".").unsign(token).split(".")
    except BadSignature:
        raise refusal from None
    return fetch(User.objects.existing(), refusal, uuid=guardian), Topic(topic)
