"""Temporary credentials, mailed to a guardian. They can only be used to choose a username and a password."""

import secrets
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple
from uuid import uuid4

from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext_lazy as _

from accounts.errors import BadCredentials
from accounts.models import User
from core import audit, ratelimits
from core.actors import SYSTEM
from core.models import AuditAction, Severity
from core.secrets import digest
from institutions.models import Membership, TemporaryCredential
from institutions.models.memberships import STAFF_ROLES

LIFETIME = timedelta(days=5)
CODE_PREFIX = "lumtempcode-"
#: 32 characters that are hard to mistake for each other, so sixteen of them hold 80 bits.
_CHARACTERS = b"abcdefghijkmnpqrstuvwxyz23456789" * 8


class BadTemporaryCredentials(BadCredentials):
    default_message = _("That code and password are not right, or have expired. The school can send new ones.")


class Secret(NamedTuple):
    code: str
    password: str
    expires_at: datetime


def is_set_up(user: User) -> bool:
    """Whether a ward has their own password or a verified address."""
    return user.has_usable_password() or user.is_verified


def issue(user_ids: Iterable[int]) -> dict[int, Secret]:
    """New credentials for each of these people, in place of any that they have."""
    expires_at = timezone.now() + LIFETIME
    issued = {user: Secret(f"{CODE_PREFIX}{uuid4()}", _new_password(), expires_at) for user in user_ids}
    TemporaryCredential.objects.bulk_create(
        [
            TemporaryCredential(
                user_id=user,
                code_digest=code_digest(secret.code),
                password_digest=_password_digest(secret.password),
                expires_at=expires_at,
            )
            for user, secret in issued.items()
        ],
        update_conflicts=True,
        unique_fields=["user"],
        update_fields=["code_digest", "password_digest", "expires_at"],
    )
    return issued


def check(request: HttpRequest, code: str, password: str) -> User:
    """The ward whose credentials these are."""
    ratelimits.enforce_for_account(request, "temporary-sign-in", "10/m", code)
    credential = find(code_digest(code))
    if not constant_time_compare(credential.password_digest, _password_digest(password)):
        description = f"Wrong temporary password for {credential.user}"
        audit.record(
            AuditAction.LOGIN_FAILED, description, actor=SYSTEM, target=credential.user, severity=Severity.WARNING
        )
        raise BadTemporaryCredentials
    return credential.user


def find(digest_of_code: str) -> TemporaryCredential:
    usable = TemporaryCredential.objects.filter(expires_at__gt=timezone.now(), user__deleted_at=None)
    # They go to whichever guardian the office names, so they must not open the account of a ward who is now staff.
    usable = usable.exclude(user__in=Membership.objects.not_ended().filter(role__in=STAFF_ROLES).values("user"))
    if credential := usable.select_related("user").filter(code_digest=digest_of_code).first():
        return credential
    raise BadTemporaryCredentials


def drop(user: User) -> bool:
    return bool(TemporaryCredential.objects.filter(user=user).delete()[0])


def prune() -> None:
    TemporaryCredential.objects.filter(expires_at__lt=timezone.now()).delete()


def code_digest(code: str) -> str:
    return digest(code.strip().lower(), "temporary code")


def _password_digest(password: str) -> str:
    return digest(password.strip(), "temporary password")


def _new_password() -> str:
    letters = secrets.token_bytes(16).translate(_CHARACTERS).decode()
    return "-".join(letters[start : start + 4] for start in range(0, 16, 4))
