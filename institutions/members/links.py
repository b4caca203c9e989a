"""A person's answer to an institution that knew their account only by its address."""

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_self
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict
from core.locks import lock
from core.models import AuditAction
from core.requests import anonymously
from institutions import seats
from institutions.members import effects, memberships
from institutions.models import MemberRole, Membership, StudentStatus
from institutions.students import status


def open_to(user: User) -> QuerySet[Membership]:
    """The links that this person could accept: those that wait for an answer, and those that they declined."""
    theirs = user.memberships.filter(Q(ended_at=None) | Q(has_declined=True), is_accepted=False)
    return theirs.filter(institution__is_active=True).select_related("institution").order_by("created_at")


@transaction.atomic
def accept(membership: Membership, *, actor: User) -> None:
    """Show the institution the account, and take the seats that it reserved. A suspension stands."""
    require_self(actor, membership.user_id)
    institution, user = lock(membership.institution), lock(membership.user)
    lock(membership).user = user
    if membership.ended_at and not membership.has_declined:
        raise Conflict(_("%(institution)s no longer lists you.") % {"institution": institution})
    if membership.is_accepted:
        return
    description = f"{user} accepted the link to {institution}, which had listed them as {membership.listed_name}"
    audit.record(AuditAction.LINK_ACCEPTED, description, actor=actor, target=user, institution=institution)
    if membership.has_declined:
        memberships.add_member(institution, user, MemberRole.STUDENT, actor=SYSTEM, is_active=membership.is_active)
        return
    membership.is_accepted, membership.listed_name, membership.listed_email = True, "", ""
    membership.save()
    effects.apply(institution, [effects.Change(membership, user, None)], SYSTEM)
    seats.take_reserved_seats(membership)


@transaction.atomic
def decline(membership: Membership, *, actor: User) -> None:
    """Leave, so that no list of the institution's links the account again."""
    require_self(actor, membership.user_id)
    institution = lock(membership.institution)
    lock(membership.user)
    if lock(membership).is_accepted:
        raise Conflict(_("You have joined %(institution)s. To leave, ask its office.") % {"institution": institution})
    if membership.ended_at:
        return
    # The institution reads its audit log, which would name the actor and their network address.
    with anonymously():
        status.set_status(membership, StudentStatus.WITHDRAWN, actor=SYSTEM, note="Declined the link to their account")
    membership.has_declined = True
    membership.save(update_fields=["has_declined"])
