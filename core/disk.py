"""What happens when the disk is full: reading goes on, and a write is refused whole."""

import errno
import logging
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage
from django.db import OperationalError
from django.utils.translation import gettext_lazy as _

from core.errors import Unavailable

log = logging.getLogger(__name__)

NO_ROOM = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG}
POSTGRESQL_DISK_FULL = "53100"
PROBE_BYTES = 256 * 1024


class DiskFull(Unavailable):
    default_message = _("The site's disk is full, so nothing can be saved. Tell the office, and try again later.")
    retry_after = 60


def is_full(error: BaseException | None) -> bool:
    """Whether a file or the database failed for lack of room."""
    if isinstance(error, OperationalError):
        cause = error.__cause__
        return (
            getattr(cause, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
            or getattr(cause, "sqlstate", None) == POSTGRESQL_DISK_FULL
        )
    return isinstance(error, DiskFull) or (isinstance(error, OSError) and error.errno in NO_ROOM)


def require_room() -> None:
    """Tries a write, since the count of free blocks says nothing of quotas or inodes."""
    for folder in (settings.DATA_DIR, None):
        try:
            with tempfile.TemporaryFile(dir=folder) as probe:
                probe.write(bytes(PROBE_BYTES))
        except OSError as error:
            # When Python can write to no temporary folder, it says that it found none.
            if is_full(error) or isinstance(error, FileNotFoundError):
                raise DiskFull from error
            raise


@contextmanager
def whole_or_absent(path: Path) -> Iterator[None]:
    """Around the writing of a new file: a failure leaves none of it."""
    try:
        yield
    except FileExistsError:
        raise
    except Exception as error:
        with suppress(OSError):
            path.unlink()
        if is_full(error):
            raise DiskFull from error
        raise


@contextmanager
def best_effort(what: str) -> Iterator[None]:
    """Around a write that only notes a visit: the page is shown even if it fails."""
    try:
        yield
    except OperationalError as error:
        log.warning("Could not record %s: %s", what, error)


class DiskStorage(FileSystemStorage):
    def _save(self, name: str, content: File) -> str:
        with whole_or_absent(Path(self.path(name))):
            return super()._save(name, content)  # type: ignore[misc]
