"""Who may sign in, and who is a platform admin. Pages and the API call `admit` at sign-in and on each request."""

from enum import Flag, auto

from django.conf import settings

from accounts.errors import (
    AccountDeleted,
    AccountInactive,
    ApprovalPending,
    EmailNotVerified,
    PasswordChangeRequired,
    TwoFactorSetupRequired,
)
from accounts.models import Reach, Role, Status, User, Visitor
from accounts.signals import duties_wanted
from core.actors import SYSTEM, System
from core.errors import Forbidden

#: Whom an operation acts for.
Actor = User | System


class Allow(Flag):
    """Sign-in restrictions that a route ignores, such as a forced password change on the route that changes it."""

    NONE = 0
    UNVERIFIED_ACCOUNT = auto()
    UNVERIFIED_GUEST = auto()
    PASSWORD_CHANGE = auto()
    TEMPORARY = auto()
    TWO_FACTOR_SETUP = auto()


#: Pages ignore these restrictions, and `SignInMiddleware` redirects to the page that clears each one.
ON_PAGES = Allow.PASSWORD_CHANGE | Allow.TWO_FACTOR_SETUP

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
    if lacks_two_factor(user) and Allow.TWO_FACTOR_SETUP not in allow:
        raise TwoFactorSetupRequired


def must_have_two_factor(user: User) -> bool:
    """The setting covers everyone who can open admin, so a teacher with a duty too."""
    if not settings.REQUIRE_ADMIN_TWO_FACTOR:
        return False
    return user.is_staff or (
        user.role == Role.TEACHER and any(has for _from, has in duties_wanted.send(User, user=user))
    )


def lacks_two_factor(user: User) -> bool:
    return must_have_two_factor(user) and not user.has_two_factor


def require_platform_admin(actor: Actor | Visitor, message: str | None = None) -> None:
    if not (actor is SYSTEM or (isinstance(actor, User) and actor.is_platform_admin)):
        raise Forbidden(message)


def require_self(actor: User, user_id: int) -> None:
    """For what only its owner may do, such as answering a quiz or deleting a post."""
    if actor.pk != user_id:
        raise Forbidden
