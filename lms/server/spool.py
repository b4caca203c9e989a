"""Temporary files for what a slow client is sending, or has yet to read."""

import logging
import os
import tempfile
import threading
from contextlib import suppress
from typing import IO, ClassVar

from django.utils.translation import gettext_lazy as _

from core import disk
from core.errors import Unavailable

log = logging.getLogger(__name__)

#: For all of a process's spools together.
MAX_BYTES = 2 * 1024**3


class NoRoom(Unavailable):
    default_message = _("The site is receiving too many files at once. Nothing was saved: try again in a minute.")
    retry_after = 60


class Spool:
    """Its file has no name, so not even a killed process leaves one behind."""

    _total: ClassVar[int] = 0
    _counting: ClassVar[threading.Lock] = threading.Lock()

    def __init__(self) -> None:
        self.file: IO[bytes] | None = None
        self.size = 0

    def append(self, data: bytes | bytearray) -> None:
        with self._counting:
            if Spool._total + len(data) > MAX_BYTES:
                raise NoRoom
            Spool._total += len(data)
        self.size += len(data)
        try:
            self.file = self.file or tempfile.TemporaryFile()  # noqa: SIM115
            self.file.write(data)
            self.file.flush()
        except OSError as error:
            log.error("Cannot write a temporary file: %s", error)
            raise (disk.DiskFull if disk.is_full(error) else NoRoom) from error

    def read(self, start: int, length: int) -> bytes:
        return os.pread(self.file.fileno(), length, start) if self.file else b""

    def close(self) -> None:
        if self.file:
            # Closing tries again to write what did not fit.
            with suppress(OSError):
                self.file.close()
        with self._counting:
            Spool._total -= self.size
        self.file, self.size = None, 0
