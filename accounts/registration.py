"""Making accounts."""

import re
from collections.abc import Collection
from itertools import chain, count
from typing import Any

from django.db import IntegrityError, transaction

from accounts.credentials import passwords, verification
from accounts.errors import EmailTaken, UsernameTaken
from accounts.models import Reach, User
from accounts.permissions import Actor
from core import audit
from core.actors import SYSTEM, person_of
from core.locks import lock_query
from core.lookups import validate
from core.models import AuditAction
from core.text import fold, unaccented


def create_account(*, password: str | None, actor: Actor = SYSTEM, **fields: Any) -> User:
    """Every account that is not made in bulk is made here. The caller checks the actor, who is SYSTEM for a sign-up."""
    user = User(**fields)
    if password is not None:
        passwords.check_length(password)
    user.set_password(password)
    user.normalize()
    validate(user)
    with transaction.atomic():
        save_identity(user)
        if person_of(actor):
            audit.record(AuditAction.USER_CREATED, f"An account was made for {user}", actor=actor, target=user)
        else:
            audit.record(AuditAction.USER_REGISTERED, f"{user} signed up", actor=user, target=user)
    return user


@transaction.atomic
def sign_up(*, name: str, email: str, password: str, reach: Reach = Reach.NOTHING, **profile: Any) -> User:
    """Make one's own account, and mail its verification: a code to type into an app, or else a link."""
    user = create_account(name=name, email=email, password=password, unverified_reach=reach, actor=SYSTEM, **profile)
    if reach == Reach.ACCOUNT:
        verification.send_code(user)
    else:
        verification.send_link(user)
    return user


def save_identity(user: User) -> None:
    """Save a user whose email or username may be new. If two requests want the same one, a unique index refuses one.

    A deleted account gives up its address, and nothing else, to this one.
    """
    try:
        with transaction.atomic():
            if user.email and not user.deleted_at:
                free_addresses([user.email])
            user.save()
    except IntegrityError:
        others = User.objects.exclude(uuid=user.uuid)
        if user.email and others.with_email(user.email).exists():
            raise EmailTaken from None
        if user.username and others.filter(username=user.username).exists():
            raise UsernameTaken from None
        raise


def suggest_username(name: str) -> str:
    """A free one that is easy to type, such as "jose.nunez" or "jose.nunez2"."""
    words = re.findall(r"[^\W_]+", fold(unaccented(name)))
    stem = ".".join(words[:1] + words[1:][-1:])[:40] or "student"
    taken = set(User.objects.filter(username__startswith=stem).values_list("username", flat=True))
    candidates = chain([stem], (f"{stem}{number}" for number in count(2)))
    return next(each for each in candidates if len(each) >= 3 and each not in taken)


def free_addresses(emails: Collection[str]) -> None:
    """Take these addresses off any deleted accounts, so that new ones can have them. Call it in a transaction."""
    for user in lock_query(User.objects.filter(email__in=emails).exclude(deleted_at=None)):
        before = {"email": user.email}
        user.email = user.email_verified_at = None
        user.save(update_fields=["email", "email_verified_at"])
        description = f"The address of the deleted account of {user} went to a new one"
        audit.record(AuditAction.EMAIL_CHANGED, description, actor=SYSTEM, target=user, before=before)
