"""What a row of a school's own sheet says, and which rows of one sheet cannot both be true."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from core.spreadsheets import DateReader
from institutions.imports.names import Name, read_name, words_of
from institutions.imports.parents import Parent, keep_reachable, read_parents
from institutions.imports.plans import Cells, Step
from institutions.models.memberships import enrollment_key

_LONGEST = {"name": 255, "last_name": 150, "first_name": 100}


class StudentEntry(NamedTuple):
    name: Name
    admission_number: str
    roll_number: str
    batch: str
    date_of_birth: date | None
    gender: str
    email: str
    phone: str
    address: str
    status: str
    parents: tuple[Parent, ...]

    @property
    def key(self) -> str:
        return enrollment_key(self.admission_number)

    def profile(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("date_of_birth", "gender", "email", "phone", "address")}


StudentStep = Step[StudentEntry]


def read_entry(cells: Cells, dates: DateReader, country: str) -> StudentEntry:
    return StudentEntry(
        read_name(cells, "name"),
        cells.read("admission_number"),
        cells.read("roll_number"),
        _read_batch(cells),
        cells.read("date_of_birth", dates=dates),
        cells.read("gender"),
        cells.read("email"),
        cells.read("phone"),
        cells.read("address"),
        cells.read("status"),
        tuple(read_parents(cells, country)),
    )


def check_rows(steps: list[StudentStep], refuse: Callable[[StudentStep, str, str], None]) -> None:
    earlier: dict[Any, StudentStep] = {}
    for step in steps:
        entry = step.entry
        identity = entry.key or (words_of(str(entry.name)), entry.date_of_birth or _the_rest(entry))
        if too_long := _too_long(entry):
            refuse(step, too_long[0], _("This is longer than %(count)d characters.") % {"count": too_long[1]})
        elif (first := earlier.setdefault(identity, step)) is not step:
            if first.entry == entry:
                cause = _("This row repeats line %(line)d.")
            elif entry.key:
                cause = _("Line %(line)d has the same admission number, with other details.")
            else:
                cause = _("Line %(line)d seems to be the same child. If they are two, give each an admission number.")
            refuse(step, "admission_number" if entry.key else "name", cause % {"line": first.row.line})
    _settle_contacts([step for step in steps if not step.outcome])


def _read_batch(cells: Cells) -> str:
    section = cells.read("section")
    is_only_a_letter = len(section) == 1 and "class_name" in cells.table.mapping and not cells["batch"]
    class_name = cells.read("class_name", required=is_only_a_letter)
    # Beside a class and a section, a "Batch" is the year of joining or leaving.
    if not (class_name and section):
        return str(cells.read("batch") or class_name or section)
    if re.match(rf"{re.escape(class_name)}(?!\d).", section) and class_name[-1].isdigit():
        return str(section)
    return (
        str(class_name) if re.search(rf"[\d\W]{re.escape(section)}$", class_name, re.I) else f"{class_name}-{section}"
    )


def _the_rest(entry: StudentEntry) -> tuple[Any, ...]:
    return entry.batch, entry.roll_number, entry.email, tuple(parent.contact for parent in entry.parents)


def _too_long(entry: StudentEntry) -> tuple[str, int] | None:
    parts = [("name", "name", str(entry.name)), ("name", "last_name", entry.name.last)]
    for parent in entry.parents:
        parts += [(f"{parent.prefix}_name", half, getattr(parent, half)) for half in ("first_name", "last_name")]
    return next(((key, _LONGEST[part]) for key, part, text in parts if len(text) > _LONGEST[part]), None)


def _settle_contacts(steps: list[StudentStep]) -> None:
    """Offices put a parent's address in the child's column, and in each sibling's."""
    guardians = {parent.email for step in steps for parent in step.entry.parents}
    users = defaultdict(list)
    for step in steps:
        users[step.entry.email].append(step)
    for step in steps:
        email = step.entry.email
        if email and email in guardians:
            step.notes.append(_("The student's address is a guardian's, so the student gets none."))
            email = ""
        elif email and len(users[email]) > 1:
            note = _("Line %(line)d gives this address to another child, so neither gets it.")
            step.notes.append(note % {"line": next(each for each in users[email] if each is not step).row.line})
            email = ""
        step.entry = step.entry._replace(email=email, parents=tuple(keep_reachable(step.entry.parents, step.notes)))
