"""Deciding what each row of a school's own sheet does: a new student, a correction, or nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Model
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core.errors import Invalid
from core.locks import lock_query
from core.phones import require_number
from core.spreadsheets import DateReader
from institutions import seats
from institutions.imports import student_rows
from institutions.imports.classes import Classes, is_among
from institutions.imports.names import words_of
from institutions.imports.parents import Parent, pair_with_links
from institutions.imports.plans import Cells, Importer, Outcome, changes, describe_change, has_left
from institutions.imports.resources import StudentResource
from institutions.imports.roster import LINKED, reason_for_role
from institutions.imports.student_matching import Known, Matcher
from institutions.imports.student_rows import StudentEntry, StudentStep
from institutions.imports.student_writes import Change, StudentWrites
from institutions.members import memberships
from institutions.models import Batch, Guardianship, MemberRole, Membership, Relation, StudentStatus
from institutions.models.memberships import LEFT
from institutions.permissions import with_other_rights
from institutions.students.guardians import NewGuardian

#: A tally: new students who get no guardian.
NO_GUARDIAN = "no_guardian"


class StudentImporter(Importer[StudentEntry]):
    """It takes the answers `date_order`, `country` (of phones, if the institution has none) and `bring_back`."""

    resource = StudentResource
    shown = [
        gettext_lazy("Student"),
        gettext_lazy("Admission no."),
        gettext_lazy("Class"),
        gettext_lazy("Born"),
        gettext_lazy("Guardians"),
    ]

    @cached_property
    def dates(self) -> DateReader:
        return DateReader(self.table.values("date_of_birth"), order=self.answers.get("date_order"))

    @property
    def country(self) -> str:
        return self.institution.country or self.answers.get("country", "")

    @cached_property
    def domains(self) -> list[str]:
        return self.institution.domain_names

    def unclear_date(self) -> str:
        return self.dates.example

    def read_row(self, cells: Cells) -> StudentEntry:
        return student_rows.read_entry(cells, self.dates, self.country)

    def reason_to_skip(self, cells: Cells) -> str:
        return reason_for_role(cells) or super().reason_to_skip(cells)

    def may_be_footer(self, cells: Cells) -> bool:
        """A name is all that a student needs, so a total has no fault to give it away."""
        name = cells["name"] or f"{cells['first_name']} {cells['last_name']}".strip()
        is_alone = " " not in name and sum(map(bool, cells.row.cells)) <= 2
        return bool(cells.faults) or is_alone or any(map(str.isdigit, name))

    def describe(self, entry: StudentEntry) -> Sequence[Any]:
        born = date_format(entry.date_of_birth, "j M Y") if entry.date_of_birth else ""
        guardians = [", ".join(filter(None, [each.label, each.email or each.phone])) for each in entry.parents]
        return str(entry.name), entry.admission_number, entry.batch, born, "\n".join(guardians)

    def check_file(self, steps: list[StudentStep]) -> None:
        student_rows.check_rows(steps, self.refuse)
        self.steps = [step for step in steps if not step.outcome]
        self.class_names = {step.entry.batch for step in self.steps}
        self.matcher = Matcher(self.institution)

    def forget(self) -> None:
        self.free_seats: dict[UUID, int] = {}
        self.planned_batches: dict[UUID, Batch] = {}
        #: The students whose numbers earlier rows have changed or taken.
        self.renumbered: set[UUID] = set()

    def new_batches(self) -> list[str]:
        return [batch.name for batch in self.planned_batches.values()]

    def plan(self, steps: list[StudentStep], *, locking: bool) -> Callable[[User], None]:
        self.matcher.load([step.entry for step in steps], locking=locking)
        found, doubts = self.matcher.match(steps)
        self._load_accounts(steps, found)
        existing = self.institution.batches.existing()
        batches = lock_query(existing) if locking else list(existing)
        self.free_seats.update(seats.free_seats(batch for batch in batches if batch.pk not in self.free_seats))
        classes = Classes(self.institution, [*batches, *self.planned_batches.values()], self.class_names)
        planned = []
        for step in steps:
            if doubt := doubts.get(step.row.line):
                self.refuse(step, "name", doubt)
            elif change := self._plan_step(step, found.get(step.row.line), classes):
                planned.append(change)
        giving_up = self._giving_up_later(steps, planned) if steps else set()
        # A row may count on the number or the seat that another gives up, and fall with it.
        while self._refuse_taken_numbers(planned, giving_up) or self._refuse_overflow(planned):
            planned = [change for change in planned if not change.step.faults]
        for change in planned:
            self._count(change)
        self._note_split_families(planned)
        return StudentWrites(self.institution, planned, self.refuse, self.matcher.lines).save

    def _load_accounts(self, steps: list[StudentStep], found: Mapping[int, Known]) -> None:
        emails = {step.entry.email for step in steps}
        self.accounts = {user.email: user for user in User.objects.existing().filter(email__in=emails)}
        users = [user.pk for user in self.accounts.values()]
        self.members = {each.user_id: each for each in self.institution.memberships.filter(user__in=users)}
        links = self.institution.guardianships.filter(guardian__in=users)
        self.guardians = set(links.values_list("guardian", flat=True))
        theirs = [each.membership.user_id for each in found.values()]
        elsewhere = Membership.objects.current().filter(user__in=theirs)
        self.shared = set(elsewhere.exclude(institution=self.institution).values_list("user", flat=True))
        self.shared |= with_other_rights(theirs)

    def _plan_step(self, step: StudentStep, known: Known | None, classes: Classes) -> Change | None:
        change = Change(step, known.membership if known else None)
        if known and known.membership.status in LEFT:
            if step.entry.status in LEFT or known.membership.has_declined or not self.answers.get("bring_back"):
                step.outcome, step.notes = Outcome.LEFT, [has_left(known.membership)]
                return None
            change.comes_back = True
            step.notes.append(_("Had left, and comes back."))
        self._plan_status(change)
        if known:
            self._plan_corrections(change, known)
        else:
            self._plan_account(change)
        self._plan_guardians(change, known)
        if change.status not in LEFT:
            self._plan_seats(change, known.batches if known else [], classes)
        if step.faults:
            return None
        step.outcome = Outcome.ADDED if not known else Outcome.UNCHANGED if change.is_empty else Outcome.CHANGED
        return None if step.outcome == Outcome.UNCHANGED else change

    def _plan_status(self, change: Change) -> None:
        wanted, notes = change.step.entry.status, change.step.notes
        held = change.membership.status if change.membership and not change.comes_back else StudentStatus.ENROLLED
        if wanted in ("", held):
            return
        if wanted == StudentStatus.ENROLLED or (held == StudentStatus.SUSPENDED and wanted not in LEFT):
            # A sheet that says "Active" in every row must not undo what the office did since.
            notes.append(_("Their status stays %(status)s. Change it on their page.") % {"status": held.label})
        else:
            change.status = StudentStatus(wanted)
            notes.append(describe_change(_("Status"), change.membership and held.label, change.status.label))

    def _plan_account(self, change: Change) -> None:
        step, entry = change.step, change.step.entry
        change.numbers = {"admission_number": entry.admission_number, "roll_number": entry.roll_number}
        change.profile = {"name": str(entry.name), "family_name": entry.name.last, **entry.profile()}
        if not (account := self.accounts.get(entry.email)):
            return
        member = self.members.get(account.pk)
        if account.pk in self.guardians:
            change.profile["email"] = ""
            step.notes.append(_("The student's address is a guardian's, so the student gets none."))
        elif member and member.role == MemberRole.STUDENT:
            self.refuse(step, "email", _("This is the address of %(name)s.") % {"name": member.person})
        elif not memberships.can_be_student(member):
            self.refuse(step, "email", _("This is the address of a member of staff."))
        elif account.is_verified:
            change.account, step.tallies = account, (LINKED,)
            if (member and member.is_accepted) or entry.email.rpartition("@")[2] in self.domains:
                step.notes.append(_("Has an account, and joins at once. Its own details stay as they are."))
            else:
                step.notes.append(_("Has an account, and is asked to accept. Guardians can be added after that."))
        else:
            # Anyone can sign up with someone else's address, so only a verified one is taken as the student's.
            change.profile["email"] = ""
            step.notes.append(_("This address cannot be given to the student, so they get none."))

    def _plan_corrections(self, change: Change, known: Known) -> None:
        entry, notes, membership, person = change.step.entry, change.step.notes, known.membership, known.person
        number = entry.admission_number if entry.key != membership.admission_key else ""
        change.numbers = changes(membership, {"admission_number": number, "roll_number": entry.roll_number})
        notes += _describe(membership, change.numbers)
        values = entry.profile()
        # A sheet that has no middle names does not take them away.
        if not words_of(str(entry.name)) < words_of(person.name):
            values["name"] = str(entry.name)
        if not (corrected := changes(person, values)):
            return
        user = membership.user
        is_ours = membership.is_accepted and membership.owns_account and user.pk not in self.shared
        if not is_ours or user.has_purchased:
            notes.append(_("The account is not yours alone, so its own details stay as they are."))
            return
        if "email" in corrected and corrected["email"] in self.accounts:
            del corrected["email"]
            notes.append(_("This address cannot be given to the student, so theirs stays as it is."))
        notes += _describe(person, corrected)
        change.profile = corrected | ({"family_name": entry.name.last} if "name" in corrected else {})

    def _plan_guardians(self, change: Change, known: Known | None) -> None:
        step, parents = change.step, change.step.entry.parents
        if known and not known.membership.is_accepted:
            if parents:
                step.notes.append(_("Guardians can be added once the student has accepted the link to their account."))
            return
        pairs = pair_with_links(parents, known.links) if known else {}
        for parent in parents:
            if known and parent.email and parent.email == known.person.email:
                self.refuse(step, f"{parent.prefix}_email", _("This is the student's own address."))
            elif link := pairs.get(parent):
                self._plan_link(change, parent, link)
            else:
                first_name, phone = parent.first_name or parent.label, self._phone(step, parent)
                relation = parent.relation or Relation.GUARDIAN
                change.guardians.append(NewGuardian(first_name, parent.last_name, parent.email, phone, relation))
                if known:
                    step.notes.append(_("%(name)s becomes a guardian.") % {"name": parent.label})
        if not (known or parents):
            step.tallies += (NO_GUARDIAN,)

    def _plan_link(self, change: Change, parent: Parent, link: Guardianship) -> None:
        step, label = change.step, link.get_relation_display()
        values: dict[str, Any] = changes(link, {"relation": parent.relation})
        if values:
            step.notes.append(describe_change(link.name, label, Relation(parent.relation).label))
        if parent.name and parent.name != link.name:
            values |= {"first_name": parent.first_name, "last_name": parent.last_name}
            step.notes.append(describe_change(label, link.name, parent.name))
        if parent.phone not in ("", link.phone) and not (parent.number and parent.number == link.number):
            values["phone"] = self._phone(step, parent)
            step.notes.append(describe_change(label, link.phone, parent.phone))
        if parent.email not in ("", link.guardian.email):
            values["email"] = parent.email
            step.notes.append(describe_change(label, link.guardian.email, parent.email))
        if values:
            change.links.append((link, values))

    def _phone(self, step: StudentStep, parent: Parent) -> str:
        """As it is stored. An institution that has no country can read only the international form."""
        try:
            require_number(parent.phone, self.country, "phone")
        except Invalid as error:
            self.refuse(step, f"{parent.prefix}_phone", error.message)
        return parent.phone if self.institution.country else parent.number

    def _plan_seats(self, change: Change, held: list[Batch], classes: Classes) -> None:
        step, named = change.step, classes.named(change.step.entry.batch)
        change.joins = [batch for batch in named if not is_among(batch, held)]
        others = [batch for batch in held if batch not in named]
        change.leaves = classes.given_up(others, change.joins)
        for batch in change.joins:
            if error := seats.refusal(batch):
                self.refuse(step, self._class_column(), error.message)
            elif len(batch.name) > 200:
                self.refuse(step, self._class_column(), _("This is longer than %(count)d characters.") % {"count": 200})
        if change.membership and change.joins:
            step.notes.append(describe_change(_("Class"), _names(change.leaves), _names(change.joins)))
            if kept := [batch for batch in others if batch not in change.leaves]:
                step.notes.append(_("Also stays in %(batches)s.") % {"batches": _names(kept)})

    def _giving_up_later(self, steps: list[StudentStep], planned: list[Change]) -> set[UUID]:
        """The students whose numbers these rows want, and whom a later chunk gives other ones."""
        holders = filter(None, (self._holder(change) for change in planned))
        if not (names := {words_of(holder.person.name) for holder in holders}):
            return set()
        later = [step for step in self.steps if step.row.line > steps[-1].row.line and step.entry.key]
        later = [step for step in later if words_of(str(step.entry.name)) in names]
        matcher = Matcher(self.institution)
        matcher.lines.update(self.matcher.lines)
        matcher.load([step.entry for step in later], locking=False)
        found, _doubts = matcher.match(later)
        pairs = ((step.entry.key, found[step.row.line].membership) for step in later if step.row.line in found)
        return {each.pk for key, each in pairs if key != each.admission_key and not each.ended_at}

    def _holder(self, change: Change) -> Membership | None:
        """Whoever else has the number that this row gives."""
        holder = self.matcher.holders.get(change.step.entry.key)
        return None if holder is None or holder == change.membership or holder.pk in self.renumbered else holder

    def _refuse_taken_numbers(self, planned: list[Change], giving_up: set[UUID]) -> bool:
        moving = {each.membership.pk for each in planned if each.membership and "admission_number" in each.numbers}
        cause = _(
            "This number is that of %(name)s. If this row is the same student, correct the name on their page first."
        )
        for change in planned:
            change.displaces = self._holder(change)
            if change.displaces and change.displaces.pk not in moving and change.displaces.pk not in giving_up:
                self.refuse(change.step, "admission_number", cause % {"name": change.displaces.person})
        return any(change.step.faults for change in planned)

    def _refuse_overflow(self, planned: list[Change]) -> bool:
        room = Counter(self.free_seats)
        room.update(batch.pk for change in planned for batch in change.leaves)
        for change in planned:
            if full := [batch for batch in change.joins if batch.pk in self.free_seats and room[batch.pk] < 1]:
                self.refuse(change.step, self._class_column(), _("The batch %(batch)s is full.") % {"batch": full[0]})
            else:
                room.subtract(batch.pk for batch in change.joins)
        return any(change.step.faults for change in planned)

    def _note_split_families(self, planned: list[Change]) -> None:
        """A row corrects a guardian for its own child, who passes to the account at the new address or number."""
        moving = {
            link: change.step
            for change in planned
            for link, values in change.links
            if "email" in values or ("phone" in values and not link.guardian.email)
        }
        staying = defaultdict(list)
        links = self.institution.guardianships.current().filter(guardian__in=[link.guardian_id for link in moving])
        for link in links.select_related("ward").order_by("created_at"):
            if link not in moving:
                staying[link.guardian_id].append(link.ward.name)
        note = _("%(children)s will keep the earlier phone or email of %(name)s, unless their rows change it too.")
        for link, step in moving.items():
            if children := staying[link.guardian_id]:
                step.notes.append(note % {"children": ", ".join(children), "name": link})

    def _count(self, change: Change) -> None:
        """Note what later chunks of a preview cannot read from the database."""
        for batches, freed in ((change.leaves, 1), (change.joins, -1)):
            for batch in batches:
                if batch.pk in self.free_seats:
                    self.free_seats[batch.pk] += freed
        self.planned_batches.update((batch.pk, batch) for batch in change.joins if batch._state.adding)
        if change.membership and "admission_number" in change.numbers:
            self.renumbered.add(change.membership.pk)

    def _class_column(self) -> str:
        return next((key for key in ("class_name", "batch", "section") if key in self.table.mapping), "batch")


def _describe(row: Model, values: Mapping[str, Any]) -> list[str]:
    labels = {field.name: capfirst(field.verbose_name) for field in row._meta.fields}
    return [describe_change(labels[name], getattr(row, name), value) for name, value in values.items()]


def _names(batches: Sequence[Batch]) -> str:
    return ", ".join(batch.name for batch in batches)
