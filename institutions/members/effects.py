"""What follows from a change of membership: for sign-ins, seats, the account's role and a student's other records."""

from collections import defaultdict
from datetime import date
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import Value
from django.db.models.functions import Greatest
from django.dispatch import receiver

from accounts import administration
from accounts.authentication import sign_ins
from accounts.models import Reach, Role, SignIn, User
from accounts.permissions import Actor
from accounts.signals import duties_wanted
from core.jobs import job
from core.models import Job
from institutions import seats
from institutions.models import Duty, Institution, MemberRole, Membership, Seat
from institutions.models.memberships import DUTY_ROLES
from institutions.signals import members_changed
from institutions.students import agreement

#: Highest first.
HEADLINE_ROLES = {
    MemberRole.ADMIN: Role.INSTITUTION_ADMIN,
    MemberRole.TEACHER: Role.TEACHER,
    MemberRole.OFFICE: Role.OFFICE,
    MemberRole.STUDENT: Role.STUDENT,
    MemberRole.GUEST: Role.GUEST,
}


class Change(NamedTuple):
    membership: Membership
    user: User
    #: None if they were not a member, or if the change is to something else.
    earlier_role: str | None


def apply(
    institution: Institution,
    changes: list[Change],
    actor: Actor,
    *,
    role_is_logged: bool = False,
    day: date | None = None,
    note: str = "",
) -> None:
    """Update sign-ins, seats and accounts to match changed memberships. The caller has locked the users."""
    new_roles = [each for each in changes if each.earlier_role not in (None, each.membership.role)]
    sign_ins.end(SignIn.objects.filter(user__in=[each.user for each in new_roles]))
    _drop_duties([each.membership for each in changes])
    unseated = [each.user for each in changes if each.membership.ended_at]
    unseated += [each.user for each in new_roles if each.earlier_role == MemberRole.STUDENT]
    if unseated:
        theirs = Seat.objects.filter(student__in=unseated, batch__institution=institution)
        seats.close_seats(theirs, institution, actor=actor, day=day)
        if day:
            # They may have been moved since.
            theirs.filter(ended_on__gt=day).update(ended_on=Greatest("started_on", Value(day)))
        seats.cancel_reservations(institution, unseated)
    students = [each.membership for each in changes if MemberRole.STUDENT in (each.membership.role, each.earlier_role)]
    agreement.follow_status(institution, students, actor=actor, day=day, note=note)
    agreement.follow_membership(institution, [each.membership for each in changes])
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


def _drop_duties(members: list[Membership]) -> None:
    """Of those whose role has none to give. Otherwise an old duty would come back with a later role."""
    for member in members:
        if member.role not in DUTY_ROLES and any(getattr(member, duty) for duty in Duty):
            vars(member).update(dict.fromkeys(Duty.values, False))
            member.save(update_fields=Duty.values)


@receiver(duties_wanted)
def has_any_duty(user: User, **_kwargs: Any) -> bool:
    return user.memberships.with_duty(*Duty).exists()


def _headline_roles(changes: list[Change]) -> dict[User, Role]:
    held = defaultdict(list)
    rows = Membership.objects.current().filter(user__in=[each.user for each in changes])
    for user_id, role, is_confirmed, is_active in rows.values_list("user", "role", "is_confirmed", "is_active"):
        held[user_id].append((role, is_confirmed and is_active))
    return {
        user: _headline_role(user, held[user.pk], was_teacher_here=earlier_role == MemberRole.TEACHER)
        for membership, user, earlier_role in changes
        if membership.is_accepted and not user.is_platform_admin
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


@job("members_changed")
@transaction.atomic
def announce_changes(job: Job) -> None:
    """For a migration that has changed memberships, and cannot send the signal itself."""
    for institution in Institution.objects.filter(pk=job.payload["institution"]):
        members_changed.send(Institution, institution=institution, user_ids=None)
