"""The batches, accounts and seats that one chunk of a roster touches, and the writes that its plan collects."""

from collections.abc import Collection, Iterable
from uuid import UUID

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.locks import lock_query
from core.memory import cache_in_memory
from core.models import AuditAction
from institutions import seats
from institutions.errors import BatchFull
from institutions.members import memberships
from institutions.models import Batch, Institution, MemberRole, Seat, StudentRecord
from institutions.models.batches import batch_key

_key_of = cache_in_memory(megabytes=0.5)(batch_key)
_RECORD_FIELDS = ["name", "email", "enrollment_id", "key", "batch", "claimed_by", "search_text"]


class RosterWrites:
    def __init__(self, institution: Institution, free: dict[UUID, int]) -> None:
        #: Seats left in each batch that has a capacity, as the plan fills and frees them.
        self.free = free
        self.institution = institution
        self.records: list[StudentRecord] = []
        self.new_batches: dict[UUID, Batch] = {}
        self.joining: list[int] = []
        self.taken: dict[tuple[int, UUID], Batch] = {}
        #: The student and the batch of each seat that ends.
        self.left: dict[UUID | int, tuple[int, Batch]] = {}

    def load(self, emails: Collection[str], records: Iterable[StudentRecord], *, locking: bool) -> None:
        claimants = {record.claimed_by_id for record in records if record.claimed_by_id}
        # Anyone can sign up with someone else's address, so only a verified one is taken as the student's.
        owners = Q(email__in=emails, email_verified_at__isnull=False, deleted_at=None)
        users = User.objects.filter(owners | Q(pk__in=claimants)).only("pk")
        people = [user.pk for user in (lock_query(users) if locking else users)]
        self.accounts: dict[str, int] = dict(User.objects.filter(owners, pk__in=people).values_list("email", "pk"))
        known = list(self.institution.memberships.filter(user__in=people))
        refusing = {each.user_id for each in known if each.has_declined}
        #: The addresses of those who have said no. They are not linked again.
        self.declined = {email for email, pk in self.accounts.items() if pk in refusing}
        self.accounts = {email: pk for email, pk in self.accounts.items() if pk not in refusing}
        existing = self.institution.batches.existing()
        batches = lock_query(existing) if locking and people else list(existing)
        self.batches = {batch.key: batch for batch in batches}
        self.batches_by_id: dict[UUID | None, Batch] = {batch.pk: batch for batch in batches}
        self.free.update(seats.free_seats(batch for batch in batches if batch.pk not in self.free))
        self.memberships = {each.user_id: each for each in known if not each.ended_at}
        held = Seat.objects.open().filter(student__in=people).values_list("student", "batch", "pk")
        self.seats: dict[tuple[int, UUID], UUID | int] = {(student, batch): pk for student, batch, pk in held}
        reserved = seats.reservations_of([each.user_id for each in known if not each.is_accepted], self.institution)
        self.seats |= {(student, batch): pk for (batch, student), pk in reserved.items()}

    def batch_named(self, name: str) -> Batch:
        key = _key_of(name)
        if key not in self.batches:
            self.batches[key] = Batch(institution=self.institution, name=name, key=key)
        return self.batches[key]

    def can_be_seated(self, student: int, *, joining: bool) -> bool:
        membership = self.memberships.get(student)
        if joining:
            return memberships.can_be_student(membership)
        return membership is not None and membership.role == MemberRole.STUDENT

    def refusal(self, batch: Batch, student: int | None, *, is_new_to_it: bool) -> str:
        """Why a record, and the student to be seated with it, cannot go into this batch."""
        needs_seat = student is not None and (student, batch.pk) not in self.seats
        if not (needs_seat or is_new_to_it):
            return ""
        error = seats.refusal(batch, self.free.get(batch.pk) if needs_seat else None)
        if isinstance(error, BatchFull):
            return _("The batch %(batch)s is full.") % {"batch": batch}
        return error.message if error else ""

    def is_full(self, batch: Batch) -> bool:
        return self.free.get(batch.pk) == 0

    def link(self, record: StudentRecord, student: int) -> None:
        record.claimed_by_id = student
        self.joining.append(student)

    def seat(self, student: int, batch: Batch, *, leaving: Batch | None) -> None:
        if leaving and (seat := self.seats.pop((student, leaving.pk), None)):
            self.left[seat] = student, leaving
            self._count(leaving, +1)
        if (student, batch.pk) not in self.seats:
            self.taken[student, batch.pk] = batch
            self._count(batch, -1)

    def keep(self, record: StudentRecord, batch: Batch | None) -> None:
        if batch:
            record.batch_id = batch.pk
            if batch._state.adding:
                self.new_batches[batch.pk] = batch
        self.records.append(record)

    def save(self, actor: User) -> None:
        if not self.records:
            return
        for record in self.records:
            record.normalize()
        added = [record for record in self.records if record._state.adding]
        changed = [record for record in self.records if not record._state.adding]
        Batch.objects.bulk_create(self.new_batches.values())
        # A unique index is checked row by row, so ids that change hands are let go first.
        StudentRecord.objects.filter(pk__in=[record.pk for record in changed]).update(key=Cast("pk", TextField()))
        # Changes go first, since one may free an id for a new record. An upsert is far quicker than `bulk_update`.
        StudentRecord.objects.bulk_create(
            changed, update_conflicts=True, unique_fields=["id"], update_fields=_RECORD_FIELDS
        )
        StudentRecord.objects.bulk_create(added)
        self._admit_and_seat(actor)
        audit.record(
            AuditAction.ROSTER_IMPORTED,
            f"Student records of {self.institution}: {len(added)} added, {len(changed)} changed",
            actor=actor,
            institution=self.institution,
            metadata={
                "batches_made": [batch.name for batch in self.new_batches.values()],
                "users_joined": self.joining,
                "seats_taken": [[student, str(batch)] for student, batch in self.taken],
                "seats_left": [str(seat) for seat in self.left],
            },
        )

    def _count(self, batch: Batch, change: int) -> None:
        if batch.pk in self.free:
            self.free[batch.pk] += change

    def _admit_and_seat(self, actor: User) -> None:
        users = User.objects.in_bulk(
            {*self.joining, *(student for student, _batch in [*self.taken, *self.left.values()])}
        )
        if not users:
            return
        memberships.admit_students(self.institution, [users[student] for student in self.joining], actor=actor)
        seats.take_seats(
            self.institution,
            [seats.Place(batch, users[student]) for (student, _id), batch in self.taken.items()],
            leaving=[seats.Place(batch, users[student]) for student, batch in self.left.values()],
            actor=actor,
        )
