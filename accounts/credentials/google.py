"""Finding or creating the account for a Google identity."""

from collections.abc import Mapping
from typing import Any

from allauth.socialaccount.models import SocialAccount
from django.conf import settings
from django.db import transaction
from django.dispatch import receiver
from django.utils.translation import gettext as _

from accounts import registration
from accounts.credentials import verification
from accounts.models import User, normalize_email
from accounts.permissions import ON_PAGES, admit
from accounts.signals import credentials_dropped
from core import audit
from core.actors import SYSTEM
from core.errors import Forbidden
from core.locks import lock
from core.models import AuditAction, Severity
from core.text import one_line

PROVIDER = "google"
GMAIL = ("@gmail.com", "@googlemail.com")


def is_configured() -> bool:
    return bool(settings.GOOGLE_CLIENT_ID and settings.GOOGLE_CLIENT_SECRET)


@transaction.atomic
def account_for(subject: str, claims: Mapping[str, Any]) -> User:
    """Find, take over or make the account of the Google user `subject`. If it may not sign in, nothing changes."""
    email = _vouched_address(claims)
    links = SocialAccount.objects.filter(provider=PROVIDER, uid=subject)
    links.exclude(user__deleted_at=None).delete()
    user = User.objects.filter(pk__in=links.values("user")).first()
    # The link is read again under the lock, because the owner of the address may have dropped it meanwhile.
    if user is None or not links.filter(user=lock(user)).exists():
        user = _owner_of(email, claims)
    if email and user.email == email:
        verification.hand_to_owner(user)
    admit(user, ON_PAGES)
    if SocialAccount.objects.get_or_create(provider=PROVIDER, uid=subject, defaults={"user": user})[1]:
        description = f"A Google account was linked to {user}"
        audit.record(AuditAction.GOOGLE_LINKED, description, actor=user, target=user, severity=Severity.WARNING)
    return user


def _vouched_address(claims: Mapping[str, Any]) -> str:
    """The address, if it is Gmail or Workspace. Google checked any other only once, and its owner may have changed."""
    email = normalize_email(claims.get("email") or "")
    return email if claims.get("email_verified") is True and (email.endswith(GMAIL) or claims.get("hd")) else ""


def _owner_of(email: str, claims: Mapping[str, Any]) -> User:
    if not email:
        raise Forbidden(_("Google can vouch only for Gmail and Google Workspace addresses."))
    if user := User.objects.existing().with_email(email).first():
        return lock(user)
    name = one_line(claims.get("name") or "") or email.partition("@")[0]
    family_name = one_line(claims.get("family_name") or "")
    return registration.create_account(
        actor=SYSTEM, password=None, email=email, name=name[:255], family_name=family_name[:150]
    )


@receiver(credentials_dropped)
def drop_links(user: User, **_: Any) -> None:
    SocialAccount.objects.filter(user=user).delete()
