"""Joining and leaving an institution."""

from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import administration
from accounts.authentication import sign_ins
from accounts.models import Reach, Role, User
from core import audit
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditEvent, Severity
from institutions import seats
from institutions.models import Institution, MemberRole, Membership, Seat
from institutions.permissions import require_admin, require_someone_else
from institutions.signals import members_changed

DETAILS = ["department", "year", "honorific", "specialization"]
OWN_TO_EDIT = ["department"]
RIGHTS = ["role", "is_confirmed", "is_active"]
EDITABLE = [*RIGHTS, *DETAILS]
#: Highest first.
HEADLINE_ROLES = {
    MemberRole.ADMIN: Role.INSTITUTION_ADMIN,
    MemberRole.TEACHER: Role.TEACHER,
    MemberRole.STUDENT: Role.STUDENT,
    MemberRole.GUEST: Role.GUEST,
}


@transaction.atomic
def add_member(
    institution: Institution,
    user: User,
    role: MemberRole,
    *,
    actor: User | None,
    owns_account: bool = False,
    **values: Any,
) -> Membership:
    """Make someone a member, or bring back one who left. `actor` is None where they proved their own claim."""
    if actor:
        require_admin(actor, institution)
    lock(user)
    membership = Membership.objects.filter(institution=institution, user=user).first()
    earlier_role = membership.role if membership and not membership.ended_at else None
    if membership is None:
        membership = Membership(institution=institution, user=user, owns_account=owns_account)
    elif membership.ended_at:
        membership.ended_at, membership.owns_account = None, False
    assign(membership, {"role": role, "is_confirmed": True, "is_active": True, **values}, EDITABLE)
    validate(membership)
    membership.save()
    severity = Severity.CRITICAL if role == MemberRole.ADMIN else Severity.INFO
    description = f"{user} {'joined' if membership.is_confirmed else 'asked to join'} {institution} as {role}"
    audit.record(
        "MEMBER_ADDED", description, actor=actor or user, target=user, institution=institution, severity=severity
    )
    if earlier_role not in (None, role):
        sign_ins.end_all(user)
    _after_change(membership, user, actor, earlier_role=earlier_role)
    return membership


@transaction.atomic
def update_member(membership: Membership, values: dict[str, Any], *, actor: User | None) -> Membership:
    """Change a member's role, state or details. A change of role signs them out."""
    if actor and not (actor.pk == membership.user_id and set(values) <= set(OWN_TO_EDIT)):
        require_admin(actor, membership.institution)
    user = lock(membership.user)
    before = assign(lock(membership), values, EDITABLE)
    if not before:
        return membership
    if actor and before.keys() & RIGHTS:
        require_someone_else(actor, user)
    validate(membership)
    membership.save()
    is_new_role, whose = "role" in before, f"of {user} at {membership.institution}"
    audit.record(
        "ROLE_CHANGED" if is_new_role else "MEMBER_UPDATED",
        f"The role {whose} changed from {before['role']} to {membership.role}"
        if is_new_role
        else f"The membership {whose} was changed",
        actor=actor,
        target=user,
        institution=membership.institution,
        severity=Severity.CRITICAL if is_new_role else Severity.INFO,
        before=before,
        after={name: getattr(membership, name) for name in before},
    )
    if is_new_role:
        sign_ins.end_all(user)
    _after_change(membership, user, actor, earlier_role=before.get("role"), role_is_logged=is_new_role)
    return membership


@transaction.atomic
def remove_member(membership: Membership, *, actor: User | None) -> None:
    """End a membership, its seats and its enrolments. Progress and attendance stay."""
    institution = membership.institution
    if actor:
        require_admin(actor, institution)
        require_someone_else(actor, membership.user)
    user = lock(membership.user)
    if lock(membership).ended_at:
        return
    membership.ended_at = timezone.now()
    membership.save(update_fields=["ended_at"])
    description = f"{user} was removed from {institution}"
    audit.record(
        "MEMBER_REMOVED", description, actor=actor, target=user, institution=institution, severity=Severity.WARNING
    )
    _after_change(membership, user, actor, earlier_role=membership.role)


def history_of(membership: Membership) -> QuerySet[AuditEvent]:
    """What this institution's audit log says of the person and their seats, newest first."""
    about = Q(target_id=membership.user.uuid) | Q(target_id__in=membership.user.seats.values("pk"))
    return AuditEvent.objects.filter(about, institution_id=membership.institution_id)


def _after_change(
    membership: Membership, user: User, actor: User | None, earlier_role: str | None, *, role_is_logged: bool = False
) -> None:
    institution = membership.institution
    if membership.ended_at or (earlier_role == MemberRole.STUDENT and membership.role != MemberRole.STUDENT):
        seats.close_seats(Seat.objects.filter(student=user, batch__institution=institution), institution, actor=actor)
    was_approved = earlier_role == MemberRole.GUEST and membership.role != MemberRole.GUEST
    if was_approved and user.unverified_reach == Reach.GUEST:
        user.unverified_reach = Reach.EVERYTHING
        user.save(update_fields=["unverified_reach"])
    was_admin = MemberRole.ADMIN in (membership.role, earlier_role)
    if user.awaiting_approval and was_admin and not user.memberships.admin_requests().exists():
        user.awaiting_approval = False
        user.save(update_fields=["awaiting_approval"])
    if not user.is_platform_admin:
        role = _headline_role(user, was_teacher_here=earlier_role == MemberRole.TEACHER)
        administration.set_role(user, role, actor=actor, sign_out=False, log=not role_is_logged)
    members_changed.send(Membership, institution=institution, user_ids=[user.pk])


def _headline_role(user: User, *, was_teacher_here: bool) -> Role:
    current = user.memberships.current()
    held = set(current.filter(is_confirmed=True, is_active=True).values_list("role", flat=True))
    if user.role == Role.TEACHER and not was_teacher_here:
        # A teacher of recorded courses needs no membership, and does not lose the role by gaining one.
        held.add(MemberRole.TEACHER)
    if user.role != Role.GUEST and not current.filter(role=MemberRole.GUEST).exists():
        held.add(MemberRole.STUDENT)
    return next((headline for own, headline in HEADLINE_ROLES.items() if own in held), Role(user.role))
