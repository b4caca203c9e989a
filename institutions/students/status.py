"""Changing a student's status. Every page, import and contract comes here."""

from datetime import date, datetime, time

from django.db import transaction
from django.utils import timezone
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts import administration
from accounts.models import Status, User
from accounts.permissions import Actor
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction, Severity
from institutions.errors import HasDeclined, NotYours
from institutions.members import effects
from institutions.models import Duty, MemberRole, Membership, StatusChange, StudentStatus
from institutions.models.memberships import IN_SCHOOL, LEFT
from institutions.permissions import (
    controls_account,
    is_sole_membership,
    keeps_control,
    require_control,
    require_duty,
    require_someone_else,
)
from institutions.signals import left_earlier
from institutions.students import agreement

_NEWS = {
    StudentStatus.ENROLLED: "was reinstated at",
    StudentStatus.ON_LEAVE: "went on leave from",
    StudentStatus.SUSPENDED: "was suspended from",
    StudentStatus.WITHDRAWN: "was withdrawn from",
    StudentStatus.TRANSFERRED: "was transferred from",
    StudentStatus.GRADUATED: "graduated from",
}


@transaction.atomic
def set_status(
    membership: Membership,
    status: StudentStatus,
    *,
    actor: Actor,
    day: date | None = None,
    note: str = "",
    with_account: bool = False,
) -> Membership:
    """Give a student a status, from today or an earlier `day`.

    Leaving ends their seats, and so later charges, and closes the institution's courses. History and debts stay.
    Coming back gives no seat. `with_account` makes a suspension switch off an account that is the institution's alone.
    """
    institution, status = membership.institution, StudentStatus(status)
    require_duty(actor, institution, Duty.STUDENTS)
    require_someone_else(actor, membership.user)
    user = lock(membership.user)
    lock(membership).user = user
    if membership.role != MemberRole.STUDENT:
        raise Conflict(_("%(name)s is no longer a student.") % {"name": membership.person})
    if membership.has_declined and status not in LEFT:
        raise HasDeclined
    earlier, account = membership.status, user.status
    if status != earlier:
        validate(StatusChange(note=note), ["note"])
        _write(membership, status, _checked_day(membership, day))
    if status in IN_SCHOOL or (status == StudentStatus.SUSPENDED and user.deleted_at):
        _open_account(membership, actor)
    elif status == StudentStatus.SUSPENDED and with_account and _controls(actor, membership):
        administration.set_status(user, Status.SUSPENDED, actor=actor)
    if status != earlier:
        _record(membership, earlier, actor)
        change = effects.Change(membership, user, None if earlier in LEFT else MemberRole.STUDENT)
        effects.apply(institution, [change], actor, day=day, note=note)
        if day and status in LEFT and earlier not in LEFT:
            left_earlier.send(Membership, membership=membership)
    if user.status != account:
        follow_account(user, actor=actor)
    return membership


def follow_account(user: User, *, actor: Actor) -> None:
    """A student whose account is switched off is suspended at each institution. The caller has locked the user."""
    for membership in user.memberships.not_ended().students().select_related("institution"):
        agreement.follow_status(membership.institution, [membership], actor=actor)


def _controls(actor: Actor, membership: Membership) -> bool:
    return is_sole_membership(membership) and (not isinstance(actor, User) or controls_account(actor, membership.user))


def _checked_day(membership: Membership, day: date | None) -> date | None:
    """None for today."""
    today = membership.institution.today()
    if day is None or day == today:
        return None
    if day > today:
        raise Invalid(_("Choose today or an earlier day."), "day")
    if (last := membership.status_changes.last()) and day < last.day:
        cause = _("Their status last changed on %(day)s. Choose that day or a later one.")
        raise Invalid(cause % {"day": date_format(last.day, "j F Y")}, "day")
    return day


def _write(membership: Membership, status: StudentStatus, day: date | None) -> None:
    if status in LEFT:
        moment = datetime.combine(day, time.max, membership.institution.zone) if day else timezone.now()
        membership.ended_at, membership.left_as = membership.ended_at or moment, status
    else:
        if membership.ended_at:
            membership.owns_account = keeps_control(membership)
        membership.ended_at, membership.is_active = None, status != StudentStatus.SUSPENDED
    membership.is_on_leave = status == StudentStatus.ON_LEAVE
    membership.save()


def _open_account(membership: Membership, actor: Actor) -> None:
    user = membership.user
    if user.is_active:
        return
    if not (is_sole_membership(membership) or (isinstance(actor, User) and actor.is_platform_admin)):
        raise NotYours(_("Their whole account is switched off, which only a platform admin can undo."))
    if isinstance(actor, User):
        require_control(actor, user)
    administration.restore(user, actor=actor)
    if not user.is_active:
        administration.set_status(user, Status.ACTIVE, actor=actor)


def _record(membership: Membership, earlier: StudentStatus, actor: Actor) -> None:
    status = membership.status
    action, news = AuditAction.MEMBER_UPDATED, _NEWS[status]
    if status == StudentStatus.ENROLLED and earlier != StudentStatus.SUSPENDED:
        news = "came back to"
    if (status in LEFT) != (earlier in LEFT):
        action = AuditAction.MEMBER_REMOVED if status in LEFT else AuditAction.MEMBER_ADDED
    audit.record(
        action,
        f"{membership.person} {news} {membership.institution}",
        actor=actor,
        target=membership.user,
        institution=membership.institution,
        severity=Severity.INFO if status in IN_SCHOOL else Severity.WARNING,
        before={"status": earlier},
        after={"status": status},
    )
