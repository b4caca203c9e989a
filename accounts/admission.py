"""Who may come in. Every door asks `admit`, at sign-in and again on each request."""

from enum import Flag, auto

from accounts.errors import AccountDeleted, AccountInactive, ApprovalPending, EmailNotVerified, PasswordChangeRequired
from accounts.models import Reach, Status, User, Visitor
from core.errors import Forbidden


class Allow(Flag):
    """The holds that a route lets through, because it is how they are lifted or because it suits them."""

    NONE = 0
    UNVERIFIED_ACCOUNT = auto()
    UNVERIFIED_GUEST = auto()
    PASSWORD_CHANGE = auto()
    TEMPORARY = auto()


_NEEDED_BY_REACH: dict[str, Allow] = {
    Reach.ACCOUNT: Allow.UNVERIFIED_ACCOUNT,
    Reach.GUEST: Allow.UNVERIFIED_GUEST,
    Reach.EVERYTHING: Allow.NONE,
}


def admit(user: User, allow: Allow = Allow.NONE) -> None:
    if user.deleted_at:
        raise AccountDeleted
    if not user.is_active:
        raise AccountInactive
    if user.status == Status.PENDING:
        raise EmailNotVerified
    if not user.is_verified:
        needed = _NEEDED_BY_REACH.get(user.unverified_reach)
        if needed is None or needed not in allow:
            raise EmailNotVerified
    if user.awaiting_approval:
        raise ApprovalPending
    if user.must_change_password and Allow.PASSWORD_CHANGE not in allow:
        raise PasswordChangeRequired


def require_platform_admin(actor: Visitor) -> None:
    if not (isinstance(actor, User) and actor.is_platform_admin):
        raise Forbidden
