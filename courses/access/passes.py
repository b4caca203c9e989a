"""Granting and withdrawing the all-access pass. The caller checks permission."""

from datetime import timedelta

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from accounts.models import User
from core import audit
from core.locks import lock
from core.models import AuditAction
from courses.models import AccessPass
from courses.signals import access_withdrawn


def pass_of(user: User) -> AccessPass | None:
    return AccessPass.objects.live().filter(user=user).order_by(F("expires_at").desc(nulls_first=True)).first()


@transaction.atomic
def grant_pass(user: User, days: int | None, *, actor: User) -> AccessPass:
    """Give so many days (None for no end), added to any that are left."""
    held = pass_of(lock(user))
    if held and held.expires_at is None:
        return held
    access_pass = held or AccessPass(user=user)
    access_pass.expires_at = (access_pass.expires_at or timezone.now()) + timedelta(days=days) if days else None
    access_pass.save()
    after = {"expires_at": access_pass.expires_at}
    audit.record(
        AuditAction.PASS_GRANTED, f"{user} was given an all-access pass", actor=actor, target=access_pass, after=after
    )
    return access_pass


@transaction.atomic
def withdraw_pass(access_pass: AccessPass, *, actor: User) -> None:
    user = lock(access_pass.user)
    if AccessPass.objects.live().filter(pk=access_pass.pk).update(withdrawn_at=timezone.now()):
        audit.record(
            AuditAction.PASS_WITHDRAWN, f"The all-access pass of {user} was withdrawn", actor=actor, target=access_pass
        )
        access_withdrawn.send(AccessPass, user_id=user.pk, course_id=None)
