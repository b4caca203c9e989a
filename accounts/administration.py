"""Changing an account's role, status or address.

Who may do so depends on institutions, so callers go through `institutions.members.people`, which checks the actor.
"""

from collections.abc import Mapping

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.errors import LastPlatformAdmin
from accounts.models import Reach, Role, Status, User, normalize_email
from accounts.permissions import Actor
from accounts.registration import save_identity
from accounts.signals import platform_admin_removed
from core import audit
from core.errors import Invalid
from core.locks import lock, lock_query
from core.lookups import validate
from core.models import AuditAction, Severity


@transaction.atomic
def set_role(user: User, role: Role, *, actor: Actor, sign_out: bool = True, log: bool = True) -> None:
    """`log` is false where this follows from a change of role that is in the audit log already."""
    _lock_for_removal(user, removing=role != Role.PLATFORM_ADMIN)
    if sign_out and user.role != role:
        sign_ins.end_all(user)
    was_platform_admin = user.is_platform_admin
    write_roles({user: role}, actor=actor, log=log)
    if was_platform_admin and not user.is_platform_admin:
        platform_admin_removed.send(User, user=user, actor=actor)


def write_roles(roles: Mapping[User, Role], *, actor: Actor, log: bool = True) -> None:
    """The caller has locked these users, and has checked that at least one platform admin remains."""
    earlier = {user: user.role for user, role in roles.items() if user.role != role}
    for role in {roles[user] for user in earlier}:
        User.objects.filter(pk__in=[user.pk for user in earlier if roles[user] == role]).update(role=role)
    for user in earlier:
        user.role = roles[user]
    if log:
        audit.record_all(
            audit.event(
                AuditAction.ROLE_CHANGED,
                f"The role of {user} changed from {before} to {user.role}",
                actor=actor,
                target=user,
                severity=Severity.CRITICAL,
                before={"role": before},
            )
            for user, before in earlier.items()
        )


@transaction.atomic
def set_status(user: User, status: Status, *, actor: Actor) -> None:
    _lock_for_removal(user, removing=status != Status.ACTIVE)
    if (before := user.status) == status:
        return
    user.status = status
    user.save(update_fields=["status"])
    if status != Status.ACTIVE:
        sign_ins.end_all(user)
    description = f"The status of {user} changed from {before} to {status}"
    audit.record(
        AuditAction.STATUS_CHANGED,
        description,
        actor=actor,
        target=user,
        severity=Severity.WARNING,
        before={"status": before},
    )


@transaction.atomic
def set_email(user: User, email: str, *, actor: User, needs_sign_in: bool = True) -> None:
    """The new address is unverified, and a person who could sign in before still can."""
    before = lock(user).email
    if (email := normalize_email(email)) == (before or ""):
        return
    # A ward who has a password was never shown the username that stands in for theirs.
    username = user.chosen_username if user.has_usable_password() else user.username
    if needs_sign_in and not (email or username or user.card_id):
        raise Invalid(_("This person signs in by email, so they need an address."), "email")
    if not (before or user.username or user.card_id):
        # They came in by a text or a slip, which must not open an account that has an address.
        sign_ins.end_all(user)
    if user.is_verified:
        user.unverified_reach = Reach.EVERYTHING
    user.email, user.email_verified_at = email or None, None
    validate(user, ["email"])
    save_identity(user)
    description = f"The address of {user} was changed"
    audit.record(
        AuditAction.EMAIL_CHANGED,
        description,
        actor=actor,
        target=user,
        severity=Severity.WARNING,
        before={"email": before},
    )


@transaction.atomic
def soft_delete(user: User, *, actor: User) -> None:
    _lock_for_removal(user, removing=True)
    user.deleted_at = timezone.now()
    user.save(update_fields=["deleted_at"])
    sign_ins.end_all(user)
    audit.record(AuditAction.USER_DELETED, f"{user} was deleted", actor=actor, target=user, severity=Severity.CRITICAL)


@transaction.atomic
def restore(user: User, *, actor: Actor) -> None:
    """Undo a deletion. If the address has since gone to a new account, this one comes back without it."""
    if lock(user).deleted_at:
        user.deleted_at = None
        user.save(update_fields=["deleted_at"])
        description = f"The account of {user} was restored"
        audit.record(AuditAction.USER_RESTORED, description, actor=actor, target=user, severity=Severity.CRITICAL)


def _lock_for_removal(user: User, *, removing: bool) -> None:
    # All the admins are locked, in one order, so that two cannot each remove the other.
    admins = User.objects.active().filter(role=Role.PLATFORM_ADMIN)
    if removing and user.is_platform_admin:
        lock_query(admins)
    if lock(user).is_platform_admin and removing and lock_query(admins) == [user]:
        raise LastPlatformAdmin
