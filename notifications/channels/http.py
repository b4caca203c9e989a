"""Every call to a provider. Neither the address nor an exception's text is passed on: either could hold a key."""

import time
from functools import cache
from typing import Any, NamedTuple
from urllib.parse import urlsplit

from django.conf import settings
from django.utils.translation import gettext as _

from core.errors import Unavailable
from core.silence import is_silent, note_silence

LONGEST_REPLY = 64 * 1024


class Reply(NamedTuple):
    status: int
    text: str

    @property
    def is_success(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_busy(self) -> bool:
        return self.status in (408, 429) or self.status >= 500


def call(provider: str, method: str, url: str, **options: Any) -> Reply:
    """`provider` starts a sentence. Redirects are not followed. For job handlers only."""
    import httpx

    facts, key = {"provider": provider}, f"silent:{urlsplit(url).netloc.rpartition('@')[2]}"
    if is_silent(key):
        raise Unavailable(_("%(provider)s timed out a moment ago.") % facts)
    deadline, body = time.monotonic() + settings.MESSAGING_TIMEOUT, b""
    try:
        with _client().stream(method, url, timeout=settings.MESSAGING_TIMEOUT, **options) as reply:
            for chunk in reply.iter_bytes():
                body += chunk
                # The timeout is for each read, so a reply that trickles would never meet it.
                if len(body) >= LONGEST_REPLY or time.monotonic() > deadline:
                    break
    except httpx.TimeoutException:
        note_silence(key)
        raise Unavailable(_("%(provider)s did not answer in time.") % facts) from None
    except (httpx.HTTPError, httpx.InvalidURL, UnicodeError):
        raise Unavailable(_("%(provider)s could not be reached.") % facts) from None
    return Reply(reply.status_code, body[:LONGEST_REPLY].decode(errors="replace"))


def busy(provider: str, reply: Reply) -> Unavailable:
    return Unavailable(_("%(provider)s is busy or down (%(status)d).") % {"provider": provider, "status": reply.status})


@cache
def _client() -> Any:
    # Loaded on first use, to keep a web process small.
    import httpx

    return httpx.Client(follow_redirects=False)
