"""A script that prints a workbook's sheets as JSON.

Calamine allocates a sheet's whole rectangle before its size can be asked, and aborts the process if that fails: two
distant cells in a 5 kB file can cost gigabytes. So it runs here, in a process of its own with capped memory.
It imports nothing from the project, to start quickly.
"""

import contextlib
import datetime
import json
import os
import sys
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

MAX_MEMORY = 768 * 1024 * 1024
MAX_CHARACTERS = 50_000_000


def cap_memory() -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # macOS may refuse this limit, and a host may already have set a lower one.
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))


def plain(value: object) -> object:
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)


def read(path: str, max_rows: int, max_columns: int, max_cells: int) -> dict[str, Any]:
    workbook = CalamineWorkbook.from_path(path)
    sheets = []
    cells = characters = 0
    for index, about in enumerate(workbook.sheets_metadata):
        if about.typ != SheetTypeEnum.WorkSheet or about.visible != SheetVisibleEnum.Visible:
            continue
        sheet = workbook.get_sheet_by_index(index)
        if sheet.end is None:
            continue
        height, width = sheet.end[0] + 1, sheet.end[1] + 1
        cells += height * width
        if height > max_rows or width > max_columns or cells > max_cells:
            return {"refused": "size"}
        rows = [[plain(value) for value in row] for row in sheet.to_python(skip_empty_area=False)]
        # One long shared string can be repeated in every cell.
        characters += sum(len(value) for row in rows for value in row if isinstance(value, str))
        if characters > MAX_CHARACTERS:
            return {"refused": "size"}
        sheets.append([about.name, rows])
    return {"sheets": sheets}


if __name__ == "__main__":
    cap_memory()
    # Printing a backtrace needs memory, and is slow.
    os.environ["RUST_BACKTRACE"] = "0"
    try:
        answer = read(sys.argv[1], *map(int, sys.argv[2:]))
    except PasswordError:
        answer = {"refused": "password"}
    sys.stdout.buffer.write(json.dumps(answer, ensure_ascii=False).encode())
