"""A request's body is received whole before any view sees it, or else refused."""

import io
import time
from typing import Any

from django.utils.translation import gettext_lazy as _

from core.errors import DomainError, Invalid, TooLarge
from core.requests import ARRIVED_AT
from lms.server.spool import Spool

#: A key of the WSGI environment, like ARRIVED_AT. A header's key starts with HTTP_, so no client can set either.
REFUSAL = "lectern.refusal"

MB = 1024 * 1024
#: The largest upload is a course's zip, of 500 MB.
MAX_BYTES = 512 * MB
MAX_CHUNKED_BYTES = 8 * MB
#: A client that is still sending sees a broken pipe in place of the reply, so this much of a refused body is read.
MAX_DISCARDED_BYTES = 1024 * MB
IN_MEMORY_BYTES = 64 * 1024

Environ = dict[str, Any]


class CutShort(Invalid):
    default_message = _("Only part of what you sent arrived, so nothing was changed. Send it again.")


class Stalled(CutShort):
    status = 408


class LengthRequired(DomainError):
    default_message = _("Send the body with a Content-Length header.")
    status = 411


def has_body(environ: Environ) -> bool:
    return environ.get("CONTENT_LENGTH", "") not in ("", "0") or "HTTP_TRANSFER_ENCODING" in environ


class Body:
    """Call `add` while it `wants_more`, then `finish`, and `close` once the view has answered."""

    def __init__(self, environ: Environ) -> None:
        self.environ = environ
        self.received = 0
        self.refusal: DomainError | None = None
        self._start, self._spool = bytearray(), Spool()
        declared = str(environ.get("CONTENT_LENGTH") or "")
        #: None for a chunked body.
        self.length = int(declared) if declared.isdecimal() and len(declared) < 20 else None
        self._limit = MAX_CHUNKED_BYTES if self.length is None else MAX_BYTES
        self._check_size(self.length or 0)
        # Such a client sends nothing until the server starts to read.
        self._spared = bool(self.refusal) and environ.get("HTTP_EXPECT", "").lower() == "100-continue"

    @property
    def wants_more(self) -> bool:
        if self.length is None:
            return self.received <= MAX_DISCARDED_BYTES
        return self.received < self.length <= MAX_DISCARDED_BYTES and not self._spared

    def add(self, data: bytes) -> None:
        self.received += len(data)
        self._check_size(self.received)
        if self.refusal:
            return
        self._start += data
        if self.received > IN_MEMORY_BYTES:
            try:
                self._spool.append(self._start)
            except DomainError as error:
                self.refuse(error)
            self._start.clear()

    def refuse(self, error: DomainError) -> None:
        self.refusal = self.refusal or error
        self.close()

    def finish(self) -> None:
        """Put the body in the environment, or else an empty one and the reason."""
        if self.received < (self.length or 0):
            self.refuse(CutShort())
        stream = self._spool.file or io.BytesIO(self._start)
        stream.seek(0)
        self.environ["wsgi.input"] = stream
        self.environ["CONTENT_LENGTH"] = "0" if self.refusal else str(self.received)
        self.environ[ARRIVED_AT] = time.time()
        if self.refusal:
            self.environ[REFUSAL] = self.refusal

    def close(self) -> None:
        self._start.clear()
        if self._spool.size:
            self._spool.close()

    def _check_size(self, size: int) -> None:
        if size > self._limit and not self.refusal:
            message = _("The request body is larger than the limit of %(limit)d MB.")
            self.refuse(TooLarge(message % {"limit": self._limit // MB}))


def read_body(environ: Environ) -> Body:
    """Receive a body from any WSGI server, on the thread that will answer it."""
    body, stream = Body(environ), environ["wsgi.input"]
    # Granian's own WSGI interface ends a chunked body that was cut short just as it ends a whole one.
    marks_the_end = environ.get("wsgi.input_terminated") and environ.get("SERVER_SOFTWARE") != "Granian"
    if body.length is None and not marks_the_end:
        body.refuse(LengthRequired())
    else:
        try:
            while body.wants_more:
                left = IN_MEMORY_BYTES if body.length is None else body.length - body.received
                if not (data := stream.read(min(left, IN_MEMORY_BYTES))):
                    break
                body.add(data)
        except Exception:
            # Each server has errors of its own for a client that has gone.
            body.refuse(CutShort())
    body.finish()
    return body
