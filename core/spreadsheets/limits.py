"""How much a file may hold, and the refusal for each limit."""

from django.utils.translation import gettext as _

from core.errors import TooLarge

MEGABYTE = 1024 * 1024
MAX_BYTES = 5 * MEGABYTE
MAX_UNPACKED_BYTES = 100 * MEGABYTE
MAX_ROWS = 200_000
MAX_COLUMNS = 500
MAX_CELLS = 3_000_000


def check_size(size: int) -> None:
    """Refuse a file by its length. Call it with `upload.size` to avoid reading an upload that is too large."""
    if size > MAX_BYTES:
        raise TooLarge(
            _("The file is larger than %(limit)d MB. Split it into smaller files.") % {"limit": MAX_BYTES // MEGABYTE}
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise TooLarge(
            _("The workbook unpacks to more than %(limit)d MB. Save the sheet you need as CSV.")
            % {"limit": MAX_UNPACKED_BYTES // MEGABYTE}
        )


def sheet_too_large() -> TooLarge:
    return TooLarge(
        _(
            "The sheet is too large: the limit is %(rows)s rows, %(columns)s columns and %(cells)s cells. "
            "Delete any stray cells far from the data, or split the file."
        )
        % {"rows": f"{MAX_ROWS:,}", "columns": f"{MAX_COLUMNS:,}", "cells": f"{MAX_CELLS:,}"}
    )
