"""Who may run a batch's classes, and who may attend them."""

from collections.abc import Sequence

from django.utils.translation import gettext as _

from accounts.models import User
from core.errors import Forbidden
from institutions.errors import BatchNotFound, NotYours
from institutions.models import Batch, Duty, Institution
from institutions.permissions import (
    batches_attended_by,
    batches_taught_by,
    has_duty,
    is_admin,
    is_any_admin,
    teaching_memberships,
)
from scheduling.models import Announcement, ChangeRequest
from scheduling.models.announcements import ANNOUNCING


def teaches(user: User, batch: Batch) -> bool:
    return batches_taught_by(user).filter(pk=batch.pk).exists()


def attends(user: User, batch: Batch) -> bool:
    return batches_attended_by(user).filter(pk=batch.pk).exists()


def refusal_of(actor: User) -> Forbidden:
    """A teacher is told that the thing is someone else's, and anyone else that they lack the right."""
    return NotYours() if teaching_memberships(actor).exists() else Forbidden()


def runs_classes(actor: User, institution: Institution) -> bool:
    return has_duty(actor, institution, Duty.ACADEMICS)


def require_teacher(actor: User, batch: Batch, duties: Sequence[Duty] = (Duty.ACADEMICS,)) -> None:
    """The batch's own teacher, or whoever has one of these duties at its institution."""
    if not (teaches(actor, batch) or has_duty(actor, batch.institution, *duties)):
        raise refusal_of(actor)
    if batch.deleted_at:
        raise BatchNotFound


def require_involved(actor: User, batch: Batch) -> None:
    """One of the batch's students, its teacher, or an admin of its institution."""
    if not (attends(actor, batch) or teaches(actor, batch) or is_admin(actor, batch.institution)):
        raise NotYours


def require_manager(actor: User, institution: Institution, duties: Sequence[Duty] = (Duty.ACADEMICS,)) -> None:
    if not has_duty(actor, institution, *duties):
        raise NotYours if is_any_admin(actor) else Forbidden


def may_change_announcement(actor: User, announcement: Announcement) -> bool:
    own = Announcement.objects.written_by(actor).filter(pk=announcement.pk)
    return own.exists() or has_duty(actor, announcement.institution, *ANNOUNCING)


def require_announcement_owner(actor: User, announcement: Announcement) -> None:
    if not may_change_announcement(actor, announcement):
        raise refusal_of(actor)


def require_holiday_manager(actor: User, institution: Institution, batch: Batch | None) -> None:
    if batch:
        require_teacher(actor, batch)
    elif not runs_classes(actor, institution) and teaching_memberships(actor).exists():
        raise NotYours(_("Only its admins decide the holidays of a whole institution."))
    else:
        require_manager(actor, institution)


def require_student(actor: User, batch: Batch) -> None:
    if not attends(actor, batch):
        raise NotYours


def require_requester(actor: User, change: ChangeRequest) -> None:
    if change.student_id != actor.pk:
        raise NotYours
