"""What a row of a ward file says, and which rows of one file cannot both be true."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from django.utils.translation import gettext as _

from core.phones import number_of
from core.spreadsheets import DateReader
from core.text import name_key
from institutions.imports.plans import Cells, Step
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

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    @property
    def guardian_name(self) -> str:
        return f"{self.guardian_first_name} {self.guardian_last_name}".strip()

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
    cells: Cells, dates: DateReader, default_year: str, country: str = "", *, needs_email: bool = True
) -> WardEntry:
    first, last = _split(cells.name("name", needs_last=True))
    born = cells.read("date_of_birth", dates=dates)
    return WardEntry(
        first,
        last,
        born,
        cells.read("gender"),
        cells.read("email"),
        cells.read("phone"),
        cells.read("address"),
        cells.read("grade_level"),
        cells.read("academic_year", required=not default_year) or default_year,
        *_split(cells.name("guardian_name", needs_last=True)),
        cells.read("guardian_email", required=needs_email),
        phone := cells.read("guardian_phone"),
        cells.read("relation"),
        cells.read("guardian_age"),
        child_key(f"{first} {last}", born) if born else "",
        number_of(phone, country),
    )


def check_rows(steps: list[WardStep], refuse: Callable[[WardStep, str, str], None]) -> None:
    guardians = {step.entry.guardian_contact: step for step in reversed(steps)}
    owners: dict[str, WardStep] = {}
    places: dict[tuple[str, str, str], WardStep] = {}
    for step in steps:
        entry, email = step.entry, step.entry.own_email
        keys = [(entry.key, entry.academic_year, address) for address in (entry.guardian_contact, email) if address]
        if not entry.guardian_contact:
            refuse(step, "guardian_email", _("Give an email address, a phone number or both."))
        elif len(entry.guardian_first_name) > 100 or len(entry.guardian_last_name) > 150 or len(entry.last_name) > 150:
            key = "name" if len(entry.last_name) > 150 else "guardian_name"
            refuse(step, key, _("This is longer than %(count)d characters.") % {"count": 100})
        elif earlier := places.get(keys[0]) or places.get(keys[-1]):
            repeat = _("This row repeats line %(line)d.")
            clash = _("Line %(line)d enrols the same child for the same year, with other details.")
            refuse(step, "academic_year", (repeat if earlier.entry == entry else clash) % {"line": earlier.row.line})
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


def _split(name: tuple[str, str]) -> tuple[str, str]:
    if name[1] or " " not in name[0]:
        return name
    first, _space, last = name[0].rpartition(" ")
    return first, last
