"""Moving a student to another batch, at their request or by an admin's decision."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor
from core import audit
from core.actors import SYSTEM, person_of
from core.locks import lock, lock_query
from core.lookups import save_unique, validate
from core.models import AuditAction
from institutions import seats
from institutions.errors import AlreadySeated, BatchFull, NotSeated
from institutions.models import Batch, Institution, Listing, Seat
from institutions.signals import members_changed
from scheduling import notices
from scheduling.errors import ChangeAlreadyDecided, ChangeAlreadyRequested, InvalidBatchChange
from scheduling.models import ChangeRequest
from scheduling.permissions import attends, refusal_of, require_manager, require_requester, teaches

Status = ChangeRequest.Status
ENDINGS = {
    Status.APPROVED: AuditAction.BATCH_CHANGE_APPROVED,
    Status.REJECTED: AuditAction.BATCH_CHANGE_REJECTED,
    Status.WITHDRAWN: AuditAction.BATCH_CHANGE_WITHDRAWN,
}


def destinations(student: User, source: Batch) -> QuerySet[Batch]:
    """Where a student may ask to go. A full batch is among them: the seat is checked when the move is decided."""
    running = Batch.objects.existing().filter(institution=source.institution_id, is_active=True)
    offered = running.exclude(listing=Listing.PRIVATE)
    return offered.exclude(timetable=None).exclude(pk__in=student.seats.open().values("batch"))


@transaction.atomic
def request_change(source: Batch, target: Batch, reason: str = "", *, actor: User) -> ChangeRequest:
    if not attends(actor, source):
        raise InvalidBatchChange(_("You are not in that batch."), "source")
    if not destinations(actor, source).filter(pk=target.pk).exists():
        raise InvalidBatchChange(_("Choose another open batch of the same institution."), "target")
    change = ChangeRequest(student=actor, source=source, target=target, reason=reason.strip())
    validate(change)
    save_unique(change, ChangeAlreadyRequested())
    _record(AuditAction.BATCH_CHANGE_REQUESTED, "requested", change, actor)
    notices.tell_of_request(change)
    return change


@transaction.atomic
def withdraw_change(change: ChangeRequest, *, actor: User) -> ChangeRequest:
    require_requester(actor, change)
    _lock_pending(change)
    return _end(change, Status.WITHDRAWN, actor)


def review_as_teacher(change: ChangeRequest, *, approve: bool, actor: User) -> ChangeRequest:
    """Answer for each of the two batches that the actor teaches. The second approval moves the student."""
    with _telling_if_full(change, actor):
        return _review_as_teacher(change, approve=approve, actor=actor)


def review_as_admin(change: ChangeRequest, *, approve: bool, actor: User) -> ChangeRequest:
    with _telling_if_full(change, actor):
        require_manager(actor, change.source.institution, seats.SEATING)
        _lock_pending(change)
        return _grant(change, actor) if approve else _refuse(change, actor)


@contextmanager
def _telling_if_full(change: ChangeRequest, actor: User) -> Iterator[None]:
    """A transaction. The news has to outlast its rollback."""
    try:
        with transaction.atomic():
            yield
    except BatchFull:
        notices.tell_of_full_batch(change, actor)
        raise


def _review_as_teacher(change: ChangeRequest, *, approve: bool, actor: User) -> ChangeRequest:
    sides = [side for side in ("source", "target") if teaches(actor, getattr(change, side))]
    if not sides:
        raise refusal_of(actor)
    _lock_pending(change)
    if not approve:
        return _refuse(change, actor)
    for side in sides:
        setattr(change, f"{side}_approved_by", actor)
    if change.is_agreed:
        return _grant(change, actor)
    change.save()
    _record(AuditAction.BATCH_CHANGE_REVIEWED, "approved by one teacher", change, actor)
    return change


@transaction.atomic
def reassign(student: User, source: Batch, target: Batch, *, actor: User) -> Seat:
    """Move a student without a request. One that they had made for this seat ends here."""
    require_manager(actor, source.institution, seats.SEATING)
    require_manager(actor, target.institution, seats.SEATING)
    if source == target or source.institution_id != target.institution_id:
        raise InvalidBatchChange(_("Choose another batch of the same institution."), "target")
    # Lock the student, the request, then the batches: the same order as a review, to avoid deadlock.
    lock(student)
    for change in lock_query(ChangeRequest.objects.pending().filter(student=student, source=source)):
        _end(change, Status.APPROVED if change.target_id == target.pk else Status.REJECTED, actor)
    seat = _move(student, source, target, actor)
    description = f"{student} was moved from {source} to {target}"
    audit.record(AuditAction.STUDENT_REASSIGNED, description, actor=actor, target=seat, institution=source.institution)
    return seat


@receiver(members_changed)
def end_overtaken_requests(institution: Institution, **_kwargs: Any) -> None:
    """End pending requests whose student has lost the seat that they asked to move from, however that happened."""
    seated = Seat.objects.open().filter(student=OuterRef("student"))
    waiting = ChangeRequest.objects.pending().filter(source__institution=institution)
    overtaken = waiting.exclude(Exists(seated.filter(batch=OuterRef("source"))))
    rows: Any = overtaken.annotate(has_arrived=Exists(seated.filter(batch=OuterRef("target"))))
    # A review locks the request before the batches, so waiting for one here could deadlock.
    for change in lock_query(rows, skip_locked=True):
        _end(change, Status.APPROVED if change.has_arrived else Status.WITHDRAWN, SYSTEM)
        if change.has_arrived:
            seat = change.student.seats.open().get(batch=change.target_id)
            notices.tell_of_move(seat=seat, source=change.source, actor=None)


def _lock_pending(change: ChangeRequest) -> None:
    lock(change.student)
    if lock(change).status != Status.PENDING:
        raise ChangeAlreadyDecided


def _move(student: User, source: Batch, target: Batch, actor: User, *, is_agreed: bool = False) -> Seat:
    try:
        return seats.move_seat(student, source, target, actor=actor, is_agreed=is_agreed)
    except NotSeated:
        raise InvalidBatchChange(_("%(name)s is not in %(batch)s.") % {"name": student, "batch": source}) from None
    except AlreadySeated:
        raise InvalidBatchChange(_("%(name)s is already in %(batch)s.") % {"name": student, "batch": target}) from None


def _grant(change: ChangeRequest, actor: User) -> ChangeRequest:
    """End the request before the move, or `end_overtaken_requests` would end it first, with no `decided_by`."""
    _end(change, Status.APPROVED, actor)
    _move(change.student, change.source, change.target, actor, is_agreed=change.is_agreed)
    return change


def _refuse(change: ChangeRequest, actor: User) -> ChangeRequest:
    notices.tell_of_refused_move(_end(change, Status.REJECTED, actor), actor)
    return change


def _end(change: ChangeRequest, status: Status, actor: Actor) -> ChangeRequest:
    change.status, change.decided_by, change.decided_at = status, person_of(actor), timezone.now()
    change.save()
    _record(ENDINGS[status], status.value, change, actor)
    notices.tell_of_request(change)
    return change


def _record(action: AuditAction, what: str, change: ChangeRequest, actor: Actor) -> None:
    description = f"The move of {change.student} from {change.source} to {change.target} was {what}"
    audit.record(action, description, actor=actor, target=change, institution=change.source.institution)
