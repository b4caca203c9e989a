"""One-time links and 6-digit codes: random, stored hashed, bound to one purpose, expiring and single-use."""

import secrets
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from accounts.errors import BadCode, CodeExpired, CodeUsed
from accounts.models import OneTimeCode, Purpose, User
from core.locks import lock
from core.secrets import digest, new_token

CODE_LIFETIME = timedelta(minutes=15)
MAX_WRONG_TRIES = 5
MAX_A_DAY = 10
#: No 0, O, 1 or I. Sixteen of these hold 80 bits, so a slip needs no count of wrong tries.
SLIP_CHARACTERS = "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"
#: These are only for an account with no address, and all others only for one that has an address.
UNMAILED = {Purpose.TEXT, Purpose.SLIP}


def issue_link(user: User, purpose: Purpose, lifetime: timedelta) -> str | None:
    """A token for a mailed link, or None if the account has no address or has reached its daily limit."""
    return _issue(user, purpose, new_token(), lifetime, is_short=False)


def issue_code(user: User, purpose: Purpose) -> str | None:
    """A 6-digit code that replaces the last one, or None as for `issue_link`."""
    return _issue(user, purpose, f"{secrets.randbelow(10**6):06d}", CODE_LIFETIME, is_short=True)


def issue_text_code(user: User) -> str | None:
    """A 6-digit code to text, or None if the account has an address or has reached its daily limit."""
    return issue_code(user, Purpose.TEXT)


@transaction.atomic
def issue_slip(user: User, lifetime: timedelta) -> str | None:
    """A code to print, which replaces the last one, or None as for `issue_text_code`."""
    groups = ["".join(secrets.choice(SLIP_CHARACTERS) for _ in range(4)) for _ in range(4)]
    if not (secret := _issue(user, Purpose.SLIP, "".join(groups), lifetime, is_short=False)):
        return None
    earlier = OneTimeCode.objects.filter(user=user, purpose=Purpose.SLIP).exclude(digest=digest(secret, Purpose.SLIP))
    earlier.update(expires_at=timezone.now())
    return "-".join(groups)


def find_slip(code: str) -> OneTimeCode:
    """In either letter case, and however it is spaced."""
    return find_link("".join(filter(str.isalnum, code.upper())), Purpose.SLIP)


def find_link(token: str, purpose: Purpose) -> OneTimeCode:
    """Check a link without using it up."""
    links = OneTimeCode.objects.select_related("user").filter(is_short=False, user__deleted_at=None)
    return _usable(links.filter(purpose=purpose, digest=digest(token, purpose)).first())


def find_code(user: User | None, code: str, purpose: Purpose) -> OneTimeCode:
    """Check a code without using it up. Call this outside any transaction, or a wrong try would be rolled back."""
    if user is None:
        raise BadCode
    latest = OneTimeCode.objects.filter(user=user, purpose=purpose, is_short=True).order_by("-created_at").first()
    if latest is None:
        raise BadCode
    # The try is counted before the comparison, so parallel guesses cannot exceed the limit.
    row = OneTimeCode.objects.filter(pk=latest.pk)
    if not row.filter(wrong_tries__lt=MAX_WRONG_TRIES).update(wrong_tries=F("wrong_tries") + 1):
        raise BadCode
    if not constant_time_compare(latest.digest, digest(code.strip(), purpose)):
        raise BadCode
    row.update(wrong_tries=F("wrong_tries") - 1)
    latest.user = user
    return _usable(latest)


@transaction.atomic
def redeem(code: OneTimeCode, effect: Callable[[User], None]) -> User:
    """Use up a code and all others of its purpose, and run `effect`. If `effect` raises, the code stays unused."""
    user = lock(code.user)
    code.refresh_from_db(fields=["used_at", "expires_at"])
    _usable(code)
    revoke(user, code.purpose)
    effect(user)
    return user


def revoke(user: User, purpose: str) -> None:
    OneTimeCode.objects.filter(user=user, purpose=purpose, used_at=None).update(used_at=timezone.now())


@transaction.atomic
def _issue(user: User, purpose: Purpose, secret: str, lifetime: timedelta, *, is_short: bool) -> str | None:
    now = timezone.now()
    today = OneTimeCode.objects.filter(user=lock(user), is_short=is_short, created_at__gt=now - timedelta(days=1))
    if bool(user.email) == (purpose in UNMAILED) or today.count() >= MAX_A_DAY:
        return None
    OneTimeCode.objects.create(
        user=user,
        purpose=purpose,
        email=user.email or "",
        is_short=is_short,
        digest=digest(secret, purpose),
        expires_at=now + lifetime,
    )
    return secret


def _usable(code: OneTimeCode | None) -> OneTimeCode:
    if code is None or code.email != (code.user.email or ""):
        raise BadCode
    if code.used_at:
        raise CodeUsed
    if code.expires_at <= timezone.now():
        raise CodeExpired
    return code
