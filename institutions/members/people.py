"""What admins do to other people's accounts."""

from typing import Any

from django.db import transaction
from django.db.models import Q
from django.utils.translation import gettext as _

from accounts import administration, profiles
from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.models import Reach, Role, Status, User
from accounts.permissions import require_platform_admin
from accounts.registration import create_account
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict, Invalid
from core.locks import lock
from core.models import AuditAction
from institutions.members import memberships
from institutions.models import Duty, Institution, MemberRole, Membership
from institutions.models.memberships import DUTY_ROLES
from institutions.permissions import (
    controls_account,
    duties_over,
    require_admin,
    require_control,
    require_duty,
    require_someone_else,
)
from institutions.students import credentials
from institutions.students.status import follow_account

#: Deleted accounts of which nothing is left to restore.
ERASED = Q(erasure_requests__status="erased")


@transaction.atomic
def create_member(
    institution: Institution, role: MemberRole, *, actor: User, password: str | None, **fields: Any
) -> Membership:
    """Make an account that the institution owns, with its membership. `fields` are the user's and the membership's."""
    require_duty(actor, institution, *duties_over(role))
    details = {name: fields.pop(name) for name in memberships.DETAILS if name in fields}
    headline = memberships.HEADLINE_ROLES[role]
    fields.setdefault("unverified_reach", Reach.EVERYTHING)
    user = create_account(password=password, actor=actor, role=headline, **fields)
    return memberships.add_member(institution, user, role, actor=actor, owns_account=True, **details)


@transaction.atomic
def create_person(*, actor: User, password: str | None, **fields: Any) -> User:
    """Make an account that belongs to no institution. Without a password, its owner is invited to choose one."""
    require_platform_admin(actor)
    if not (fields.get("email") or (password and fields.get("username"))):
        raise Invalid(_("Give an email address, or else a username and a password."), "email")
    user = create_account(password=password, actor=actor, unverified_reach=Reach.EVERYTHING, **fields)
    if password is None:
        passwords.send_invitation(user)
    return user


@transaction.atomic
def send_reset_link(user: User, *, actor: User) -> None:
    require_control(actor, user)
    if not user.email:
        raise Invalid(_("This person has no email address."))
    if not passwords.send_reset_link(user.email):
        raise Invalid(_("No link was sent: the account is switched off, or has had its share of links for today."))
    audit.record(AuditAction.PASSWORD_RESET_SENT, f"A reset link was sent to {user}", actor=actor, target=user)


@transaction.atomic
def update_account(user: User, values: dict[str, Any], *, actor: User) -> User:
    """Change someone's profile or email."""
    require_control(actor, user)
    values = dict(values)
    if "email" in values:
        needs_sign_in = credentials.is_set_up(user) or not user.memberships.students().exists()
        administration.set_email(user, values.pop("email") or "", actor=actor, needs_sign_in=needs_sign_in)
    return profiles.update_profile(user, values, actor=actor)


@transaction.atomic
def change_role(user: User, role: Role, *, actor: User) -> User:
    """Set a headline role. A former admin stops being one of any institution, and a student keeps no duty."""
    require_platform_admin(actor)
    if user.role == role:
        return user
    if role not in (Role.PLATFORM_ADMIN, Role.INSTITUTION_ADMIN):
        lesser = MemberRole.TEACHER if role == Role.TEACHER else MemberRole.STUDENT
        for membership in user.memberships.current().filter(role=MemberRole.ADMIN):
            memberships.update_member(membership, {"role": lesser}, actor=actor)
    if role in (Role.STUDENT, Role.GUEST):
        for membership in user.memberships.current().filter(role__in=DUTY_ROLES):
            memberships.update_member(membership, dict.fromkeys(Duty.values, False), actor=actor)
    administration.set_role(user, role, actor=actor)
    return user


@transaction.atomic
def assign_role(user: User, institution: Institution, role: MemberRole, *, actor: User) -> None:
    """Give someone this role in an institution, and sign them out. Only a platform admin brings in a non-member."""
    require_admin(actor, institution)
    if membership := user.memberships.current().filter(institution=institution).first():
        memberships.update_member(membership, {"role": role}, actor=actor)
    else:
        require_platform_admin(actor)
        memberships.add_member(institution, user, role, actor=actor)
        sign_ins.end_all(user)
    # A platform admin's role, and a teacher's who has no teaching membership, do not follow from memberships. So they
    # change only when a platform admin changes them.
    user.refresh_from_db(fields=["role"])
    teaches_alone = user.role == Role.TEACHER and not user.memberships.filter(role=MemberRole.TEACHER).current()
    if actor.is_platform_admin and role != MemberRole.ADMIN and (user.is_platform_admin or teaches_alone):
        change_role(user, memberships.HEADLINE_ROLES[role], actor=actor)


@transaction.atomic
def change_status(user: User, status: Status, *, actor: User, membership: Membership | None = None) -> User:
    """Change the account's status if the actor controls it, and otherwise switch the given membership on or off."""
    if status == Status.PENDING:
        raise Invalid(_("An account cannot be made pending again."), "status")
    if status != Status.ACTIVE:
        require_someone_else(actor, user)
    if membership is None or controls_account(actor, user):
        require_control(actor, user)
        administration.set_status(user, status, actor=actor)
        follow_account(user, actor=actor)
        if membership is None or status != Status.ACTIVE:
            return user
    memberships.update_member(membership, {"is_active": status == Status.ACTIVE}, actor=actor)
    return user


@transaction.atomic
def delete_account(user: User, *, actor: User, membership: Membership | None = None) -> None:
    """Delete the account if the actor controls it, and otherwise end the given membership."""
    if membership is not None and not controls_account(actor, user):
        memberships.remove_member(membership, actor=actor)
        return
    require_control(actor, user)
    for held in user.memberships.not_ended():
        # A link that was never accepted gives its institution no say.
        memberships.remove_member(held, actor=actor if held.is_accepted else SYSTEM)
    administration.soft_delete(user, actor=actor)


@transaction.atomic
def restore_account(user: User, *, actor: User) -> None:
    """Undo a deletion. Each institution decides for itself whether to take the person back."""
    require_platform_admin(actor)
    if not lock(user).deleted_at:
        raise Conflict(_("This account is not deleted."))
    if User.objects.filter(ERASED, pk=user.pk).exists():
        raise Conflict(_("This person's data was erased, which cannot be undone."))
    administration.restore(user, actor=actor)
