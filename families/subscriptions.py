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

SALT = "family mail"


def choices_of(guardian: User) -> FamilyMail:
    return FamilyMail.objects.filter(user=guardian).first() or FamilyMail(user=guardian)


@transaction.atomic
def choose(guardian: User, wanted: Mapping[str, bool]) -> None:
    choices = choices_of(lock(guardian))
    if before := assign(choices, wanted, Topic.values):
        choices.save()
        description, after = f"{guardian} chose which mail they get", {name: wanted[name] for name in before}
        audit.record(
            AuditAction.FAMILY_MAIL_CHANGED, description, actor=guardian, target=guardian, before=before, after=after
        )


def subscribed(topic: Topic) -> QuerySet[Guardianship]:
    """The links whose guardian is mailed this."""
    links = Guardianship.objects.reachable()
    return links.exclude(guardian__in=FamilyMail.objects.filter(**{topic.value: False}).values("user"))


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
