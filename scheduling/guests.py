"""People who have signed up to the school and wait for an admin to make them students."""

from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts import registration
from accounts.models import Reach, Role, User
from core import audit
from core.actors import SYSTEM
from core.errors import Invalid
from core.locks import lock
from core.models import AuditAction
from institutions import seats
from institutions.members import memberships
from institutions.models import Batch, Duty, Institution, MemberRole, Membership, Seat
from notifications.sending import To, notify
from scheduling import notices
from scheduling.errors import NotAGuest
from scheduling.permissions import require_manager


def waiting() -> QuerySet[Membership]:
    return Membership.objects.current().filter(role=MemberRole.GUEST)


@transaction.atomic
def sign_up_guest(*, name: str, email: str, password: str, **profile: Any) -> User:
    user = registration.sign_up(
        name=name, email=email, password=password, reach=Reach.GUEST, role=Role.GUEST, **profile
    )
    memberships.add_member(Institution.objects.home(), user, MemberRole.GUEST, actor=SYSTEM, owns_account=True)
    return user


@transaction.atomic
def approve_guest(membership: Membership, batch: Batch | None = None, *, actor: User) -> Seat | None:
    """Make a guest a student, with a seat if a batch is given. If there is no seat, they stay a guest."""
    institution = membership.institution
    require_manager(actor, institution, [Duty.STUDENTS])
    if batch and batch.institution_id != institution.pk:
        raise Invalid(_("Choose a batch of %(institution)s.") % {"institution": institution}, "batch")
    user = _lock_guest(membership)
    memberships.update_member(membership, {"role": MemberRole.STUDENT, "is_confirmed": True}, actor=actor)
    seat = seats.take_seat(batch, user, actor=actor) if batch else None
    audit.record(
        AuditAction.GUEST_APPROVED, f"{user} became a student", actor=actor, target=user, institution=institution
    )
    values = {"batch": batch.name if batch else ""}
    notify(notices.guest_approved, [To(user, user)], values, institution_id=institution.pk, sender=actor)
    return seat


@transaction.atomic
def decline_guest(membership: Membership, *, actor: User) -> None:
    """Decline a guest's request to join. Their account stays."""
    require_manager(actor, membership.institution, [Duty.STUDENTS])
    _lock_guest(membership)
    memberships.remove_member(membership, actor=actor)


def _lock_guest(membership: Membership) -> User:
    user = lock(membership.user)
    if lock(membership).role != MemberRole.GUEST or membership.ended_at:
        raise NotAGuest
    return user
