"""Rows from CSV and its relatives."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from django.utils.translation import gettext as _

from core.errors import Invalid
from core.spreadsheets import limits
from core.spreadsheets.rows import Row, make_row

# The first wins a tie: commas are common inside cells, and tabs are not.
DELIMITERS = "\t;,|"
_SEP_LINE = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t ]*(?:\r\n|\r|\n)', re.IGNORECASE)
_QUOTED = r' *+"(?:[^"]++|"")*+"'
_QUOTED_CELL = re.compile(rf"(?<![^{DELIMITERS}\r\n]){_QUOTED}")


def read_delimited(text: str) -> list[Row]:
    text = text.lstrip("\ufeff").replace("\u00a0", " ")
    if text.startswith("```"):
        # A table copied from a chat or a wiki. Its fences become blank lines, so numbering is kept.
        text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text)
    if declared := _SEP_LINE.match(text):
        # A spreadsheet hides this line, so numbering starts after it.
        delimiter, text = declared[1], text[declared.end() :]
    else:
        delimiter = _find_delimiter(text)
    rows: list[Row] = []
    total = 0
    for line, cells in _split(text, delimiter):
        if any(cells) and (row := make_row(line, cells)):
            rows.append(row)
            total += len(row.cells)
            if len(rows) > limits.MAX_ROWS or len(row.cells) > limits.MAX_COLUMNS or total > limits.MAX_CELLS:
                raise limits.sheet_too_large()
    return rows


def _find_delimiter(text: str) -> str:
    """The one that cuts an unbroken run of lines into the same number of cells."""
    lines = [line for line in re.split(r"[\r\n]+", _QUOTED_CELL.sub("q", text[:65536])) if line.strip()][:200]

    def fit(delimiter: str) -> tuple[int, int]:
        counts = [line.count(delimiter) for line in lines]
        cut = [index for index, line in enumerate(lines) if delimiter in line]
        # Tabs that are only ever at the ends of lines are stray space.
        if not any(delimiter in line.strip() for line in lines):
            return -len(lines) * 2, delimiter == ","
        usual, agreeing = Counter(counts[index] for index in cut).most_common(1)[0]
        gaps = cut[-1] - cut[0] + 1 - len(cut)
        return len(cut) + agreeing - 2 * gaps, usual

    return max(DELIMITERS, key=fit)


def _split(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    # The csv module's strict mode refuses a space after a closing quote, and its lenient mode lets an unclosed
    # quote swallow the rows below. So read leniently, and check each row that spans lines.
    cell = rf'(?:{_QUOTED} *+|(?! *")[^{re.escape(delimiter)}\r\n]*+)'
    well_quoted = re.compile(rf"{cell}(?:{re.escape(delimiter)}{cell})*+[\r\n]*")
    text += "\n\n"
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = start = lines_read = 0
    try:
        for line, cells in enumerate(reader, 1):
            end = stream.tell()
            if reader.line_num > lines_read + 1 and not well_quoted.fullmatch(text, start, end):
                raise _unclosed_quote(line)
            start, lines_read = end, reader.line_num
            yield line, cells
    except csv.Error:
        if reader.line_num > lines_read + 1:
            raise _unclosed_quote(line + 1) from None
        raise Invalid(
            _("Line %(line)d has a cell longer than %(limit)s characters.")
            % {"line": line + 1, "limit": f"{csv.field_size_limit():,}"}
        ) from None


def _unclosed_quote(line: int) -> Invalid:
    return Invalid(
        _('Line %(line)d opens a quotation mark (") that is never closed. Close it or remove it.') % {"line": line}
    )
