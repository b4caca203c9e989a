"""Reading spreadsheets as people save them, and writing safe ones. See docs/engineers/spreadsheets.md."""

from core.spreadsheets.amounts import AmountReader
from core.spreadsheets.cells import read_email, read_identifier, read_phone, read_whole_number
from core.spreadsheets.dates import DateOrder, DateReader
from core.spreadsheets.formats import CSV, EXPORT_FORMATS, XLSX
from core.spreadsheets.headers import Column, simplify
from core.spreadsheets.limits import MAX_BYTES, check_size
from core.spreadsheets.reading import read_sheets
from core.spreadsheets.rows import Row, Sheet
from core.spreadsheets.tables import CellError, MissingColumns, Record, Table, read_table
from core.spreadsheets.writing import download, write_csv, write_xlsx

__all__ = [
    "CSV",
    "EXPORT_FORMATS",
    "MAX_BYTES",
    "XLSX",
    "AmountReader",
    "CellError",
    "Column",
    "DateOrder",
    "DateReader",
    "MissingColumns",
    "Record",
    "Row",
    "Sheet",
    "Table",
    "check_size",
    "download",
    "read_email",
    "read_identifier",
    "read_phone",
    "read_sheets",
    "read_table",
    "read_whole_number",
    "simplify",
    "write_csv",
    "write_xlsx",
]
