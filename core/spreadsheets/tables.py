"""A file read against the caller's columns: its header, its mapping and its records."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import mode
from typing import TypeVar

from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from openpyxl.utils import get_column_letter

from core.errors import Invalid
from core.spreadsheets.decoding import is_guess
from core.spreadsheets.headers import Column, Recogniser
from core.spreadsheets.reading import read_sheets
from core.spreadsheets.rows import Row, Sheet

T = TypeVar("T")


class MissingColumns(Invalid):
    def __init__(self, missing: Sequence[Column], headers: Sequence[str]) -> None:
        self.missing = list(missing)
        self.headers = [header for header in headers if header]
        message = ngettext(
            "The file has no column for %(missing)s. Its headers are: %(headers)s.",
            "The file has no columns for %(missing)s. Its headers are: %(headers)s.",
            len(missing),
        )
        labels = ", ".join(str(column.label) for column in missing)
        super().__init__(message % {"missing": labels, "headers": Truncator(", ".join(self.headers)).chars(600)})


class CellError(Invalid):
    """What is wrong with one cell. The message joins `line`, `column` (the file's own header) and `cause`."""

    def __init__(self, *, line: int, key: str, column: str, cause: str) -> None:
        self.line, self.key, self.column, self.cause = line, key, column, cause
        message = _("Line %(line)d, %(column)s: %(cause)s") % {"line": line, "column": column, "cause": cause}
        super().__init__(message, field=key)


@dataclass(frozen=True)
class Table:
    columns: Sequence[Column]
    header: Row
    rows: list[Row] = field(repr=False)
    mapping: dict[str, int]
    candidates: dict[str, list[int]]
    sheet: str
    other_sheets: list[str]
    encoding: str

    def __iter__(self) -> Iterator["Record"]:
        return (Record(self, row) for row in self.rows)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def headers(self) -> list[str]:
        return list(self.header.cells)

    @property
    def has_header(self) -> bool:
        return any(self.header.cells)

    @property
    def choices(self) -> list[tuple[int, str]]:
        """The file's columns as a form offers them: `(2, "C: Surname")`."""
        used = {index for row in (self.header, *self.rows[:100]) for index, cell in enumerate(row.cells) if cell}
        return [
            (index, ": ".join(filter(None, [get_column_letter(index + 1), self.header.cell(index)])))
            for index in sorted(used)
        ]

    @property
    def ambiguous(self) -> dict[str, list[int]]:
        """The keys that several of the file's columns could serve, with those columns, best first."""
        return {key: indexes for key, indexes in self.candidates.items() if len(indexes) > 1}

    @property
    def guesses(self) -> list[str]:
        """A sentence for the user about each thing that had to be guessed in reading the file."""
        said = []
        if self.other_sheets:
            names = {"sheet": self.sheet, "others": ", ".join(self.other_sheets)}
            said.append(_("The sheet “%(sheet)s” was read, and no other (%(others)s).") % names)
        if is_guess(self.encoding):
            said.append(
                _(
                    "The file does not say how its letters are stored, and was read as %(encoding)s. "
                    "If names look wrong, save it as CSV UTF-8."
                )
                % {"encoding": self.encoding}
            )
        return said

    def values(self, key: str) -> list[str]:
        return [record[key] for record in self]

    def title(self, key: str) -> str:
        """What the file calls a column or, failing that, its label."""
        header = self.header.cell(self.mapping[key]) if key in self.mapping else ""
        return header or next(str(column.label) for column in self.columns if column.key == key)


@dataclass(frozen=True, slots=True)
class Record:
    """A row below the header. `record[key]` is the cell's text, empty where the file has no such column."""

    table: Table = field(repr=False)
    row: Row

    @property
    def line(self) -> int:
        return self.row.line

    def __getitem__(self, key: str) -> str:
        index = self.table.mapping.get(key)
        return "" if index is None else self.row.cell(index)

    def read(self, key: str, reader: Callable[[str], T], *, required: bool = False) -> T:
        """The cell through a cell reader (`str` for plain text), or a `CellError`."""
        if len(self.row.cells) > self.table.header.width:
            raise self.error(
                key, _("This row has more cells than the header. Put quotation marks around cells that hold a comma.")
            )
        if required and not self[key]:
            raise self.error(key, _("This cell is empty."))
        try:
            return reader(self[key])
        except Invalid as error:
            raise self.error(key, error.message) from None

    def error(self, key: str, cause: str) -> CellError:
        return CellError(line=self.line, key=key, column=self.table.title(key), cause=cause)


def read_table(
    source: bytes | str,
    columns: Sequence[Column],
    *,
    mapping: Mapping[str, int | None] | None = None,
    sheet: str | None = None,
    header_is_optional: bool = False,
) -> Table:
    """Read a file and recognise its columns. Missing ones are no error here.

    Each keyword overrides what would be detected. In `mapping`, a key takes the column with that index (from 0), or
    none for `None`; keys left out keep what was recognised. With `header_is_optional`, a file that starts with a
    record gets a blank header, and keeps every row.
    """
    sheets = read_sheets(source)
    recogniser = Recogniser(columns)

    def promise(pair: tuple[Sheet, Row]) -> tuple[bool, tuple[int, int], int]:
        rows, score = pair[0].rows, recogniser.score(pair[1])
        return score[0] > 0 and rows[-1] is not pair[1], score, len(rows)

    headed = [(each, recogniser.find_header(each.rows)) for each in sheets if not sheet or each.name == sheet]
    if not headed:
        raise Invalid(_("The file has no sheet named “%(name)s” with anything in it.") % {"name": sheet})
    chosen, header = max(headed, key=promise)
    if header_is_optional and recogniser.is_data(header, [row for row in chosen.rows if row.line > header.line]):
        # The commonest width, so that a row with a stray comma still stands out.
        width = max(mode(row.width for row in chosen.rows), header.width)
        header = Row(0, ("",) * width, width)
    recognised, candidates = recogniser.match(header)
    return Table(
        columns=columns,
        header=header,
        # Printed reports repeat the header on every page.
        rows=[row for row in chosen.rows if row.line > header.line and row.cells != header.cells],
        mapping=_override(recognised, mapping or {}, columns, max(row.width for row in chosen.rows)),
        candidates=candidates,
        sheet=chosen.name,
        other_sheets=[each.name for each in sheets if each is not chosen],
        encoding=chosen.encoding,
    )


def _override(
    recognised: dict[str, int], chosen: Mapping[str, int | None], columns: Sequence[Column], width: int
) -> dict[str, int]:
    labels = {column.key: column.label for column in columns}
    for key, index in chosen.items():
        if key not in labels:
            raise Invalid(_("“%(key)s” is not one of the columns that can be read.") % {"key": key})
        if index is not None and (type(index) is not int or not 0 <= index < width):
            raise Invalid(_("The column chosen for %(label)s is not in the file.") % {"label": labels[key]}, field=key)
    kept = {key: index for key, index in recognised.items() if index not in chosen.values()}
    return {key: index for key in labels if (index := chosen.get(key, kept.get(key))) is not None}
