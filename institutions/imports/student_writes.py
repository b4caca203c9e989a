"""Carrying out one planned chunk of a school's sheet, through the operations that the office's pages call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import transaction

from accounts.models import User
from accounts.registration import free_addresses
from core.errors import Conflict, Invalid
from institutions import seats
from institutions.batches import create_batch
from institutions.errors import NotYours
from institutions.imports.student_rows import StudentStep
from institutions.members import memberships
from institutions.models import Batch, Guardianship, Institution, Listing, Membership, StudentStatus
from institutions.students import enrolling, guardians
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status

_REFUSALS = (Invalid, Conflict, NotYours)


@dataclass(eq=False, slots=True)
class Change:
    """All that one row does."""

    step: StudentStep
    #: None for a new student.
    membership: Membership | None
    #: The account that a new student has already.
    account: User | None = None
    comes_back: bool = False
    status: StudentStatus | None = None
    numbers: dict[str, str] = field(default_factory=dict)
    #: Whoever gives up the admission number that this student takes.
    displaces: Membership | None = None
    profile: dict[str, Any] = field(default_factory=dict)
    guardians: list[NewGuardian] = field(default_factory=list)
    links: list[tuple[Guardianship, dict[str, Any]]] = field(default_factory=list)
    joins: list[Batch] = field(default_factory=list)
    leaves: list[Batch] = field(default_factory=list)

    @property
    def is_empty(self) -> bool:
        parts = self.comes_back, self.status, self.numbers, self.profile, self.guardians, self.links, self.joins
        return not any(parts)


@dataclass
class StudentWrites:
    institution: Institution
    changes: list[Change]
    refuse: Callable[[StudentStep, str, str], None]
    #: The line that is about each student. New ones are added, so that no later row is taken for them.
    lines: dict[UUID, int]

    def save(self, actor: User) -> None:
        try:
            self._write(self.changes, actor)
        except _REFUSALS:
            # An operation knows a rule that the plan does not. Only the rows that break it are held back.
            for change in self.changes:
                try:
                    self._write([change], actor)
                except _REFUSALS as error:
                    change.step.tallies = ()
                    self.refuse(change.step, "name", error.message)

    @transaction.atomic
    def _write(self, changes: Sequence[Change], actor: User) -> None:
        if not changes:
            return
        institution = self.institution
        self._make_batches([batch for change in changes for batch in change.joins], actor)
        known = {change: change.membership for change in changes if change.membership}
        for change, membership in known.items():
            self._correct(change, membership, actor)
        known |= self._link_accounts([change for change in changes if change.account], actor)
        displaced = {change.displaces: change.step.entry.key for change in changes if change.displaces}
        holders = institution.memberships.filter(admission_key__in=displaced.values())
        numbers = {each: {"admission_number": ""} for each in holders if each in displaced}
        numbers |= {each: change.numbers for change, each in known.items() if change.numbers}
        enrolling.renumber(institution, numbers, actor=actor)
        new = [change for change in changes if change not in known]
        students = [enrolling.NewStudent(**change.profile, **change.numbers) for change in new]  # type: ignore[arg-type]
        if students:
            known |= zip(new, enrolling.add_students(institution, students, actor=actor), strict=True)
        users = User.objects.in_bulk([each.user_id for each in known.values()])
        rows = [(change, users[known[change].user_id]) for change in changes]
        given = [(user, each) for change, user in rows for each in change.guardians]
        if guardians.link_guardians(institution, given, actor=actor):
            Institution.objects.filter(pk=institution.pk, is_school=False).update(is_school=True)
        for change in changes:
            if change.status:
                set_status(known[change], change.status, actor=actor)
        seats.take_seats(
            institution,
            [seats.Place(batch, user) for change, user in rows for batch in change.joins],
            leaving=[seats.Place(batch, user) for change, user in rows for batch in change.leaves],
            actor=actor,
        )
        self.lines.update((each.pk, change.step.row.line) for change, each in known.items())

    def _make_batches(self, batches: list[Batch], actor: User) -> None:
        stored = set(self.institution.batches.values_list("pk", flat=True))
        for batch in batches:
            if batch.pk not in stored:
                values = {"name": batch.name, "listing": Listing.PRIVATE}
                batch.pk = create_batch(self.institution, values, actor=actor).pk
                stored.add(batch.pk)

    def _correct(self, change: Change, membership: Membership, actor: User) -> None:
        if change.comes_back:
            set_status(membership, StudentStatus.ENROLLED, actor=actor)
        if email := change.profile.get("email"):
            free_addresses([email])
        if change.profile:
            enrolling.update_student(membership, change.profile, actor=actor)
        for link, values in change.links:
            guardians.update_guardian(link, values, actor=actor)

    def _link_accounts(self, changes: list[Change], actor: User) -> dict[Change, Membership]:
        if not (accounts := {change.account: change for change in changes if change.account}):
            return {}
        names = {account.pk: change.profile["name"] for account, change in accounts.items()}
        memberships.admit_students(self.institution, list(accounts), actor=actor, names=names)
        members = self.institution.memberships.filter(user__in=accounts).select_related("user")
        return {accounts[each.user]: each for each in members}
