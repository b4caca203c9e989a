"""Student rosters: reading their rows, and deciding what each does to the institution's records."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple
from uuid import UUID

from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core.text import name_key
from institutions.errors import HasDeclined
from institutions.imports.plans import Cells, Importer, Outcome, Step, changes, describe_change, has_left
from institutions.imports.resources import RosterResource
from institutions.imports.roster_writes import RosterWrites
from institutions.imports.values import word_of
from institutions.models import StudentRecord
from institutions.models.rosters import enrollment_key

#: Tallies: the row's record had been claimed before, or is claimed now by an account that was there already.
CLAIMED, LINKED = "claimed", "linked"
#: A OneRoster or Canvas export lists these people with the students.
NOT_STUDENTS = {"teacher", "administrator", "aide", "proctor", "guardian", "parent", "relative", "ta", "observer"}


class RosterEntry(NamedTuple):
    name: str
    email: str
    enrollment_id: str
    key: str
    batch: str


RosterStep = Step[RosterEntry]


def reason_for_role(cells: Cells) -> str:
    if (role := cells["role"]) and word_of(role) in NOT_STUDENTS:
        return _("The role “%(role)s” is not a student's.") % {"role": role}
    return ""


class RosterImporter(Importer[RosterEntry]):
    """A row brings back a student who has left, unless the answer `bring_back` is empty."""

    resource = RosterResource
    shown = [gettext_lazy("Name"), gettext_lazy("Email"), gettext_lazy("Enrolment id"), gettext_lazy("Batch")]

    def read_row(self, cells: Cells) -> RosterEntry:
        name = " ".join(cells.name("name")).strip()
        email = cells.read("email")
        enrollment_id = cells.read("enrollment_id")
        batch = cells.read("batch")
        if not batch and (cells["class_name"] or cells["section"]):
            batch = " ".join(cells.read(key) for key in ("class_name", "section")).strip()
        return RosterEntry(name, email, enrollment_id, enrollment_key(enrollment_id), batch)

    def reason_to_skip(self, cells: Cells) -> str:
        return reason_for_role(cells) or super().reason_to_skip(cells)

    def describe(self, entry: RosterEntry) -> Sequence[Any]:
        return entry.name, entry.email, entry.enrollment_id, entry.batch

    def check_file(self, steps: list[RosterStep]) -> None:
        by_key: dict[str, RosterStep] = {}
        by_email: dict[str, RosterStep] = {}
        for step in steps:
            entry = step.entry
            earlier = by_key.get(entry.key) or by_email.get(entry.email)
            if earlier is None:
                by_key[entry.key] = by_email[entry.email] = step
                continue
            if earlier.entry == entry:
                key, cause = "enrollment_id", _("This row repeats line %(line)d.")
            elif earlier.entry.key == entry.key:
                key, cause = "enrollment_id", _("Line %(line)d has the same id, with other details.")
            else:
                key, cause = "email", _("Line %(line)d has the same address, with another id.")
            self.refuse(step, key, cause % {"line": earlier.row.line})

    def forget(self) -> None:
        self.free_seats: dict[UUID, int] = {}
        #: Ids and addresses that earlier rows have changed away from, and so are free, as (field, value).
        self.freed: set[tuple[str, str]] = set()

    def plan(self, steps: list[RosterStep], *, locking: bool) -> Callable[[User], None]:
        records = StudentRecord.objects.filter(institution=self.institution).select_related(
            "former_member__institution"
        )
        by_key = {each.key: each for each in records.filter(key__in=[step.entry.key for step in steps])}
        by_email = {each.email: each for each in by_key.values()}
        others = [step.entry.email for step in steps if step.entry.email not in by_email]
        by_email |= {each.email: each for each in records.filter(email__in=others)}
        writes = RosterWrites(self.institution, self.free_seats)
        writes.load([step.entry.email for step in steps], by_email.values(), locking=locking)
        self.freed.update(("key", record.key) for record in self._changing_ids(steps, by_key, by_email, writes))
        for step in steps:
            entry = step.entry
            same_id = None if ("key", entry.key) in self.freed else by_key.get(entry.key)
            same_email = None if ("email", entry.email) in self.freed else by_email.get(entry.email)
            # A file for another class may reuse a roll number. Only the same name makes it a change of address.
            if same_id and same_id != same_email and (same_email or name_key(same_id.name) != name_key(entry.name)):
                cause = _("This id already belongs to %(name)s (%(email)s).")
                self.refuse(step, "enrollment_id", cause % {"name": same_id.name, "email": same_id.email})
            else:
                self._plan_step(step, same_email or same_id, writes)
        return writes.save

    def _changing_ids(
        self,
        steps: list[RosterStep],
        by_key: Mapping[str, StudentRecord],
        by_email: Mapping[str, StudentRecord],
        writes: RosterWrites,
    ) -> list[StudentRecord]:
        """The records that are sure to give up their ids, though perhaps to each other."""
        wanted = {}
        for entry in (step.entry for step in steps if ("email", step.entry.email) not in self.freed):
            if (record := by_email.get(entry.email)) and record.key != entry.key and not record.claimed_by_id:
                batch = writes.batch_named(entry.batch) if entry.batch else writes.batches_by_id.get(record.batch_id)
                if not batch or (batch.is_active and not (batch.capacity and entry.email in writes.accounts)):
                    wanted[record] = None if ("key", entry.key) in self.freed else by_key.get(entry.key)
        while stuck := [record for record, holder in wanted.items() if holder and holder not in wanted]:
            wanted = {record: holder for record, holder in wanted.items() if record not in stuck}
        return list(wanted)

    def _plan_step(self, step: RosterStep, record: StudentRecord | None, writes: RosterWrites) -> None:
        entry = step.entry
        claimant = record.claimed_by_id if record else None
        if record and record.former_member and not self.answers.get("bring_back", True):
            step.outcome = Outcome.LEFT
            step.notes.append(has_left(record.former_member))
            return
        student = claimant or writes.accounts.get(entry.email)
        earlier_batch = writes.batches_by_id.get(record.batch_id) if record else None
        batch = writes.batch_named(entry.batch) if entry.batch else earlier_batch
        moves = batch != earlier_batch
        takes_seat = student and (moves or not claimant) and writes.can_be_seated(student, joining=not claimant)
        if batch and (refusal := writes.refusal(batch, student if takes_seat else None, is_new_to_it=moves)):
            key = next((key for key in ("batch", "class_name", "section") if key in self.table.mapping), "batch")
            self.refuse(step, key, refusal)
            return
        values = {"name": entry.name, "email": entry.email, "enrollment_id": entry.enrollment_id}
        if record is None:
            step.outcome, record = Outcome.ADDED, StudentRecord(institution_id=self.institution.pk, **values)
        else:
            changed = self._amend(step, record, changes(record, values))
            if moves:
                step.notes.append(describe_change(_("Batch"), earlier_batch, batch))
            step.outcome = Outcome.CHANGED if changed or moves or student != claimant else Outcome.UNCHANGED
        if claimant:
            step.tallies = (CLAIMED,)
        elif student:
            step.tallies = (LINKED,)
            step.notes.append(
                _("Had left, and comes back.") if record.former_member_id else _("Has an account, and joins at once.")
            )
            writes.link(record, student)
        elif entry.email in writes.declined:
            step.notes.append(HasDeclined().message)
        elif record.former_member_id:
            step.notes.append(_("Has left, and no account has this address now. Bring them back under Students."))
        elif batch and moves and writes.is_full(batch):
            step.notes.append(_("The batch is full, so this student may get no seat on joining."))
        if student and batch and takes_seat:
            writes.seat(student, batch, leaving=earlier_batch if claimant else None)
        if step.outcome != Outcome.UNCHANGED:
            writes.keep(record, batch)
        elif record.former_member_id:
            step.outcome = Outcome.LEFT

    def _amend(self, step: RosterStep, record: StudentRecord, changed: dict[str, str]) -> bool:
        if changed and record.claimed_by_id:
            step.notes.append(_("Has joined already, so the name, address and id stay as they are."))
            return False
        for name in ("key", "email"):
            if getattr(record, name) != getattr(step.entry, name):
                self.freed.add((name, getattr(record, name)))
        for name, value in changed.items():
            label = capfirst(StudentRecord._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
            step.notes.append(describe_change(label, getattr(record, name), value))
            setattr(record, name, value)
        return bool(changed)
