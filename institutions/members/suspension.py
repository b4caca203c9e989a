"""Suspending, reinstating and removing one institution's members, without affecting their other institutions."""

from django.db import transaction
from django.utils.translation import gettext as _

from accounts import administration
from accounts.models import Status, User
from core.errors import Conflict
from core.locks import lock
from institutions.errors import NotYours
from institutions.members import memberships, people
from institutions.models import MemberRole, Membership, StudentStatus
from institutions.permissions import controls_account, duties_over, is_sole_membership, require_duty
from institutions.students import status


@transaction.atomic
def suspend_member(membership: Membership, *, actor: User) -> None:
    """Switch the membership off, and the account too if it is this institution's alone."""
    user = _locked_member(membership, actor)
    if membership.ended_at:
        raise Conflict(_("They have left."))
    if membership.role == MemberRole.STUDENT:
        status.set_status(membership, StudentStatus.SUSPENDED, actor=actor, with_account=True)
        return
    memberships.update_member(membership, {"is_active": False}, actor=actor)
    if is_sole_membership(membership):
        administration.set_status(user, Status.SUSPENDED, actor=actor)


@transaction.atomic
def reinstate_member(membership: Membership, *, actor: User) -> None:
    user = _locked_member(membership, actor)
    if membership.role == MemberRole.STUDENT:
        status.set_status(membership, StudentStatus.ENROLLED, actor=actor)
        return
    if not user.is_active:
        if not (is_sole_membership(membership) or actor.is_platform_admin):
            raise NotYours(_("Their whole account is switched off, which only a platform admin can undo."))
        administration.set_status(user, Status.ACTIVE, actor=actor)
        status.follow_account(user, actor=actor)
    memberships.update_member(membership, {"is_active": True}, actor=actor)


@transaction.atomic
def dismiss_member(membership: Membership, *, actor: User, with_account: bool = False) -> None:
    """End the membership. `with_account` also deletes the account, if it is this institution's alone."""
    user = _locked_member(membership, actor)
    if with_account and is_sole_membership(membership) and controls_account(actor, user):
        people.delete_account(user, actor=actor)
    else:
        memberships.remove_member(membership, actor=actor)


def _locked_member(membership: Membership, actor: User) -> User:
    user = lock(membership.user)
    require_duty(actor, membership.institution, *duties_over(lock(membership).role))
    membership.user = user
    return user
