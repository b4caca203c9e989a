"""Finding which of an institution's students each row is about: by admission number, then address, then name."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cache
from uuid import UUID

from django.db.models import Case, F, Q, When
from django.utils.translation import gettext as _

from accounts.models import User
from core.locks import lock_query
from institutions.imports.classes import batch_words
from institutions.imports.names import is_corrected, words_of
from institutions.imports.parents import pair_with_links
from institutions.imports.student_rows import StudentEntry, StudentStep
from institutions.models import Batch, Guardianship, Institution, Membership, Seat


@dataclass(eq=False, slots=True)
class Known:
    """A student who is there already."""

    membership: Membership
    #: As the institution may see them.
    person: User
    links: list[Guardianship] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)


class Match(IntEnum):
    """How surely a row is about a student."""

    NONE = 0
    #: Nothing agrees but the name, and nothing disagrees but the class.
    DOUBTFUL = 1
    NAME = 2
    #: The number agrees, and the name or the date of birth is being corrected.
    CORRECTED = 3
    #: The name agrees, and so does the date of birth or a guardian.
    DETAILS = 4
    ADDRESS = 5
    NUMBER = 6


class Matcher:
    def __init__(self, institution: Institution) -> None:
        self.institution = institution
        #: The line that is about each student, over the whole file.
        self.lines: dict[UUID, int] = {}
        self._words = cache(words_of)

    def load(self, entries: Collection[StudentEntry], *, locking: bool) -> None:
        """Read the students whom these rows could be about."""
        students = self.institution.memberships.students()
        names = {self._words(name) for entry in entries for name in (str(entry.name), entry.name.written)}
        seen_as = Case(When(is_accepted=True, then=F("user__name")), default=F("listed_name"))
        namesakes = [pk for pk, name in students.values_list("pk", seen_as) if self._words(name) in names]
        emails, keys = {entry.email for entry in entries} - {""}, {entry.key for entry in entries} - {""}
        wanted = Q(pk__in=namesakes) | Q(admission_key__in=keys) | Q(user__email__in=emails)
        rows = students.filter(wanted | Q(listed_email__in=emails))
        if locking:
            lock_query(User.objects.filter(pk__in=rows.values("user")).only("pk"))
        rows = rows.select_related("user").prefetch_related("reserved_batches").order_by("created_at")
        known = {each.user_id: Known(each, each.person) for each in rows}
        for link in self.institution.guardianships.filter(ward__in=known).select_related("guardian"):
            known[link.ward_id].links.append(link)
        held = Seat.objects.open().filter(student__in=known, batch__institution=self.institution)
        for seat in held.select_related("batch").order_by("created_at"):
            known[seat.student_id].batches.append(seat.batch)
        self._index: defaultdict[object, list[Known]] = defaultdict(list)
        for each in known.values():
            each.batches += each.membership.reserved_batches.all()
            each.membership.institution = self.institution
            number, email = ("number", each.membership.admission_key), ("email", each.person.email)
            for key in (number, email, self._words(each.person.name)):
                self._index[key].append(each)
        # Someone who has since joined the staff keeps their number.
        holders = self.institution.memberships.filter(admission_key__in=keys).select_related("user")
        self.holders = {each.admission_key: each for each in holders}

    def match(self, steps: list[StudentStep]) -> tuple[dict[int, Known], dict[int, str]]:
        """By line: the student of each row that has one, and the reason for each row that cannot be decided."""
        options = {step.row.line: self._options(step.entry) for step in steps}
        found: dict[int, Known] = {}
        doubts: dict[int, str] = {}
        ranked = [(score, line, each) for line, theirs in options.items() for score, each in theirs]
        for score, line, each in sorted(ranked, key=lambda option: option[0], reverse=True):
            if line in found or line in doubts:
                continue
            if not self._is_free(each, line):
                if score[0] >= Match.ADDRESS:
                    doubts[line] = _("Line %(line)d is the same student.") % {"line": self.lines[each.membership.pk]}
            elif score[0] == Match.DOUBTFUL:
                cause = _(
                    "A student in another class has this name. Add an admission number or a date of birth to both, "
                    "to show whether they are the same."
                )
                doubts[line] = cause
            elif sum(other == score and self._is_free(rival, line) for other, rival in options[line]) > 1:
                doubts[line] = _("Several students have this name. Give the admission number.")
            else:
                found[line], self.lines[each.membership.pk] = each, line
        return found, doubts

    def _is_free(self, known: Known, line: int) -> bool:
        return self.lines.get(known.membership.pk, line) == line

    def _options(self, entry: StudentEntry) -> list[tuple[tuple[Match, bool, bool], Known]]:
        keys: list[object] = [self._words(str(entry.name)), self._words(entry.name.written)]
        keys += [key for key in (("number", entry.key), ("email", entry.email)) if key[1]]
        options = []
        for each in dict.fromkeys(each for key in keys for each in self._index.get(key, ())):
            in_class = _in_class(entry, each)
            if match := self._compare(entry, each, in_class=in_class):
                options.append(((match, in_class, entry.roll_number == each.membership.roll_number), each))
        return options

    def _compare(self, entry: StudentEntry, known: Known, *, in_class: bool) -> Match:
        person, key, name = known.person, known.membership.admission_key, str(entry.name)
        is_named = self._words(name) == self._words(person.name)
        is_plausible = is_corrected(name, entry.date_of_birth, person.name, person.date_of_birth)
        same_birth = _agree(entry.date_of_birth, person.date_of_birth)
        same_number = _agree(entry.key, key)
        if same_number and is_named and same_birth is not False:
            return Match.NUMBER
        if _agree(entry.email, person.email) and (is_plausible or same_number):
            return Match.ADDRESS
        same_family = bool(pair_with_links(entry.parents, known.links)) if entry.parents and known.links else None
        if is_named or self._words(entry.name.written) == self._words(person.name):
            if same_birth and same_family is not False:
                return Match.DETAILS
            if same_family and (is_named or same_birth is None):
                return Match.DETAILS
        if same_number:
            return Match.CORRECTED if is_plausible else Match.NONE
        if not is_named or False in (same_birth, same_family, _agree(entry.email, person.email)):
            return Match.NONE
        if same_number is False:
            # Namesakes have different numbers. But a row with a classmate's number may be one half of a swap.
            return Match.NAME if entry.key in self.holders else Match.NONE
        return Match.NAME if in_class or not (entry.batch and known.batches) else Match.DOUBTFUL


def _agree(new: object, old: object) -> bool | None:
    """None if either is not known."""
    return new == old if new and old else None


def _in_class(entry: StudentEntry, known: Known) -> bool:
    named = {batch_words(name) for name in (entry.batch, *entry.batch.split(";"))}
    return any(batch_words(batch.name) in named for batch in known.batches)
