"""Joining and leaving an institution."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts.models import User
from accounts.permissions import Actor, require_platform_admin
from core import audit
from core.actors import SYSTEM, none_means_system, person_of
from core.locks import lock, lock_all
from core.lookups import assign, validate
from core.models import AuditAction, AuditEvent, Severity
from institutions import seats
from institutions.errors import HasDeclined, NotAccepted
from institutions.members import effects, link_notices
from institutions.members.effects import HEADLINE_ROLES as HEADLINE_ROLES
from institutions.models import Duty, Institution, MemberRole, Membership, StudentStatus
from institutions.models.memberships import STAFF_ROLES
from institutions.permissions import (
    duties_over,
    is_admin,
    keeps_control,
    require_duty,
    require_someone_else,
)
from institutions.students import agreement, status

DETAILS = ["department", "year", "honorific", "specialization"]
OWN_TO_EDIT = ["department", "year"]
RIGHTS = ["role", "is_confirmed", "is_active", *Duty.values]
EDITABLE = [*RIGHTS, *DETAILS]
_LINK = ["is_accepted", "has_declined", "listed_name", "listed_email"]
_NOBODY: Mapping[int, str] = MappingProxyType({})


@transaction.atomic
def add_members(
    institution: Institution,
    users: Collection[User],
    role: MemberRole,
    *,
    actor: Actor,
    owns_account: bool = False,
    listed: Mapping[int, str] = _NOBODY,
    **values: Any,
) -> list[Membership]:
    """Make people members, or bring back those who left. One who is a member in another role is signed out.

    The actor is SYSTEM when people join by their own verified claim. The audit log then names them as the actor.
    `listed` has the institution's name for each student whose account it only knows by address. Outside its own
    domains, such a newcomer is told, and their membership is not accepted until they say so.
    """
    require_duty(actor, institution, *duties_over(role))
    if not users:
        return []
    values = {"role": role, "is_confirmed": True, "is_active": True, **values}
    lock_all(users)
    known = {each.user_id: each for each in institution.memberships.filter(user__in=users)}
    if staff := {each.role for each in known.values() if _is_current(each)} - {role}:
        require_duty(actor, institution, *duties_over(*staff))
    domains = institution.domain_names if listed else []
    waiting = [each for each in known.values() if not each.is_accepted]
    changes = []
    for user in dict.fromkeys(users):
        membership = known.get(user.pk) or Membership(institution=institution, owns_account=owns_account)
        changes.append(effects.Change(membership, user, membership.role if _is_current(known.get(user.pk)) else None))
        membership.user = user
        _set_link(membership, listed.get(user.pk), domains, actor)
        if membership.ended_at:
            membership.owns_account = keeps_control(membership) or (owns_account and membership.owns_account)
            if membership.role in STAFF_ROLES and isinstance(actor, User) and not is_admin(actor, institution):
                # The account still opens what they wrote as staff.
                membership.owns_account = False
            membership.ended_at, membership.is_on_leave = None, False
            assign(membership, dict.fromkeys(Duty.values, False), EDITABLE)
        assign(membership, values, EDITABLE)
    added = [change.membership for change in changes]
    validate(added[0], values)
    fields = list({*values, *Duty.values, *_LINK, "ended_at", "is_on_leave", "owns_account"})
    Membership.objects.bulk_create(added, update_conflicts=True, unique_fields=["id"], update_fields=fields)
    verb = "joined" if values["is_confirmed"] else "asked to join"
    audit.record_all(
        audit.event(
            AuditAction.MEMBER_ADDED,
            f"{change.membership.person} {verb} {institution} as {role}",
            actor=person_of(actor) or change.user,
            target=change.user,
            institution=institution,
            severity=Severity.CRITICAL if role == MemberRole.ADMIN else Severity.INFO,
        )
        for change in changes
    )
    effects.apply(institution, changes, actor)
    link_notices.tell(institution, [each.user for each in added if not each.is_accepted])
    for membership in waiting:
        if membership.is_accepted:
            seats.take_reserved_seats(membership)
    return added


@none_means_system
def add_member(
    institution: Institution, user: User, role: MemberRole, *, actor: Actor, owns_account: bool = False, **values: Any
) -> Membership:
    return add_members(institution, [user], role, actor=actor, owns_account=owns_account, **values)[0]


@transaction.atomic
def admit_students(
    institution: Institution, users: Collection[User], *, actor: Actor, names: Mapping[int, str] = _NOBODY
) -> None:
    """Bring in the accounts at addresses that the institution has listed, or with SYSTEM, people who ask to join.

    Staff keep their role, a member who is switched off stays so, and whoever has declined is passed over.
    `names` has what the list called each account. It is not needed for those who have a roster record.
    """
    require_duty(actor, institution, Duty.STUDENTS)
    lock_all(users)
    known = list(institution.memberships.filter(user__in=users))
    members = {each.user_id: each for each in known if not each.ended_at}
    listed: dict[int, str] = {}
    if actor is not SYSTEM:
        declined = {each.user_id for each in known if each.has_declined}
        users = [user for user in users if user.pk not in declined]
        recorded = dict(institution.student_records.filter(claimed_by__in=users).values_list("claimed_by", "name"))
        listed = {user.pk: names.get(user.pk) or recorded.get(user.pk) or str(user.email) for user in users}
    joining: dict[bool, list[User]] = {True: [], False: []}
    for user in users:
        held = members.get(user.pk)
        if can_be_student(held) and not (held and held.role == MemberRole.STUDENT and held.is_confirmed):
            joining[held is None or held.is_active].append(user)
    for is_active, group in joining.items():
        if group:
            add_members(institution, group, MemberRole.STUDENT, actor=actor, listed=listed, is_active=is_active)
    agreement.take_admission_numbers(institution, users)


def can_be_student(membership: Membership | None) -> bool:
    """Whether `admit_students` leaves the person with this membership, or with none, a student."""
    return membership is None or not _is_current(membership) or bool(duties_over(membership.role))


@none_means_system
@transaction.atomic
def update_member(membership: Membership, values: dict[str, Any], *, actor: Actor) -> Membership:
    """Change a member's role, state or details. A change of role signs them out."""
    user = lock(membership.user)
    lock(membership)
    if not (actor == user and set(values) <= set(OWN_TO_EDIT)):
        needed = duties_over(membership.role, values.get("role", membership.role))
        require_duty(actor, membership.institution, *([] if values.keys() & Duty.values else needed))
    if not membership.is_accepted and values.get("role", membership.role) != membership.role:
        raise NotAccepted
    if "is_active" in values and membership.role == values.get("role", membership.role) == MemberRole.STUDENT:
        values = dict(values)
        if (is_active := values.pop("is_active")) != membership.is_active and not membership.ended_at:
            status.set_status(membership, StudentStatus.ENROLLED if is_active else StudentStatus.SUSPENDED, actor=actor)
    before = assign(membership, values, EDITABLE)
    if not before:
        return membership
    if before.keys() & RIGHTS:
        require_someone_else(actor, user)
    validate(membership)
    membership.save()
    is_new_role = "role" in before
    audit.record(
        AuditAction.ROLE_CHANGED if is_new_role else AuditAction.MEMBER_UPDATED,
        _describe(membership, before),
        actor=actor,
        target=user,
        institution=membership.institution,
        severity=Severity.CRITICAL if is_new_role or before.keys() & Duty.values else Severity.INFO,
        before=before,
        after={name: getattr(membership, name) for name in before},
    )
    change = effects.Change(membership, user, before.get("role"))
    effects.apply(membership.institution, [change], actor, role_is_logged=is_new_role)
    return membership


