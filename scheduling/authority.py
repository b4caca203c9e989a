"""Who may run a batch's classes, and who may attend them."""

from accounts.models import User
from core.errors import Forbidden
from institutions.authority import is_admin, is_any_admin
from institutions.errors import BatchNotFound, NotYours
from institutions.models import Batch, Institution
from institutions.models.scopes import batches_attended_by, batches_taught_by, teaching_memberships


def teaches(user: User, batch: Batch) -> bool:
    return batches_taught_by(user).filter(pk=batch.pk).exists()


def attends(user: User, batch: Batch) -> bool:
    return batches_attended_by(user).filter(pk=batch.pk).exists()


def refusal_of(actor: User) -> Forbidden:
    """A teacher is told that the thing is someone else's, and anyone else that they lack the right."""
    return NotYours() if teaching_memberships(actor).exists() else Forbidden()


def require_teacher(actor: User, batch: Batch) -> None:
    """The batch's own teacher, or an admin of its institution."""
    if not (teaches(actor, batch) or is_admin(actor, batch.institution)):
        raise refusal_of(actor)
    if batch.deleted_at:
        raise BatchNotFound


def require_involved(actor: User, batch: Batch) -> None:
    """One of the batch's students, its teacher, or an admin of its institution."""
    if not (attends(actor, batch) or teaches(actor, batch) or is_admin(actor, batch.institution)):
        raise NotYours


def require_manager(actor: User, institution: Institution) -> None:
    if not is_admin(actor, institution):
        raise NotYours if is_any_admin(actor) else Forbidden
