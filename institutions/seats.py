"""Seats in batches. Every way in locks the students, then the batches, and then asks `refusal`.

A change of membership holds the same student's lock, so nobody is seated while they are being removed.
For a student who has not accepted the link to their account, a seat is only reserved. It counts towards the batch's
capacity and gives its courses, but has no `Seat` row, so no register, gradebook or bill can show the account.
"""

from collections import Counter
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
from core.actors import SYSTEM, none_means_system
from core.errors import DomainError, Invalid
from core.locks import lock, lock_all, lock_query
from core.models import AuditAction
from institutions.errors import AlreadySeated, BatchClosed, BatchFull, BatchNotFound, NotSeated
from institutions.models import Batch, Duty, Institution, MemberRole, Membership, Seat
from institutions.permissions import require_duty
from institutions.signals import members_changed, seat_moved

#: Either duty lets someone seat and move students.
SEATING = (Duty.STUDENTS, Duty.ACADEMICS)
Reservation = Membership.reserved_batches.through


class Place(NamedTuple):
    batch: Batch
    student: User


def free_seats(batches: Iterable[Batch]) -> dict[UUID, int]:
    """How many more students fit in each batch that has a capacity. It is reliable only while they are locked."""
    capacities = {batch.pk: batch.capacity for batch in batches if batch.capacity is not None}
    taken = Counter[UUID]()
    for rows in (Seat.objects.open(), Reservation.objects.all()):
        taken.update(dict(rows.filter(batch__in=capacities).values_list("batch").annotate(Count("pk")).order_by()))
    return {batch: max(capacity - taken[batch], 0) for batch, capacity in capacities.items()}


def reservations_of(students: Collection[int], institution: Institution) -> dict[tuple[UUID, int], int]:
    """The id of each, by its batch and student."""
    rows = Reservation.objects.filter(membership__institution=institution, membership__user__in=students)
    return {(batch, student): pk for batch, student, pk in rows.values_list("batch", "membership__user", "pk")}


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
    """Seat students of an institution, all or none. The seats in `leaving` end first, and so are free to take.

    A seat that is only reserved comes back unsaved.
    """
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


@transaction.atomic
def take_reserved_seats(membership: Membership) -> None:
    """For a student who has just accepted. A batch that has since closed or shrunk is passed over."""
    batches = lock_query(Batch.objects.filter(reserved_for=membership))
    membership.reserved_batches.clear()
    free = free_seats(batches)
    if membership.role == MemberRole.STUDENT:
        places = [Place(batch, membership.user) for batch in batches if not refusal(batch, free.get(batch.pk))]
        _seat(membership.institution, places, [], SYSTEM)


def cancel_reservations(institution: Institution, students: Collection[User]) -> None:
    theirs = Reservation.objects.filter(membership__institution=institution, membership__user__in=students)
    if theirs.delete()[0]:
        members_changed.send(Seat, institution=institution, user_ids=[student.pk for student in students])


def _seat(institution: Institution, places: Collection[Place], leaving: Collection[Place], actor: Actor) -> list[Seat]:
    if not (places or leaving):
        return []
    students = {student.pk for _batch, student in (*places, *leaving)}
    lock_all(row for place in (*places, *leaving) for row in place)
    open_seats = Seat.objects.open().filter(student__in=students, batch__institution=institution)
    held = {(batch, student): pk for batch, student, pk in open_seats.values_list("batch", "student", "pk")}
    members = institution.memberships.not_ended().students().filter(user__in=students)
    rows = list(members.values_list("user", "pk", "is_accepted"))
    waiting = {student: pk for student, pk, is_accepted in rows if not is_accepted}
    reserved = reservations_of(waiting, institution)
    try:
        ending = [held.pop((batch.pk, student.pk)) for batch, student in leaving if student.pk not in waiting]
        cancelled = [reserved.pop((batch.pk, student.pk)) for batch, student in leaving if student.pk in waiting]
    except KeyError:
        raise NotSeated from None
    if cancelled:
        Reservation.objects.filter(pk__in=cancelled).delete()
    if ending:
        _close(Seat.objects.filter(pk__in=ending), institution, actor)
    _check_places(institution, places, {student for student, *_rest in rows}, {*held, *reserved})
    today = institution.today()
    seats = [Seat(batch=batch, student=student, started_on=today) for batch, student in places]
    taken = Seat.objects.bulk_create(seat for seat in seats if seat.student_id not in waiting)
    _record(AuditAction.SEAT_TAKEN, "joined", taken, institution, actor)
    Reservation.objects.bulk_create(
        Reservation(batch=batch, membership_id=waiting[student.pk])
        for batch, student in places
        if student.pk in waiting
    )
    # One signal for both halves of a move, so that no receiver finds a student between batches.
    members_changed.send(Seat, institution=institution, user_ids=sorted(students))
    return seats


def _check_places(
    institution: Institution, places: Collection[Place], students: set[int], held: set[tuple[UUID, int]]
) -> None:
    free = free_seats({batch for batch, _student in places})
    for batch, student in places:
        if error := BatchNotFound() if batch.institution_id != institution.pk else refusal(batch):
            raise error
        if student.pk not in students:
            former = institution.memberships.filter(user=student).first()
            names = {"name": former.person if former else student, "institution": institution}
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