@none_means_system
@transaction.atomic
def remove_member(membership: Membership, *, actor: Actor) -> None:
    """End a membership, its seats and its enrolments. Progress and attendance stay."""
    institution, user = membership.institution, lock(membership.user)
    require_duty(actor, institution, *duties_over(lock(membership).role))
    require_someone_else(actor, user)
    if membership.ended_at:
        return
    if membership.role == MemberRole.STUDENT:
        status.set_status(membership, StudentStatus.WITHDRAWN, actor=actor)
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
    effects.apply(institution, [effects.Change(membership, user, membership.role)], actor)


def history_of(membership: Membership) -> QuerySet[AuditEvent]:
    """What this institution's audit log says of the person and their seats, newest first."""
    about = Q(target_id=membership.user.uuid) | Q(target_id__in=membership.user.seats.values("pk"))
    return AuditEvent.objects.filter(about, institution_id=membership.institution_id)


def _set_link(membership: Membership, listed_name: str | None, domains: list[str], actor: Actor) -> None:
    if membership.is_accepted and not (membership._state.adding and listed_name):
        return
    email = membership.user.email or ""
    if not listed_name:
        # The person has asked to join, or a platform admin vouches for them.
        require_platform_admin(actor)
    elif membership.has_declined:
        raise HasDeclined
    membership.is_accepted = not listed_name or email.rpartition("@")[2] in domains
    membership.has_declined = False
    membership.listed_name, membership.listed_email = ("", "") if membership.is_accepted else (listed_name or "", email)


def _is_current(membership: Membership | None) -> bool:
    return membership is not None and not membership.ended_at


def _describe(membership: Membership, before: dict[str, Any]) -> str:
    person, institution = membership.person, membership.institution
    if "role" in before:
        return f"The role of {person} at {institution} changed from {before['role']} to {membership.role}"
    if "is_active" in before:
        return f"{person} was {'reinstated' if membership.is_active else 'suspended'} at {institution}"
    if before.keys() & Duty.values:
        duties = ", ".join(duty.name.lower() for duty in membership.duties) or "none"
        return f"The duties of {person} at {institution} became: {duties}"
    return f"The membership of {person} at {institution} was changed"
