"""What is to happen to each row, and the loop that previews it or carries it out."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

from django.db import IntegrityError, models, transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from accounts.models import User
from core.errors import Invalid
from core.locks import lock
from core.spreadsheets import Column, MissingColumns, Row, Table
from institutions.errors import HasDeclined
from institutions.imports.resources import SheetResource
from institutions.imports.sheets import NAMES, open_file, table_of
from institutions.imports.values import is_nothing
from institutions.models import Duty, Institution, Membership
from institutions.permissions import require_duty

CHUNK = 1000
_FOOTER = re.compile(
    r"(grand |sub-?)?(totals?|totaux|gesamt|summe|count|anzahl|page|seite|página|printed|generated|exported|"
    r"end of|points possible)\b",
    re.IGNORECASE,
)

Entry = TypeVar("Entry")


class Outcome(models.TextChoices):
    ADDED = "added", gettext_lazy("Added")
    CHANGED = "changed", gettext_lazy("Changed")
    UNCHANGED = "unchanged", gettext_lazy("Unchanged")
    #: The student has left, and the row does not bring them back.
    LEFT = "left", gettext_lazy("Have left")
    REFUSED = "refused", gettext_lazy("Refused")
    SKIPPED = "skipped", gettext_lazy("Passed over")


class Fault(NamedTuple):
    key: str
    #: The file's own header.
    column: str
    cause: str
    kind: Literal["empty", "unreadable", "conflict"]

    def __str__(self) -> str:
        return f"{self.column}: {self.cause}" if self.column else self.cause


@dataclass(slots=True)
class Step(Generic[Entry]):
    """One row.

    `entry` is its parsed values. `outcome` is empty until it is planned, unless reading already decided it.
    """

    row: Row
    entry: Entry
    outcome: str = ""
    faults: list[Fault] = field(default_factory=list)
    #: What will change, and anything else that the person confirming should know.
    notes: list[str] = field(default_factory=list)
    #: Further things to count, by name.
    tallies: tuple[str, ...] = ()

    def copy(self) -> "Step[Entry]":
        return Step(self.row, self.entry, self.outcome, [*self.faults], [*self.notes])


class Cells:
    """Reads one row, and collects all its errors so that they can be fixed in one go."""

    def __init__(self, resource: type[SheetResource], table: Table, row: Row) -> None:
        self.fields, self.table, self.row = resource.fields, table, row
        self.faults: list[Fault] = []

    def __getitem__(self, key: str) -> str:
        index = self.table.mapping.get(key)
        return "" if index is None else self.row.cell(index)

    def read(self, key: str, *, required: bool | None = None, **options: Any) -> Any:
        """The cell as its column's widget cleans it or, after noting the fault, a blank value."""
        field, cell = self.fields[key], self[key]
        if (field.required if required is None else required) and field.widget.is_blank(cell):
            self.faults.append(Fault(key, self.table.title(key), _("This cell is empty."), "empty"))
        try:
            return field.widget.clean(cell, **options)
        except Invalid as error:
            if (fault := Fault(key, self.table.title(key), error.message, "unreadable")) not in self.faults:
                self.faults.append(fault)
            return field.widget.clean("")

    def name(self, key: str, *, required: bool = True, needs_last: bool = False) -> tuple[str, str]:
        """(first name, last name) or, where the file has the name in one cell, (whole name, "")."""
        first, last = NAMES[key]
        if self[key] or first not in self.table.mapping:
            return self.read(key, required=required), ""
        if self[last] and not (self[first] or needs_last):
            return self.read(last), ""
        if is_nothing(self[last]) and not self[last].isalpha() and not needs_last:
            return self.read(first, required=required), ""
        return self.read(first, required=required), self.read(last, required=needs_last and last in self.table.mapping)


