"""Seats in batches. Every way in locks the students, then the batches, and then asks `refusal`.

A change of membership holds the same student's lock, so nobody is seated while they are being removed.
"""

from collections.abc import Collection, Iterable
from datetime import date
from typing import NamedTuple
from uuid import UUID

from django.db import transaction
from django.db.models import Count, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor
from core import audit
from core.actors import none_means_system
from core.errors import DomainError, Invalid
from core.locks import lock, lock_all, lock_query
from core.models import AuditAction
from institutions.errors import AlreadySeated, BatchClosed, BatchFull, BatchNotFound, NotSeated
from institutions.models import Batch, Duty, Institution, MemberRole, Seat
from institutions.permissions import require_duty
from institutions.signals import members_changed, seat_moved

#: Either duty lets someone seat and move students.
SEATING = (Duty.STUDENTS, Duty.ACADEMICS)


class Place(NamedTuple):
    batch: Batch
    student: User


def free_seats(batches: Iterable[Batch]) -> dict[UUID, int]:
    """How many more students fit in each batch that has a capacity. It is reliable only while they are locked."""
    capacities = {batch.pk: batch.capacity for batch in batches if batch.capacity is not None}
    taken = dict(Seat.objects.open().filter(batch__in=capacities).values_list("batch").annotate(Count("pk")).order_by())
    return {batch: max(capacity - taken.get(batch, 0), 0) for batch, capacity in capacities.items()}


def refusal(batch: Batch, free: int | None = None) -> DomainError | None:
    """Why a batch with so many seats free (None for no limit) cannot take a student. Import previews ask this too."""
    if batch.deleted_at:
        return BatchNotFound()
    if not batch.is_active:
        return BatchClosed(batch)
    return BatchFull() if free == 0 else None


def claim_room(batch: Batch) -> int | None:
    """Lock a batch until the transaction ends, and say how many more students fit (None for any number)."""
    if error := refusal(lock(batch)):
        raise error
    return free_seats([batch]).get(batch.pk)


@transaction.atomic
def take_seats(
    institution: Institution, places: Collection[Place], *, leaving: Collection[Place] = (), actor: Actor
) -> list[Seat]:
    """Seat students of an institution, all or none. The seats in `leaving` end first, and so are free to take."""
    require_duty(actor, institution, *SEATING)
    return _seat(institution, places, leaving, actor)


@none_means_system
def take_seat(batch: Batch, student: User, *, actor: Actor) -> Seat:
    return take_seats(batch.institution, [Place(batch, student)], actor=actor)[0]


@transaction.atomic
def leave_seat(batch: Batch, student: User, *, actor: User) -> None:
    require_duty(actor, batch.institution, *SEATING)
    if not close_seats(batch.seats.filter(student=student), batch.institution, actor=actor):
        raise NotSeated


@transaction.atomic
def move_seat(student: User, source: Batch, target: Batch, *, actor: User, is_agreed: bool = False) -> Seat:
    """Move a student, all or nothing. It takes an admin, unless the teachers of both batches have agreed."""
    if not is_agreed:
        require_duty(actor, source.institution, *SEATING)
    if source == target or source.institution_id != target.institution_id:
        raise Invalid(_("Choose another batch of the same institution."), "batch")
    seat = _seat(source.institution, [Place(target, student)], [Place(source, student)], actor)[0]
    seat_moved.send(Seat, seat=seat, source=source, actor=actor)
    return seat


@transaction.atomic
def close_seats(seats: QuerySet[Seat], institution: Institution, *, actor: Actor, day: date | None = None) -> int:
    """End the open ones among these seats, today unless an earlier day is given. The caller has checked the actor."""
    if closed := _close(seats, institution, actor, day):
        members_changed.send(Seat, institution=institution, user_ids=[seat.student_id for seat in closed])
    return len(closed)


def _seat(institution: Institution, places: Collection[Place], leaving: Collection[Place], actor: Actor) -> list[Seat]:
    if not (places or leaving):
        return []
    students = {student.pk for _batch, student in (*places, *leaving)}
    lock_all(row for place in (*places, *leaving) for row in place)
    open_seats = Seat.objects.open().filter(student__in=students, batch__institution=institution)
    held = {(batch, student): pk for batch, student, pk in open_seats.values_list("batch", "student", "pk")}
    try:
        ending = [held.pop((batch.pk, student.pk)) for batch, student in leaving]
    except KeyError:
        raise NotSeated from None
    if ending:
        _close(Seat.objects.filter(pk__in=ending), institution, actor)
    _check_places(institution, places, set(held))
    today = institution.today()
    seats = Seat.objects.bulk_create(Seat(batch=batch, student=student, started_on=today) for batch, student in places)
    _record(AuditAction.SEAT_TAKEN, "joined", seats, institution, actor)
    # One signal for both halves of a move, so that no receiver finds a student between batches.
    members_changed.send(Seat, institution=institution, user_ids=sorted(students))
    return seats


def _check_places(institution: Institution, places: Collection[Place], held: set[tuple[UUID, int]]) -> None:
    members = institution.memberships.current().filter(user__in={student.pk for _batch, student in places})
    students = set(members.filter(role=MemberRole.STUDENT).values_list("user", flat=True))
    free = free_seats({batch for batch, _student in places})
    for batch, student in places:
        if error := BatchNotFound() if batch.institution_id != institution.pk else refusal(batch):
            raise error
        if student.pk not in students:
            names = {"name": student, "institution": institution}
            raise Invalid(_("%(name)s is not a student of %(institution)s.") % names, "student")
        if (batch.pk, student.pk) in held:
            raise AlreadySeated
        if error := refusal(batch, free.get(batch.pk)):
            raise error
        held.add((batch.pk, student.pk))
        if batch.pk in free:
            free[batch.pk] -= 1


def _close(seats: QuerySet[Seat], institution: Institution, actor: Actor, day: date | None = None) -> list[Seat]:
    closing = lock_query(seats.filter(ended_on=None).select_related("student", "batch"))
    Seat.objects.filter(pk__in=[seat.pk for seat in closing]).end_on(day or institution.today())
    _record(AuditAction.SEAT_LEFT, "left", closing, institution, actor)
    return closing


def _record(action: AuditAction, verb: str, seats: list[Seat], institution: Institution, actor: Actor) -> None:
    audit.record_all(
        audit.event(action, f"{seat.student} {verb} {seat.batch}", actor=actor, target=seat, institution=institution)
        for seat in seats
    )
