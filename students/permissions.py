"""Who sees which part of a student's profile, and what they may do from it."""

from collections.abc import Collection
from enum import StrEnum, auto

from django.db.models import Exists, OuterRef, Q, QuerySet

from accounts.models import User
from core.errors import Forbidden
from institutions.models import Batch, Duty, Institution, Membership, Seat
from institutions.permissions import batches_taught_by, is_admin
from institutions.seats import SEATING
from students.models import Note


class Right(StrEnum):
    #: Name, photo, class, status and guardians.
    BASICS = auto()
    #: Address, sign-in, who pays, and how the student arrived.
    RECORD = auto()
    ATTENDANCE = auto()
    MARKS = auto()
    MONEY = auto()
    #: Reading and writing notes, and reading the note of a change of status.
    NOTES = auto()
    #: Details, photo, status, guardians, sign-in and id card.
    EDIT = auto()
    SEAT = auto()
    CHOOSE_PAYER = auto()


#: The duties that give each right. An admin has every duty.
DUTIES: dict[Right, Collection[Duty]] = {
    Right.BASICS: list(Duty),
    Right.RECORD: list(Duty),
    Right.ATTENDANCE: [Duty.STUDENTS, Duty.ACADEMICS],
    Right.MARKS: [Duty.ACADEMICS],
    Right.MONEY: [Duty.MONEY],
    Right.NOTES: [Duty.STUDENTS, Duty.ACADEMICS],
    Right.EDIT: [Duty.STUDENTS],
    Right.SEAT: SEATING,
    Right.CHOOSE_PAYER: [Duty.STUDENTS, Duty.MONEY],
}
#: A teacher's rights over the students of their batches, and all that the teaching pages show anyone.
TEACHING = frozenset({Right.BASICS, Right.ATTENDANCE, Right.MARKS, Right.NOTES})
#: All that is left while the owner of the account has yet to accept the institution.
UNTIL_ACCEPTED = frozenset({Right.BASICS, Right.RECORD, Right.NOTES, Right.EDIT})


def office_rights(user: User, institution: Institution) -> frozenset[Right]:
    if user.is_platform_admin:
        return frozenset(Right)
    post = user.memberships.with_duty(*Duty).filter(institution=institution).first()
    held = set(post.duties if post else ())
    return frozenset(right for right, duties in DUTIES.items() if held.intersection(duties))


def rights_over(user: User, student: Membership) -> frozenset[Right]:
    rights = office_rights(user, student.institution)
    if not rights >= TEACHING and Membership.objects.filter(_taught_by(user), pk=student.pk).exists():
        rights |= TEACHING
    return rights if student.is_accepted else rights & UNTIL_ACCEPTED


def require_right(user: User, student: Membership, right: Right) -> None:
    if right not in rights_over(user, student):
        raise Forbidden


def students_visible_to(user: User) -> QuerySet[Membership]:
    """Those of the institutions where this person has a duty, whatever their status, and those whom they teach."""
    office = Q(institution__in=Institution.objects.managed_by(user, *DUTIES[Right.BASICS]))
    return Membership.objects.students().filter(office | _taught_by(user))


def batches_visible_to(user: User) -> QuerySet[Batch]:
    office = Batch.objects.managed_by(user, *DUTIES[Right.BASICS])
    return Batch.objects.filter(Q(pk__in=office.values("pk")) | Q(pk__in=batches_taught_by(user).values("pk")))


def may_delete_note(user: User, note: Note) -> bool:
    return note.author_id == user.pk or is_admin(user, note.student.institution)


def _taught_by(user: User) -> Q:
    seats = Seat.objects.open().filter(batch__in=batches_taught_by(user))
    return Q(Exists(seats.filter(student=OuterRef("user"), batch__institution=OuterRef("institution"))))
