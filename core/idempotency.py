"""Carries out a request once, however often it is sent. A repeat gets the first one's response.

The request is claimed, by inserting its row, before it is carried out. One transaction around both would hold SQLite's
only write lock while a password is hashed or a file is stored.
"""

import hashlib
import json
import logging
import time
import zlib
from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from django.conf import settings
from django.core.files import File
from django.db import DatabaseError, connection
from django.http import HttpResponse, HttpResponseBase, HttpResponseRedirect
from django.utils import timezone
from django.utils.datastructures import MultiValueDict
from django.utils.translation import gettext_lazy as _

from core.errors import Conflict, Invalid
from core.models import HandledRequest
from core.secrets import decrypt, digest, encrypt

log = logging.getLogger(__name__)

KEPT_FOR = timedelta(hours=24)
POLL_SECONDS = 0.05

View = TypeVar("View", bound=Callable[..., Any])


class KeyReused(Invalid):
    default_message = _("This key was already used for a different request.")
    status = 422


class ResultUnknown(Conflict):
    """The first request is still running, or failed after it may have saved something."""

    default_message = _("This was already sent, and its result is not known yet. Check whether it was saved.")
    retry_after = 5


@dataclass
class Once:
    """One request. Call `claim`; if that gives no earlier response, call `run` and then `finish`."""

    #: Says which request this is, and whose. It is never stored.
    key: str
    content: str
    user_id: int | None
    has_written: bool = False

    def __post_init__(self) -> None:
        self._key, self._secret = digest(self.key, "handled request"), f"{self.key} {self.content}"
        self._row = HandledRequest.objects.filter(key=self._key)

    def claim(self) -> "Earlier | None":
        """If the same request is still running, wait for it as for a lock."""
        fingerprint, give_up_at = digest(self._secret, "request content"), None
        while True:
            values = {"user_id": self.user_id, "fingerprint": fingerprint}
            row, is_new = HandledRequest.objects.get_or_create(key=self._key, defaults=values)
            if is_new:
                return None
            if row.fingerprint != fingerprint:
                raise KeyReused
            age = timezone.now() - row.created_at
            if row.response:
                return Earlier.load(decrypt(row.response, self._secret), age)
            give_up_at = give_up_at or time.monotonic() + settings.DATABASE_LOCK_SECONDS - age.total_seconds()
            if time.monotonic() > give_up_at:
                raise ResultUnknown
            time.sleep(POLL_SECONDS)

    def run(self, respond: Callable[[], HttpResponseBase]) -> HttpResponseBase:
        with connection.execute_wrapper(self._note_write):
            return respond()

    def finish(self, response: HttpResponseBase, notes: Mapping[str, Any] | None = None, *, keep: bool = True) -> None:
        """Keep the response. A request that was refused, changed nothing or only fetched a file may be sent again."""
        is_download = response.streaming or response.has_header("Content-Disposition")
        try:
            if keep and self.has_written and response.status_code < 400 and not is_download:
                self._row.update(response=encrypt(_dump(response, notes or {}), self._secret))
            elif not (self.has_written and response.status_code == 500):
                self._row.delete()
        except DatabaseError:
            # What was saved is saved, and its sender must hear so. A repeat will be told to check.
            log.exception("Could not record the result of a request")

    def _note_write(self, execute: Callable[..., Any], sql: str, *rest: Any) -> Any:
        self.has_written = self.has_written or sql.lstrip().upper().startswith(("INSERT", "UPDATE", "DELETE", "WITH"))
        return execute(sql, *rest)


def repeatable(view: View) -> View:
    """Mark a view that a page's script posts to again and again, and that does no harm when it runs twice."""
    view.repeatable = True  # type: ignore[attr-defined]
    return view


def always_kept(view: View) -> View:
    """Mark a view that must not reveal whether it wrote. A repeat that is run again, and so rate-limited, would."""
    view.always_kept = True  # type: ignore[attr-defined]
    return view


@dataclass
class Earlier:
    response: HttpResponse
    notes: dict[str, Any]
    age: timedelta

    @classmethod
    def load(cls, text: str, age: timedelta) -> "Earlier":
        stored = json.loads(text)
        content = zlib.decompress(b64decode(stored["content"]))
        reply = {"content": content, "status": stored["status"], "headers": stored["headers"]}
        location = stored["headers"].get("Location")
        response = HttpResponseRedirect(location, **reply) if location else HttpResponse(**reply)
        for cookie in stored["cookies"]:
            response.cookies.load(cookie)
        vars(response).update(stored["policy"])
        return cls(response, stored["notes"], age)


def content_of(address: str, data: Any, files: Mapping[str, Any] | None = None) -> str:
    """A digest of what was sent. It is taken after parsing, since a multipart body has new boundaries each time."""
    parts = [dict(part.lists()) if isinstance(part, MultiValueDict) else part for part in (data, files)]
    return hashlib.sha256(json.dumps([address, *parts], sort_keys=True, default=_file_digest).encode()).hexdigest()


def prune() -> None:
    HandledRequest.objects.filter(created_at__lt=timezone.now() - KEPT_FOR).delete()


def _file_digest(file: File) -> list[str | None]:
    hashed = hashlib.sha256()
    for chunk in file.chunks():
        hashed.update(chunk)
    file.seek(0)
    return [file.name, hashed.hexdigest()]


def _dump(response: HttpResponseBase, notes: Mapping[str, Any]) -> str:
    return json.dumps(
        {
            "status": response.status_code,
            "headers": dict(response.items()),
            "cookies": [cookie.OutputString() for cookie in response.cookies.values()],
            # django-csp's decorators leave their changes here, for its middleware to make a header of.
            "policy": {name: value for name, value in vars(response).items() if name.startswith("_csp")},
            "content": b64encode(zlib.compress(b"".join(response))).decode(),
            "notes": notes,
        }
    )
