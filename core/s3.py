"""Uploads in an S3-compatible bucket."""

import io
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic
from typing import IO, Any, Self, cast

from boto3.s3.transfer import TransferConfig
from botocore.config import Config
from botocore.exceptions import BotoCoreError, ClientError
from django.conf import settings
from django.core.files import File
from django.utils.encoding import filepath_to_uri
from django.utils.translation import gettext as _
from storages.backends.s3 import S3Storage
from storages.utils import clean_name

from core.errors import Unavailable

log = logging.getLogger(__name__)

SIGNED_URL_SECONDS = 3600
MOST_READ_AHEAD = 4 * 1024 * 1024


class StorageDown(Unavailable):
    retry_after = 5

    def __init__(self, message: str = "") -> None:
        super().__init__(message or _("The site's file storage is not answering. Try again in a few minutes."))


class PrivateS3Storage(S3Storage):
    """A bucket that only Lectern reads. Files keep their addresses on this site, where access is checked."""

    _silent_until = 0.0

    def get_default_settings(self) -> dict[str, Any]:
        return super().get_default_settings() | {"transfer_config": TransferConfig(use_threads=False)}

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        is_aws = not (self.endpoint_url or os.environ.get("AWS_ENDPOINT_URL") or os.environ.get("AWS_ENDPOINT_URL_S3"))
        self.client_config = Config(
            signature_version="s3v4",
            # Left to itself, boto3 signs links for AWS's global host, which does not serve the newer regions.
            s3={"addressing_style": "virtual"} if is_aws else None,
            connect_timeout=settings.S3_TIMEOUT,
            read_timeout=settings.S3_TIMEOUT,
            retries={"mode": "standard", "total_max_attempts": 2},
        )

    def url(self, name: str, *args: Any, **kwargs: Any) -> str:
        return f"{settings.MEDIA_URL}{filepath_to_uri(name)}"

    def signed_url(self, name: str) -> str:
        return super().url(name, expire=SIGNED_URL_SECONDS)

    def exists(self, name: str) -> bool:
        with self._calling():
            return super().exists(name)

    def size(self, name: str) -> int:
        with self._calling():
            return super().size(name)

    def listdir(self, name: str) -> tuple[list[str], list[str]]:
        with self._calling():
            return super().listdir(name)

    def delete(self, name: str) -> None:
        with self._calling():
            super().delete(name)

    def read_range(self, name: str, start: int, stop: int) -> bytes:
        with self._calling():
            stored = self.bucket.Object(self._normalize_name(clean_name(name)))
            try:
                reply = stored.get(Range=f"bytes={start}-{stop - 1}")
            except ClientError as error:
                if _status_of(error) == 404:
                    raise FileNotFoundError(name) from None
                raise
            data = reply["Body"].read()
        # HTTP lets a server ignore the range.
        return data if "ContentRange" in reply else data[start:stop]

    def _open(self, name: str, mode: str = "rb") -> File:
        if mode != "rb":
            return super()._open(name, mode)
        return BucketFile(cast(IO[bytes], RangeReader(self, name, self.size(name))), name)

    def _save(self, name: str, content: File) -> str:
        with self._calling():
            return super()._save(name, content)

    def _create_session(self) -> Any:
        session = super()._create_session()
        session.events.register("needs-retry.s3", _never_wait_twice)
        return session

    @contextmanager
    def _calling(self) -> Iterator[None]:
        """After a timeout, refuse at once for a while: one page of pictures would otherwise hold every thread."""
        if self._silent_until:
            if monotonic() < self._silent_until:
                raise StorageDown
            # This call finds out whether the bucket is back, and the others are refused meanwhile.
            self._silent_until = monotonic() + settings.S3_TIMEOUT
        timed_out = False
        try:
            yield
        except (BotoCoreError, ClientError) as error:
            timed_out = _is_timeout(error)
            log.warning("The bucket failed: %s", error)
            if isinstance(error, ClientError) and (status := _status_of(error)) < 500 and status != 429:
                message = _("The site's file storage refused the request (%(status)d). Its settings need checking.")
                raise StorageDown(message % {"status": status}) from error
            raise StorageDown from error
        finally:
            self._silent_until = monotonic() + settings.S3_TIMEOUT if timed_out else 0.0


class RangeReader(io.BufferedIOBase):
    """Fetches what is asked for. While reads follow on, it fetches ahead by as much as they have taken so far."""

    def __init__(self, storage: PrivateS3Storage, name: str, size: int) -> None:
        self.storage, self.name, self.size = storage, name, size
        self._position = self._sought = 0
        self._ahead = io.BytesIO()

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._position

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        position = offset + {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}[whence]
        if position < 0:
            raise OSError("Cannot seek to before the start of the file.")
        if position != self._position:
            self._position = self._sought = position
            self._ahead = io.BytesIO()
        return position

    def read(self, size: int | None = -1) -> bytes:
        stop = self.size if size is None or size < 0 else min(self._position + size, self.size)
        data = self._ahead.read(max(stop - self._position, 0))
        if (start := self._position + len(data)) < stop:
            further = min(start + min(start - self._sought, MOST_READ_AHEAD), self.size)
            self._ahead = io.BytesIO(self.storage.read_range(self.name, start, max(stop, further)))
            data += self._ahead.read(stop - start)
        self._position += len(data)
        return data

    def close(self) -> None:
        self._ahead.close()
        super().close()


class BucketFile(File):
    def open(self, mode: str | None = None, *args: Any, **kwargs: Any) -> Self:
        """Django would look for a closed file on the disk."""
        reader: Any = self.file
        self.file = reader.storage.open(reader.name, mode or "rb").file
        return self


def _never_wait_twice(caught_exception: Exception | None = None, **_kwargs: Any) -> None:
    """A quick failure is tried once more. A timeout is not, so that S3_TIMEOUT is the whole wait."""
    if caught_exception and _is_timeout(caught_exception):
        raise caught_exception


def _is_timeout(error: BaseException | None) -> bool:
    """botocore calls a timeout in sending a closed connection, so look for the socket's own error."""
    return error is not None and (isinstance(error, TimeoutError) or _is_timeout(error.__context__))


def _status_of(error: ClientError) -> int:
    return error.response["ResponseMetadata"]["HTTPStatusCode"]
