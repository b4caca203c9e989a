"""Signatures made with Bunny Stream's three keys, so that no key has to leave the server."""

import hashlib
import hmac
import time
from collections.abc import Mapping
from typing import TypedDict
from urllib.parse import urlencode
from uuid import UUID

from django.conf import settings
from django.utils.crypto import constant_time_compare

from courses.video.bunny.addresses import guid_in

EMBED_SETTINGS = ("BUNNY_LIBRARY_ID", "BUNNY_TOKEN_KEY")
EMBED_SECONDS = 300
# Bunny checks the expiry on every piece of the file, not only on the first.
UPLOAD_SECONDS = 24 * 3600


class Ticket(TypedDict):
    """Lets a TUS client upload to one video."""

    endpoint: str
    headers: dict[str, str]


def embed_url(address: str, *, resume_at: int = 0) -> str | None:
    """Whoever holds this can watch. Make it only after the access check, and keep it out of every cache."""
    guid = guid_in(address)
    if guid is None or not all(getattr(settings, name) for name in EMBED_SETTINGS):
        return None
    expires = int(time.time()) + EMBED_SECONDS
    query = {"token": _digest(settings.BUNNY_TOKEN_KEY, guid, expires), "expires": expires, "autoplay": "false"}
    if resume_at:
        query["t"] = resume_at
    return f"https://player.mediadelivery.net/embed/{settings.BUNNY_LIBRARY_ID}/{guid}?{urlencode(query)}"


def upload_ticket(guid: UUID) -> Ticket:
    library, expires = settings.BUNNY_LIBRARY_ID, int(time.time()) + UPLOAD_SECONDS
    return {
        "endpoint": f"{settings.BUNNY_API_URL}/tusupload",
        "headers": {
            "LibraryId": library,
            "VideoId": str(guid),
            "AuthorizationExpire": str(expires),
            "AuthorizationSignature": _digest(library, settings.BUNNY_API_KEY, expires, guid),
        },
    }


def is_from_bunny(body: bytes, headers: Mapping[str, str]) -> bool:
    expected = hmac.new(settings.BUNNY_WEBHOOK_KEY.encode(), body, hashlib.sha256).hexdigest()
    return (
        bool(settings.BUNNY_WEBHOOK_KEY)
        and headers.get("X-BunnyStream-Signature-Version") == "v1"
        and headers.get("X-BunnyStream-Signature-Algorithm") == "hmac-sha256"
        and constant_time_compare(headers.get("X-BunnyStream-Signature", ""), expected)
    )


def _digest(*parts: object) -> str:
    return hashlib.sha256("".join(map(str, parts)).encode()).hexdigest()
