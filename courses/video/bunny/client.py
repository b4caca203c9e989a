"""Every call to Bunny Stream. Neither a reply's text nor an exception's is passed on: either could hold the key."""

from dataclasses import dataclass
from functools import cache
from typing import Any
from uuid import UUID

from django.conf import settings
from django.utils.translation import gettext as _

from courses.errors import BunnyDown, BunnyNotConfigured, BunnyRefused, NotOnBunny
from courses.models import BunnyVideo

Status = BunnyVideo.Status

API_SETTINGS = ("BUNNY_LIBRARY_ID", "BUNNY_API_KEY")
# The video API's status numbers; any other is a stage of encoding. A library that encodes just in time plays from 8.
# Webhooks differ: they send 3 for ready, and 8 for a failed upload.
_STATUSES = {0: Status.WAITING, 4: Status.READY, 5: Status.FAILED, 6: Status.FAILED, 8: Status.READY}


@dataclass(frozen=True)
class Report:
    status: Status
    duration: int = 0
    percent_encoded: int = 0
    problem: str = ""


def require_settings(*names: str) -> None:
    if unset := [name for name in names if not getattr(settings, name)]:
        raise BunnyNotConfigured(_("Bunny Stream is not set up. Set %(names)s.") % {"names": ", ".join(unset)})


def create_video(title: str) -> UUID:
    try:
        return UUID(_call("POST", "videos", {"title": title})["guid"])
    except NotOnBunny:
        raise BunnyRefused(_("Bunny Stream has no such library. Check BUNNY_LIBRARY_ID.")) from None
    except (KeyError, TypeError, ValueError, AttributeError):
        raise _unreadable() from None


def fetch_video(guid: UUID) -> Report:
    try:
        video = _call("GET", f"videos/{guid}")
        number = int(video["status"])
        duration, percent = _within(video.get("length"), 2**31 - 1), _within(video.get("encodeProgress"), 100)
    except (KeyError, TypeError, ValueError, OverflowError):
        raise _unreadable() from None
    problems = {5: _("Bunny Stream could not encode this file."), 6: _("The file did not reach Bunny Stream whole.")}
    return Report(_STATUSES.get(number, Status.ENCODING), duration, percent, problems.get(number, ""))


@cache
def _client() -> Any:
    # Loaded on first use, to keep a web process small.
    import httpx

    return httpx.Client()


def _call(method: str, path: str, body: dict[str, str] | None = None) -> Any:
    import httpx

    require_settings(*API_SETTINGS)
    url = f"{settings.BUNNY_API_URL}/library/{settings.BUNNY_LIBRARY_ID}/{path}"
    headers = {"AccessKey": settings.BUNNY_API_KEY, "Accept": "application/json"}
    try:
        reply = _client().request(method, url, json=body, headers=headers, timeout=settings.BUNNY_TIMEOUT)
    except httpx.TimeoutException:
        raise BunnyDown(_("Bunny Stream did not answer in time. Try again in a few minutes.")) from None
    except httpx.HTTPError:
        raise BunnyDown(_("Bunny Stream could not be reached. Try again in a few minutes.")) from None
    if reply.is_success:
        return reply.json()
    facts = {"status": reply.status_code}
    if reply.status_code in (401, 403):
        message = _("Bunny Stream refused the key (%(status)d). Check BUNNY_API_KEY and BUNNY_LIBRARY_ID.")
        raise BunnyRefused(message % facts)
    if reply.status_code == 404:
        raise NotOnBunny
    if reply.status_code == 429 or reply.is_server_error:
        raise BunnyDown(_("Bunny Stream is busy or down (%(status)d). Try again in a few minutes.") % facts)
    raise BunnyRefused(_("Bunny Stream refused the request (%(status)d).") % facts)


def _within(number: Any, most: int) -> int:
    return min(max(int(number or 0), 0), most)


def _unreadable() -> BunnyDown:
    return BunnyDown(_("Bunny Stream's answer could not be read. Check BUNNY_API_URL."))
