"""Deciding what each row of a ward file does: a new child, a new year for a known one, a correction, or nothing."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any, cast

from django.db.models import Model, Q
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core.locks import lock_query
from core.spreadsheets import Column, DateReader
from institutions.imports import ward_rows
from institutions.imports.names import is_corrected, words_of
from institutions.imports.plans import Cells, Importer, Outcome, changes, describe_change, has_left
from institutions.imports.resources import WardResource
from institutions.imports.ward_rows import WardEntry, WardStep
from institutions.imports.ward_writes import Child, Receipt, WardWrites
from institutions.models import Guardianship, MemberRole, Membership, WardEnrollment
from institutions.models.wards import child_key
from institutions.permissions import with_other_rights

_PHONES = ["guardian_phone", "father_phone", "mother_phone"]


class WardImporter(Importer[WardEntry]):
    """With the answer `amend`, a row for a child who has that year already corrects it. Without, it is refused.

    Such a row brings back a child who has left only with the answer `bring_back`. A new year's row always does.
    """

    resource = WardResource
    shown = [
        gettext_lazy("Student"),
        gettext_lazy("Date of birth"),
        gettext_lazy("Grade"),
        gettext_lazy("Year"),
        gettext_lazy("Guardian"),
    ]
    needs_guardians_email = True
    #: What the latest chunk made, by line.
    receipts: dict[int, Receipt]

    @cached_property
    def dates(self) -> DateReader:
        return DateReader(self.table.values("date_of_birth"), order=self.answers.get("date_order"))

    def unclear_date(self) -> str:
        return self.dates.example

    def read_row(self, cells: Cells) -> WardEntry:
        year, country = self.answers.get("academic_year", ""), self.institution.country
        is_strict = not self.answers.get("amend")
        needs_email = self.needs_guardians_email and (is_strict or not any(cells[key] for key in _PHONES))
        return ward_rows.read_entry(cells, self.dates, year, country, needs_email=needs_email, is_strict=is_strict)

    def missing_from(self, mapping: Mapping[str, int], answers: Mapping[str, Any]) -> list[Column]:
        theirs = {re.sub("^(father|mother)_", "guardian_", key): index for key, index in mapping.items()}
        if self.answers.get("amend") and "guardian_phone" in theirs:
            theirs["guardian_email"] = theirs["guardian_phone"]
        return super().missing_from(theirs, answers)

    def describe(self, entry: WardEntry) -> Sequence[Any]:
        guardian = ", ".join(filter(None, [entry.guardian_name, entry.guardian_email or entry.guardian_phone]))
        born = date_format(entry.date_of_birth, "j M Y") if entry.date_of_birth else ""
        return entry.name, born, entry.grade_level, entry.academic_year, guardian

    def check_file(self, steps: list[WardStep]) -> None:
        ward_rows.check_rows(steps, self.refuse)
        self.recurring = {key for key, count in Counter(step.entry.key for step in steps).items() if count > 1}
        self.in_file = {(step.entry.key, step.entry.guardian_contact) for step in steps}
        self.numbers_in_file = {step.entry.key: step.entry.admission_key for step in steps}

    def forget(self) -> None:
        self.remembered: dict[str, list[Child]] = {}
        self.receipts = {}

    def plan(self, steps: list[WardStep], *, locking: bool) -> Callable[[User], None]:
        keys = {step.entry.key for step in steps}
        children = self._load([step.entry for step in steps if step.entry.key not in self.remembered], locking=locking)
        children.update((key, self.remembered[key]) for key in keys & self.remembered.keys())
        addresses = {step.entry.own_email for step in steps}
        taken = set(User.objects.existing().filter(email__in=addresses).values_list("email", flat=True))
        numbers = {step.entry.admission_key for step in steps} - {""}
        holders = self.institution.memberships.filter(admission_key__in=numbers).select_related("user")
        self.holders = {each.admission_key: each for each in holders}
        writes = WardWrites(self.institution, self.receipts)
        for step in steps:
            entry, namesakes = step.entry, children[step.entry.key]
            child, holder = self._find(entry, children), self.holders.get(entry.admission_key)
            if entry.own_email in taken and not (child and child.email == entry.own_email):
                self.refuse(step, "email", _("This address belongs to another account."))
            elif child and child.email == entry.guardian_contact:
                self.refuse(step, "guardian_email", _("This is the student's own address."))
            elif child and entry.academic_year in child.years and not self.answers.get("amend"):
                cause = _("%(name)s is already enrolled for %(year)s.")
                self.refuse(step, "academic_year", cause % {"name": entry.name, "year": entry.academic_year})
            elif holder and not (child and child.membership == holder) and not self._gives_up_number(holder):
                self.refuse(step, "admission_number", _("This number is that of %(name)s.") % {"name": holder.person})
            else:
                self._plan_step(step, child, namesakes, writes)
        self.remembered.update((key, children[key]) for key in keys & self.recurring)
        return writes.save

    def _find(self, entry: WardEntry, children: defaultdict[str, list[Child]]) -> Child | None:
        namesakes = children[entry.key]
        for child in children[f"#{entry.admission_key}"] if entry.admission_key else []:
            if (user := child.user) is None or (child.membership and self._gives_up_number(child.membership)):
                continue
            if is_corrected(entry.name, entry.date_of_birth, user.name, user.date_of_birth):
                return child
        if found := _by_contact(entry, namesakes):
            return found
        for child in children[entry.own_email] if entry.own_email else []:
            if (user := child.user) and not user.date_of_birth and words_of(user.name) == words_of(entry.name):
                return child
        earlier = [] if entry.written_key in self.numbers_in_file else children[entry.written_key]
        if found := _by_contact(entry, earlier):
            # Of twins who were read as one child, the second is new.
            earlier.remove(found)
            namesakes.append(found)
            return found
        stored = (child for child in namesakes if child.user and not _has_other_number(child, entry))
        return next((child for child in stored if not child.guardians or self._misaddressed(entry, child)), None)

    def _gives_up_number(self, holder: Membership) -> bool:
        """Whether the file has this child under another number."""
        born = holder.person.date_of_birth
        number = self.numbers_in_file.get(child_key(holder.person.name, born)) if born else None
        return bool(number) and number != holder.admission_key and not holder.ended_at

    def _misaddressed(self, entry: WardEntry, child: Child) -> str | None:
        """The earlier address of the row's guardian, if the row corrects it."""
        if not self.answers.get("amend") or entry.guardian_contact in child.guardians:
            return None
        for contact, link in child.guardians.items():
            if (
                link
                and (entry.key, contact) not in self.in_file
                and words_of(link.name) == words_of(entry.guardian_name)
            ):
                return contact
        return None

    def _plan_step(self, step: WardStep, child: Child | None, namesakes: list[Child], writes: WardWrites) -> None:
        entry = step.entry
        if child is None:
            if namesakes:
                step.notes.append(_("Another child has this name and date of birth, with a different guardian."))
            namesakes.append(child := Child(entry.own_email))
        changed = False
        if (membership := child.membership) and membership.ended_at and membership not in writes.coming_back:
            if entry.academic_year not in child.years:
                step.notes.append(_("Had left, and comes back when this year is the current one."))
            elif changed := bool(self.answers.get("bring_back")) and membership.role == MemberRole.STUDENT:
                step.notes.append(_("Had left, and comes back."))
                writes.coming_back.append(membership)
            else:
                step.outcome = Outcome.LEFT
                step.notes.append(has_left(membership))
                return
        if entry.admission_key not in ("", child.admission_key):
            if membership:
                label = _("Admission number")
                step.notes.append(describe_change(label, membership.admission_number, entry.admission_number))
            changed, child.admission_key, writes.numbers[child] = True, entry.admission_key, entry.admission_number
        changed |= child.user is not None and self._amend(step, child, child.user, writes)
        if entry.academic_year in child.years:
            step.outcome = Outcome.CHANGED if changed else Outcome.UNCHANGED
        else:
            step.outcome = Outcome.ADDED
            if child.guardians or child.user:
                step.notes.append(_("Keeps the account that they have."))
            child.years[entry.academic_year] = None
        child.guardians.setdefault(entry.guardian_contact, None)
        if step.outcome != Outcome.UNCHANGED:
            writes.steps.append((step, child))

    def _amend(self, step: WardStep, child: Child, user: User, writes: WardWrites) -> bool:
        entry, noted = step.entry, len(step.notes)

        def correct(row: Model, values: Mapping[str, Any]) -> None:
            for name, value in changes(row, values).items():
                label = capfirst(row._meta.get_field(name).verbose_name)  # type: ignore[union-attr]
                label = _("Guardian (%(detail)s)") % {"detail": label} if isinstance(row, Guardianship) else label
                step.notes.append(describe_change(label, getattr(row, name), value))
                setattr(row, name, value)
                writes.corrected[type(row)][row.pk] = row

        if child.is_ours:
            correct(user, entry.profile() | {"email": child.email or entry.own_email})
            child.email = user.email or ""
            if entry.admission_key or not user.date_of_birth:
                correct(user, {"date_of_birth": entry.date_of_birth})
            is_surer = entry.admission_key or entry.key != entry.written_key
            if is_surer and not words_of(entry.name) <= words_of(user.name):
                correct(user, {"name": entry.name})
                user.family_name = entry.last_name
        if enrollment := child.years.get(entry.academic_year):
            correct(enrollment, {"grade_level": entry.grade_level})
        if (wrong := self._misaddressed(entry, child)) is not None and (link := child.guardians[wrong]):
            # A row that gives only a phone does not take the address away.
            if entry.guardian_email or not link.guardian.email:
                step.notes.append(describe_change(link.name, wrong, entry.guardian_contact))
                values = changes(link, entry.guardian_details()) | {"email": entry.guardian_email}
                if not entry.guardian_number:
                    values.pop("phone", None)
                writes.moved.append((link, values))
                del child.guardians[wrong]
            child.guardians[entry.guardian_contact] = link
        elif link := child.guardians.get(entry.guardian_contact):
            correct(link, entry.guardian_details())
            if link.pk in writes.corrected.get(Guardianship, ()):
                link.read_phone(self.institution.country)
        elif entry.guardian_contact not in child.guardians:
            step.notes.append(_("%(name)s becomes another guardian.") % {"name": entry.guardian_name})
        changed = len(step.notes) > noted
        if entry.own_email not in ("", child.email):
            step.notes.append(_("The student's own address stays as it is."))
        return changed

    def _load(self, entries: list[WardEntry], *, locking: bool) -> defaultdict[str, list[Child]]:
        """Known children by enrolled and current key, by address, and by "#" and admission key.

        Deleted enrolments count too, and so do students who have never had one.
        """
        keys = {key for entry in entries for key in (entry.key, entry.written_key)}
        enrolled = WardEnrollment.objects.filter(institution=self.institution)
        alike = Q(user__date_of_birth__in={entry.date_of_birth for entry in entries})
        named = Q(user__email__in={entry.own_email for entry in entries})
        named |= Q(admission_key__in={entry.admission_key for entry in entries} - {""})
        students = self.institution.memberships.students().filter(is_accepted=True)
        born = students.filter(alike).values_list("user", "user__name", "user__date_of_birth")
        ids = {pk for pk, name, day in born if day and child_key(name, day) in keys}
        ids.update(students.filter(named).values_list("user", flat=True))
        ids.update(enrolled.filter(child_key__in=keys).values_list("student", flat=True))
        users = User.objects.existing().filter(pk__in=ids).order_by("pk")
        found = {user.pk: Child(user.email or "", user=user) for user in (lock_query(users) if locking else users)}
        for link in self.institution.guardianships.filter(ward__in=found).select_related("guardian"):
            number = "" if link.guardian.deleted_at else link.number
            found[link.ward_id].guardians[link.guardian.email or number] = link
        elsewhere = Membership.objects.current().filter(user__in=found).exclude(institution=self.institution)
        shared = set(elsewhere.values_list("user", flat=True)) | with_other_rights(list(found))
        known_as: defaultdict[int, set[str]] = defaultdict(set)
        for enrollment in enrolled.filter(student__in=found):
            known_as[enrollment.student_id].add(enrollment.child_key)
            if enrollment.deleted_at is None:
                found[enrollment.student_id].years[enrollment.academic_year] = enrollment
        members = {each.user_id: each for each in self.institution.memberships.filter(user__in=found)}
        children: defaultdict[str, list[Child]] = defaultdict(list)
        for pk, child in found.items():
            user = cast(User, child.user)
            if membership := members.get(pk):
                membership.user, child.membership, child.admission_key = user, membership, membership.admission_key
                child.is_ours = membership.owns_account and not (pk in shared or user.has_purchased)
            current = child_key(user.name, user.date_of_birth) if user.date_of_birth else ""
            for key in known_as[pk] | {current, child.email, f"#{child.admission_key}"}:
                children[key].append(child)
        return children


class WardFormImporter(WardImporter):
    """For admin's form, which takes a guardian who has a phone and no email."""

    needs_guardians_email = False


def _by_contact(entry: WardEntry, namesakes: list[Child]) -> Child | None:
    """Among children of one name and date of birth: the one with this address, else the one with this guardian."""
    by_address = (child for child in namesakes if entry.own_email and child.email == entry.own_email)
    by_guardian = (child for child in namesakes if entry.guardian_contact in child.guardians)
    by_number = (child for child in namesakes if any(_has_number(link, entry) for link in child.guardians.values()))
    return next(by_address, None) or next(by_guardian, None) or next(by_number, None)


def _has_other_number(child: Child, entry: WardEntry) -> bool:
    return bool(entry.admission_key) and child.admission_key not in ("", entry.admission_key)


def _has_number(link: Guardianship | None, entry: WardEntry) -> bool:
    """A number tells guardians apart only where one of the two has no address."""
    if link is None or not link.number or link.number != entry.guardian_number:
        return False
    return not (entry.guardian_email and link.guardian.email)
