"""What a row of a ward file says, and which rows of one file cannot both be true."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.phones import number_of
from core.spreadsheets import DateReader
from core.text import name_key
from institutions.imports.names import read_name, words_of
from institutions.imports.parents import PARENTS, Parent, read_parents
from institutions.imports.plans import Cells, Step
from institutions.models.memberships import enrollment_key
from institutions.models.wards import child_key


class WardEntry(NamedTuple):
    first_name: str
    last_name: str
    date_of_birth: date | None
    gender: str
    email: str
    phone: str
    address: str
    grade_level: str
    academic_year: str
    guardian_first_name: str
    guardian_last_name: str
    guardian_email: str
    guardian_phone: str
    relation: str
    guardian_age: int | None
    key: str
    #: `guardian_phone` in international form, if it has one.
    guardian_number: str = ""
    admission_number: str = ""
    #: `key` as a file gives it that has no middle names, or was read with its "Last, First" unturned.
    written_key: str = ""

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    @property
    def guardian_name(self) -> str:
        return f"{self.guardian_first_name} {self.guardian_last_name}".strip()

    @property
    def admission_key(self) -> str:
        return enrollment_key(self.admission_number)

    @property
    def guardian_contact(self) -> str:
        """What the guardian signs in with."""
        return self.guardian_email or self.guardian_number

    @property
    def own_email(self) -> str:
        """The child's address, or "" if it is the guardian's: offices often put that in both columns."""
        return "" if self.email == self.guardian_email else self.email

    def profile(self) -> dict[str, str]:
        return {"gender": self.gender, "phone": self.phone, "address": self.address}

    def guardian_details(self) -> dict[str, str | int | None]:
        return {
            "first_name": self.guardian_first_name,
            "last_name": self.guardian_last_name,
            "phone": self.guardian_phone,
            "relation": self.relation,
            "age": self.guardian_age,
        }


WardStep = Step[WardEntry]


def read_entry(
    cells: Cells,
    dates: DateReader,
    default_year: str,
    country: str = "",
    *,
    needs_email: bool = True,
    is_strict: bool = True,
) -> WardEntry:
    """The ward contract is strict: it needs last names, and knows nothing of admission numbers."""
    name = read_name(cells, "name", needs_last=is_strict)
    born = cells.read("date_of_birth", dates=dates)
    return WardEntry(
        *name.halves(),
        born,
        cells.read("gender"),
        cells.read("email"),
        cells.read("phone"),
        cells.read("address"),
        cells.read("grade_level"),
        cells.read("academic_year", required=not default_year) or default_year,
        *(guardian := _read_guardian(cells, country, needs_email=needs_email, needs_last=is_strict))[1:5],
        guardian.relation,
        cells.read("guardian_age") if guardian.prefix == "guardian" else None,
        child_key(str(name), born) if born else "",
        guardian.number,
        "" if is_strict else cells.read("admission_number"),
        child_key(name.written, born) if born else "",
    )


def _read_guardian(cells: Cells, country: str, *, needs_email: bool, needs_last: bool) -> Parent:
    """One person's name and address: the guardian's or, failing that, the father's or the mother's."""
    if any(key.startswith(tuple(PARENTS)) for key in cells.table.mapping):
        named = [each for each in read_parents(cells, country) if each.name]
        chosen = words_of(str(read_name(cells, "guardian_name", required=False)))
        named.sort(key=lambda each: (not each.email, words_of(each.name) != chosen))
        if named and (named[0].email or not needs_email):
            return next((each for each in named if each.contact), named[0])
    name = read_name(cells, "guardian_name", needs_last=needs_last)
    email, phone = cells.read("guardian_email", required=needs_email), cells.read("guardian_phone")
    return Parent("guardian", *name.halves(), email, phone, number_of(phone, country), cells.read("relation"))


def check_rows(steps: list[WardStep], refuse: Callable[[WardStep, str, str], None]) -> None:
    guardians = {step.entry.guardian_contact: step for step in reversed(steps)}
    owners: dict[str, WardStep] = {}
    numbered: dict[str, WardStep] = {}
    places: dict[tuple[str, str, str], WardStep] = {}
    for step in steps:
        entry, email = step.entry, step.entry.own_email
        addresses = entry.guardian_contact, email, entry.admission_key
        keys = [(entry.key, entry.academic_year, address) for address in addresses if address]
        if not entry.guardian_contact:
            refuse(step, "guardian_email", _("Give an email address, a phone number or both."))
        elif len(entry.guardian_first_name) > 100 or len(entry.guardian_last_name) > 150 or len(entry.last_name) > 150:
            key = "name" if len(entry.last_name) > 150 else "guardian_name"
            refuse(step, key, _("This is longer than %(count)d characters.") % {"count": 100})
        elif earlier := next((places[key] for key in keys if key in places), None):
            repeat = _("This row repeats line %(line)d.")
            clash = _("Line %(line)d enrols the same child for the same year, with other details.")
            refuse(step, "academic_year", (repeat if earlier.entry == entry else clash) % {"line": earlier.row.line})
        elif entry.admission_key and numbered.setdefault(entry.admission_key, step).entry.key != entry.key:
            cause = _("Line %(line)d has the same admission number, with other details.")
            refuse(step, "admission_number", cause % _line(numbered[entry.admission_key]))
        elif email in guardians:
            refuse(step, "email", _("This is the guardian's address on line %(line)d.") % _line(guardians[email]))
        elif email and owners.setdefault(email, step).entry.key != entry.key:
            refuse(step, "email", _("Line %(line)d gives this address to another child.") % _line(owners[email]))
        else:
            places.update(dict.fromkeys(keys, step))
            _note_oddities(step, guardians[entry.guardian_contact])


def _note_oddities(step: WardStep, first: WardStep) -> None:
    if step.entry.email and step.entry.email == step.entry.guardian_email:
        step.notes.append(_("The student's address is the guardian's, so the student gets none."))
    if first is not step and name_key(first.entry.guardian_name) != name_key(step.entry.guardian_name):
        note = _("Line %(line)d calls the guardian at this address %(name)s. They share one account.")
        step.notes.append(note % {"name": first.entry.guardian_name, **_line(first)})


def _line(step: WardStep) -> dict[str, int]:
    return {"line": step.row.line}
