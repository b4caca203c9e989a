"""Joining and leaving an institution."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import administration
from accounts.authentication import sign_ins
from accounts.models import Reach, Role, SignIn, User
from accounts.permissions import Actor
from core import audit
from core.actors import none_means_system, person_of
from core.locks import lock, lock_all
from core.lookups import assign, validate
from core.models import AuditAction, AuditEvent, Severity
from institutions import seats
from institutions.models import Institution, MemberRole, Membership, Seat
from institutions.permissions import TEACHING_ROLES, require_admin, require_someone_else
from institutions.signals import members_changed

DETAILS = ["department", "year", "honorific", "specialization"]
OWN_TO_EDIT = ["department", "year"]
RIGHTS = ["role", "is_confirmed", "is_active"]
EDITABLE = [*RIGHTS, *DETAILS]
#: Highest first.
HEADLINE_ROLES = {
    MemberRole.ADMIN: Role.INSTITUTION_ADMIN,
    MemberRole.TEACHER: Role.TEACHER,
    MemberRole.STUDENT: Role.STUDENT,
    MemberRole.GUEST: Role.GUEST,
}


class _Change(NamedTuple):
    membership: Membership
    user: User
    #: None if they were not a member, or if the change is to something else.
    earlier_role: str | None


@transaction.atomic
def add_members(
    institution: Institution,
    users: Collection[User],
    role: MemberRole,
    *,
    actor: Actor,
    owns_account: bool = False,
    **values: Any,
) -> list[Membership]:
    """Make people members, or bring back those who left. One who is a member in another role is signed out.

    The actor is SYSTEM when people join by their own verified claim. The audit log then names them as the actor.
    """
    require_admin(actor, institution)
    if not users:
        return []
    values = {"role": role, "is_confirmed": True, "is_active": True, **values}
    lock_all(users)
    known = {each.user_id: each for each in institution.memberships.filter(user__in=users)}
    changes = []
    for user in dict.fromkeys(users):
        membership = known.get(user.pk) or Membership(institution=institution, owns_account=owns_account)
        changes.append(_Change(membership, user, membership.role if _is_current(known.get(user.pk)) else None))
        if membership.ended_at:
            # The institution controls a returning member's account only if it did before, and the caller asks for that.
            membership.ended_at, membership.owns_account = None, owns_account and membership.owns_account
        membership.user = user
        assign(membership, values, EDITABLE)
    added = [change.membership for change in changes]
    validate(added[0], values)
    fields = [*values, "ended_at", "owns_account"]
    Membership.objects.bulk_create(added, update_conflicts=True, unique_fields=["id"], update_fields=fields)
    verb = "joined" if values["is_confirmed"] else "asked to join"
    audit.record_all(
        audit.event(
            AuditAction.MEMBER_ADDED,
            f"{change.user} {verb} {institution} as {role}",
            actor=person_of(actor) or change.user,
            target=change.user,
            institution=institution,
            severity=Severity.CRITICAL if role == MemberRole.ADMIN else Severity.INFO,
        )
        for change in changes
    )
    _after_changes(institution, changes, actor)
    return added


@none_means_system
def add_member(
    institution: Institution, user: User, role: MemberRole, *, actor: Actor, owns_account: bool = False, **values: Any
) -> Membership:
    return add_members(institution, [user], role, actor=actor, owns_account=owns_account, **values)[0]


@transaction.atomic
def admit_students(institution: Institution, users: Collection[User], *, actor: Actor) -> None:
    """Bring in people who are on the roster. Staff keep their role, and a member who is switched off stays so."""
    require_admin(actor, institution)
    lock_all(users)
    members = {each.user_id: each for each in institution.memberships.current().filter(user__in=users)}
    joining: dict[bool, list[User]] = {True: [], False: []}
    for user in users:
        held = members.get(user.pk)
        if can_be_student(held) and not (held and held.role == MemberRole.STUDENT and held.is_confirmed):
            joining[held is None or held.is_active].append(user)
    for is_active, group in joining.items():
        if group:
            add_members(institution, group, MemberRole.STUDENT, actor=actor, is_active=is_active)


def can_be_student(membership: Membership | None) -> bool:
    """Whether `admit_students` leaves the person with this membership, or with none, a student."""
    return membership is None or not _is_current(membership) or membership.role not in TEACHING_ROLES


@none_means_system
@transaction.atomic
def update_member(membership: Membership, values: dict[str, Any], *, actor: Actor) -> Membership:
    """Change a member's role, state or details. A change of role signs them out."""
    if not (actor == membership.user and set(values) <= set(OWN_TO_EDIT)):
        require_admin(actor, membership.institution)
    user = lock(membership.user)
    before = assign(lock(membership), values, EDITABLE)
    if not before:
        return membership
    if before.keys() & RIGHTS:
        require_someone_else(actor, user)
    validate(membership)
    membership.save()
    is_new_role, whose = "role" in before, f"of {user} at {membership.institution}"
    audit.record(
        AuditAction.ROLE_CHANGED if is_new_role else AuditAction.MEMBER_UPDATED,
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
    change = _Change(membership, user, before.get("role"))
    _after_changes(membership.institution, [change], actor, role_is_logged=is_new_role)
    return membership


@none_means_system
@transaction.atomic
def remove_member(membership: Membership, *, actor: Actor) -> None:
    """End a membership, its seats and its enrolments. Progress and attendance stay."""
    institution = membership.institution
    require_admin(actor, institution)
    require_someone_else(actor, membership.user)
    user = lock(membership.user)
    if lock(membership).ended_at:
        return
    membership.ended_at = timezone.now()
    membership.save(update_fields=["ended_at"])
    description = f"{user} was removed from {institution}"
    audit.record(
        AuditAction.MEMBER_REMOVED,
        description,
        actor=actor,
        target=user,
        institution=institution,
        severity=Severity.WARNING,
    )
    _after_changes(institution, [_Change(membership, user, membership.role)], actor)


def history_of(membership: Membership) -> QuerySet[AuditEvent]:
    """What this institution's audit log says of the person and their seats, newest first."""
    about = Q(target_id=membership.user.uuid) | Q(target_id__in=membership.user.seats.values("pk"))
    return AuditEvent.objects.filter(about, institution_id=membership.institution_id)


def _is_current(membership: Membership | None) -> bool:
    return membership is not None and not membership.ended_at


def _after_changes(
    institution: Institution, changes: list[_Change], actor: Actor, *, role_is_logged: bool = False
) -> None:
    """Update sign-ins, seats and accounts to match changed memberships. The caller has locked the users."""
    new_roles = [each for each in changes if each.earlier_role not in (None, each.membership.role)]
    sign_ins.end(SignIn.objects.filter(user__in=[each.user for each in new_roles]))
    unseated = [each.user for each in changes if each.membership.ended_at]
    unseated += [each.user for each in new_roles if each.earlier_role == MemberRole.STUDENT]
    if unseated:
        theirs = Seat.objects.filter(student__in=unseated, batch__institution=institution)
        seats.close_seats(theirs, institution, actor=actor)
    guests = [each.user for each in new_roles if each.earlier_role == MemberRole.GUEST]
    approved = [user for user in guests if user.unverified_reach == Reach.GUEST]
    User.objects.filter(pk__in=[user.pk for user in approved]).update(unverified_reach=Reach.EVERYTHING)
    for user in approved:
        user.unverified_reach = Reach.EVERYTHING
    for membership, user, earlier_role in changes:
        was_admin = MemberRole.ADMIN in (membership.role, earlier_role)
        if user.awaiting_approval and was_admin and not user.memberships.admin_requests().exists():
            user.awaiting_approval = False
            user.save(update_fields=["awaiting_approval"])
    administration.write_roles(_headline_roles(changes), actor=actor, log=not role_is_logged)
    members_changed.send(Membership, institution=institution, user_ids=[each.user.pk for each in changes])


def _headline_roles(changes: list[_Change]) -> dict[User, Role]:
    held = defaultdict(list)
    rows = Membership.objects.current().filter(user__in=[each.user for each in changes])
    for user_id, role, is_confirmed, is_active in rows.values_list("user", "role", "is_confirmed", "is_active"):
        held[user_id].append((role, is_confirmed and is_active))
    return {
        user: _headline_role(user, held[user.pk], was_teacher_here=earlier_role == MemberRole.TEACHER)
        for _membership, user, earlier_role in changes
        if not user.is_platform_admin
    }


def _headline_role(user: User, memberships: list[tuple[str, bool]], *, was_teacher_here: bool) -> Role:
    """`memberships` has each current one's role, and whether it is confirmed and active."""
    held = {role for role, is_in_force in memberships if is_in_force}
    if user.role == Role.TEACHER and not was_teacher_here:
        # A teacher of recorded courses needs no membership, and does not lose the role by gaining one.
        held.add(MemberRole.TEACHER)
    if user.role != Role.GUEST and MemberRole.GUEST not in dict(memberships):
        held.add(MemberRole.STUDENT)
    return next((headline for own, headline in HEADLINE_ROLES.items() if own in held), Role(user.role))
