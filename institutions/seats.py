"""Seats in batches. Every way in locks the student, then the batch, and then asks `free_seats`.

A change of membership holds the same student's lock, so nobody is seated while they are being removed.
"""

from collections.abc import Iterable
from uuid import UUID

from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Invalid
from core.locks import lock
from institutions.errors import AlreadySeated, BatchClosed, BatchFull, BatchNotFound, NotSeated
from institutions.models import Batch, Institution, MemberRole, Seat
from institutions.permissions import require_admin
from institutions.signals import members_changed


def claim_room(batch: Batch) -> int | None:
    """Lock a batch until the transaction ends, and say how many more students fit (None for any number)."""
    if lock(batch).deleted_at:
        raise BatchNotFound
    if not batch.is_active:
        raise BatchClosed(batch)
    return free_seats([batch]).get(batch.pk)


def free_seats(batches: Iterable[Batch]) -> dict[UUID, int]:
    """How many more students fit in each that has a capacity. It holds only while the batches are locked."""
    capacities = {batch.pk: batch.capacity for batch in batches if batch.capacity is not None}
    taken = dict(Seat.objects.open().filter(batch__in=capacities).values_list("batch").annotate(Count("pk")).order_by())
    return {batch: max(capacity - taken.get(batch, 0), 0) for batch, capacity in capacities.items()}


@transaction.atomic
def take_seat(batch: Batch, student: User, *, actor: User | None) -> Seat:
    """Seat a student of the batch's institution. `actor` is None where another rule has already granted the seat."""
    if actor:
        require_admin(actor, batch.institution)
    return _seat(batch, lock(student), actor)


@transaction.atomic
def leave_seat(batch: Batch, student: User, *, actor: User) -> None:
    require_admin(actor, batch.institution)
    if not close_seats(batch.seats.filter(student=student), batch.institution, actor=actor):
        raise NotSeated


@transaction.atomic
def move_seat(student: User, source: Batch, target: Batch, *, actor: User, is_agreed: bool = False) -> Seat:
    """Move a student, all or nothing. It takes an admin, unless the teachers of both batches have agreed."""
    if not is_agreed:
        require_admin(actor, source.institution)
    if source == target or source.institution_id != target.institution_id:
        raise Invalid(_("Choose another batch of the same institution."), "batch")
    lock(student)
    # One order for both locks, so that two moves in opposite directions cannot deadlock.
    for batch in sorted((source, target), key=lambda batch: batch.pk):
        lock(batch)
    # `_seat` sends the one signal, so that no receiver finds the student between batches.
    if not _close(source.seats.filter(student=student), source.institution, actor=actor):
        raise NotSeated
    return _seat(target, student, actor)


def close_seats(seats: QuerySet[Seat], institution: Institution, *, actor: User | None) -> int:
    """End the open ones among these seats today."""
    if closed := _close(seats, institution, actor=actor):
        members_changed.send(Seat, institution=institution, user_ids=[seat.student_id for seat in closed])
    return len(closed)


def _close(seats: QuerySet[Seat], institution: Institution, *, actor: User | None) -> list[Seat]:
    closing = list(seats.filter(ended_on=None).select_related("student", "batch").select_for_update(of=["self"]))
    Seat.objects.filter(pk__in=[seat.pk for seat in closing]).end_on(institution.today())
    for seat in closing:
        audit.record(
            "SEAT_LEFT", f"{seat.student} left {seat.batch}", actor=actor, target=seat, institution=institution
        )
    return closing


def _seat(batch: Batch, student: User, actor: User | None) -> Seat:
    room, institution = claim_room(batch), batch.institution
    if not institution.memberships.current().filter(user=student, role=MemberRole.STUDENT).exists():
        message = _("%(name)s is not a student of %(institution)s.") % {"name": student, "institution": institution}
        raise Invalid(message, "student")
    if batch.seats.open().filter(student=student).exists():
        raise AlreadySeated
    if room == 0:
        raise BatchFull
    seat = Seat.objects.create(batch=batch, student=student, started_on=institution.today())
    audit.record("SEAT_TAKEN", f"{student} joined {batch}", actor=actor, target=seat, institution=institution)
    members_changed.send(Seat, institution=institution, user_ids=[student.pk])
    return seat
