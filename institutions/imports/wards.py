"""Deciding what each row of a ward file does: a new child, a new year for a known one, a correction, or nothing."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from typing import Any

from django.db.models import Model, Q
from django.utils.formats import date_format
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core.locks import lock_query
from core.spreadsheets import DateReader
from institutions.imports import ward_rows
from institutions.imports.plans import Cells, Importer, Outcome, changes, describe_change
from institutions.imports.resources import WardResource
from institutions.imports.ward_rows import WardEntry, WardStep
from institutions.imports.ward_writes import Child, Receipt, WardWrites
from institutions.models import Guardianship, Membership, WardEnrollment
from institutions.models.wards import child_key


class WardImporter(Importer[WardEntry]):
    """With the answer `amend`, a row for a child who has that year already corrects it. Without, it is refused."""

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
        return ward_rows.read_entry(cells, self.dates, year, country, needs_email=self.needs_guardians_email)

    def describe(self, entry: WardEntry) -> Sequence[Any]:
        guardian = ", ".join(filter(None, [entry.guardian_name, entry.guardian_email]))
        born = date_format(entry.date_of_birth, "j M Y") if entry.date_of_birth else ""
        return entry.name, born, entry.grade_level, entry.academic_year, guardian

    def check_file(self, steps: list[WardStep]) -> None:
        ward_rows.check_rows(steps, self.refuse)
        self.recurring = {key for key, count in Counter(step.entry.key for step in steps).items() if count > 1}

    def forget(self) -> None:
        self.remembered: dict[str, list[Child]] = {}
        self.receipts = {}

    def plan(self, steps: list[WardStep], *, locking: bool) -> Callable[[User], None]:
        keys = {step.entry.key for step in steps}
        children = self._load([step.entry for step in steps if step.entry.key not in self.remembered], locking=locking)
        children.update((key, self.remembered[key]) for key in keys & self.remembered.keys())
        addresses = {step.entry.email for step in steps}
        taken = set(User.objects.existing().filter(email__in=addresses).values_list("email", flat=True))
        writes = WardWrites(self.institution, self.receipts)
        for step in steps:
            entry, namesakes = step.entry, children[step.entry.key]
            child = _find(entry, namesakes)
            if entry.own_email in taken and not (child and child.email == entry.own_email):
                self.refuse(step, "email", _("This address belongs to another account."))
            elif child and child.email == entry.guardian_contact:
                self.refuse(step, "guardian_email", _("This is the student's own address."))
            elif child and entry.academic_year in child.years and not self.answers.get("amend"):
                cause = _("%(name)s is already enrolled for %(year)s.")
                self.refuse(step, "academic_year", cause % {"name": entry.name, "year": entry.academic_year})
            else:
                self._plan_step(step, child, namesakes, writes)
        self.remembered.update((key, children[key]) for key in keys & self.recurring)
        return writes.save

    def _plan_step(self, step: WardStep, child: Child | None, namesakes: list[Child], writes: WardWrites) -> None:
        entry = step.entry
        if child is None:
            if namesakes:
                step.notes.append(_("Another child has this name and date of birth, with a different guardian."))
            namesakes.append(child := Child(entry.own_email))
        changed = child.user is not None and self._amend(step, child, child.user, writes)
        if entry.academic_year in child.years:
            step.outcome = Outcome.CHANGED if changed else Outcome.UNCHANGED
        else:
            step.outcome = Outcome.ADDED
            if child.guardians:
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
        if enrollment := child.years.get(entry.academic_year):
            correct(enrollment, {"grade_level": entry.grade_level})
        if link := child.guardians.get(entry.guardian_contact):
            correct(link, entry.guardian_details())
            if link.pk in writes.corrected.get(Guardianship, ()):
                is_ours = link.institution_id == self.institution.pk
                link.read_phone((self.institution if is_ours else link.institution).country)
        elif entry.guardian_contact not in child.guardians:
            step.notes.append(_("%(name)s becomes another guardian.") % {"name": entry.guardian_name})
        changed = len(step.notes) > noted
        if entry.own_email not in ("", child.email):
            step.notes.append(_("The student's own address stays as it is."))
        return changed

    def _load(self, entries: list[WardEntry], *, locking: bool) -> defaultdict[str, list[Child]]:
        """Known children, keyed by both their enrolled and their current name. Deleted enrolments count too."""
        theirs = Q(guardian__email__in={entry.guardian_email for entry in entries})
        if numbers := {entry.guardian_number for entry in entries if not entry.guardian_email}:
            theirs |= Q(institution=self.institution, number__in=numbers)
        links = Guardianship.objects.filter(theirs)
        alike = links.filter(ward__date_of_birth__in={entry.date_of_birth for entry in entries})
        known = Q(child_key__in={entry.key for entry in entries}) | Q(
            student__in=list(alike.values_list("ward", flat=True))
        )
        enrollments = list(WardEnrollment.objects.filter(known, institution=self.institution))
        users = User.objects.existing().filter(pk__in={each.student_id for each in enrollments}).order_by("pk")
        found = {user.pk: Child(user.email or "", user=user) for user in (lock_query(users) if locking else users)}
        for link in Guardianship.objects.filter(ward__in=found).select_related("guardian"):
            signs_in_here = link.institution_id == self.institution.pk and not link.guardian.deleted_at
            found[link.ward_id].guardians[link.guardian.email or (link.number if signs_in_here else "")] = link
        elsewhere = Membership.objects.current().filter(user__in=found).exclude(institution=self.institution)
        shared = set(elsewhere.values_list("user", flat=True))
        children: defaultdict[str, list[Child]] = defaultdict(list)
        for enrollment in enrollments:
            if (child := found.get(enrollment.student_id)) and child.user:
                child.is_ours = not (child.user.pk in shared or child.user.has_purchased or child.user.is_staff)
                born = child.user.date_of_birth
                for key in (enrollment.child_key, child_key(child.user.name, born) if born else ""):
                    if key and child not in children[key]:
                        children[key].append(child)
                if enrollment.deleted_at is None:
                    child.years[enrollment.academic_year] = enrollment
        return children


class WardFormImporter(WardImporter):
    """For admin's form, which takes a guardian who has a phone and no email."""

    needs_guardians_email = False


def _find(entry: WardEntry, namesakes: list[Child]) -> Child | None:
    """Among children of one name and date of birth: the one with this address, else the one with this guardian."""
    by_address = (child for child in namesakes if entry.own_email and child.email == entry.own_email)
    by_guardian = (child for child in namesakes if entry.guardian_contact in child.guardians)
    by_number = (child for child in namesakes if any(_has_number(link, entry) for link in child.guardians.values()))
    return next(by_address, None) or next(by_guardian, None) or next(by_number, None)


def _has_number(link: Guardianship | None, entry: WardEntry) -> bool:
    """A number tells guardians apart only where one of the two has no address."""
    if link is None or not link.number or link.number != entry.guardian_number:
        return False
    return not (entry.guardian_email and link.guardian.email)