class Importer(Generic[Entry]):
    """Reads a whole table, then plans and writes it a chunk at a time, in a fixed number of queries for each."""

    resource: ClassVar[type[SheetResource]]
    #: The headings of the preview, for the values that `describe` gives.
    shown: ClassVar[Sequence[Any]]

    def __init__(self, institution: Institution, table: Table, answers: Mapping[str, Any] | None = None) -> None:
        self.institution, self.table, self.answers = institution, table, answers or {}
        self.forget()

    @classmethod
    def of_file(cls, institution: Institution, source: bytes | str) -> Self:
        return cls(institution, open_file(source, cls.resource.columns()))

    @classmethod
    def of_entries(cls, institution: Institution, entries: Iterable[Mapping[str, str]]) -> Self:
        return cls(institution, table_of(entries, cls.resource.columns()))

    def read_row(self, cells: Cells) -> Entry:
        raise NotImplementedError

    def check_file(self, steps: list[Step[Entry]]) -> None:
        """Refuse rows that repeat or contradict an earlier one."""
        raise NotImplementedError

    def forget(self) -> None:
        """Clear the state that `plan` keeps to simulate earlier chunks' writes in a preview."""
        raise NotImplementedError

    def plan(self, steps: list[Step[Entry]], *, locking: bool) -> Callable[[User], None]:
        """Give each step its outcome, and return the function that writes exactly that."""
        raise NotImplementedError

    def describe(self, entry: Entry) -> Sequence[Any]:
        raise NotImplementedError

    def unclear_date(self) -> str:
        """A date of the file in which day and month cannot be told apart, if there is one."""
        return ""

    def new_batches(self) -> list[str]:
        """The names of the batches that the rows previewed so far would make."""
        return []

    def missing(self) -> list[Column]:
        return self.missing_from(self.table.mapping, self.answers)

    def missing_from(self, mapping: Mapping[str, int], answers: Mapping[str, Any]) -> list[Column]:
        given = {*mapping, *(key for key, answer in answers.items() if answer)}
        given.update(whole for whole, halves in NAMES.items() if halves[0] in given)
        return [column for column in self.table.columns if column.required and column.key not in given]

    def require_columns(self) -> None:
        if missing := self.missing():
            if not self.table.has_header:
                raise Invalid(_("The file has no header. Add a first row that names its columns."))
            raise MissingColumns(missing, self.table.headers)
        if not self.table.rows:
            raise Invalid(_("The file has a header and no rows."))

    def refuse(self, step: Step[Entry], key: str, cause: str) -> None:
        step.outcome = Outcome.REFUSED
        step.faults.append(Fault(key, self.table.title(key), cause, "conflict"))

    def read(self) -> list[Step[Entry]]:
        steps = [self._read_step(row) for row in self.table.rows]
        self.check_file([step for step in steps if not step.outcome])
        return steps

    def preview(self) -> Iterator[Step[Entry]]:
        """Every row as `commit` would treat it now."""
        steps = self.read()
        self.forget()
        for start in range(0, len(steps), CHUNK):
            chunk = steps[start : start + CHUNK]
            self.plan([step for step in chunk if not step.outcome], locking=False)
            yield from chunk

    def commit(self, *, actor: User, start: int = 0, then: Callable[[list[Step[Entry]]], None]) -> None:
        """Write the rows from `start` on. `then` gets each chunk's steps, inside the transaction that writes them."""
        steps = self.read()
        for first in range(start, len(steps), CHUNK):
            chunk = steps[first : first + CHUNK]
            try:
                self._commit_chunk(chunk, actor, then)
            except IntegrityError:
                # Someone took an address or a batch's name after the plan was made. A second plan sees it.
                self._commit_chunk(chunk, actor, then)

    def commit_one(self, *, actor: User) -> Step[Entry]:
        """Write a table of one row, and raise its first fault if it is refused."""
        done: list[Step[Entry]] = []
        self.commit(actor=actor, then=done.extend)
        if faults := done[0].faults:
            raise RowRefused(faults)
        return done[0]

    @transaction.atomic
    def _commit_chunk(self, chunk: list[Step[Entry]], actor: User, then: Callable[[list[Step[Entry]]], None]) -> None:
        # Imports into one institution take turns, so that two cannot both decide that a student is new.
        require_duty(actor, lock(self.institution), Duty.STUDENTS)
        self.forget()
        steps = [step.copy() for step in chunk]
        self.plan([step for step in steps if not step.outcome], locking=True)(actor)
        then(steps)

    def _read_step(self, row: Row) -> Step[Entry]:
        cells = Cells(self.resource, self.table, row)
        step = Step(row, self.read_row(cells), faults=cells.faults)
        if len(row.cells) > self.table.header.width:
            cause = _("This row has more cells than the header. Put quotation marks around cells that hold a comma.")
            step.faults = [Fault("", "", cause, "conflict")]
        if reason := self.reason_to_skip(cells):
            step.outcome, step.faults, step.notes = Outcome.SKIPPED, [], [reason]
        elif step.faults:
            step.outcome = Outcome.REFUSED
        return step

    def reason_to_skip(self, cells: Cells) -> str:
        if not self.may_be_footer(cells) or not self.table.header.line:
            return ""
        text = " ".join(cells.row.cells).strip()
        return _("This is a total or a footer.") if "@" not in text and _FOOTER.match(text) else ""

    def may_be_footer(self, cells: Cells) -> bool:
        return bool(cells.faults)


class RowRefused(Invalid):
    def __init__(self, faults: list[Fault]) -> None:
        self.faults = faults
        super().__init__(faults[0].cause, faults[0].key)


def changes(row: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """The values that differ from the row's. A blank one never does: leaving something out does not delete it."""
    return {name: value for name, value in values.items() if value and getattr(row, name) != value}


def describe_change(label: Any, before: Any, after: Any) -> str:
    return f"{label}: {before} → {after}" if before else f"{label}: {after}"


def has_left(membership: Membership) -> str:
    if membership.has_declined:
        return HasDeclined().message
    day = date_format(membership.ended_at.astimezone(membership.institution.zone), "j M Y")  # type: ignore[union-attr]
    status = membership.get_left_as_display()
    return _("Left on %(day)s (%(status)s), and is not brought back.") % {"day": day, "status": status}
