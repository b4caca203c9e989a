"""Bad settings are caught at start, with a hint."""

import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.checks import Error, register

from lms import channel_checks


def _is_origin(url: str) -> bool:
    parts = urlsplit(url)
    return parts.scheme in ("http", "https") and bool(parts.hostname)


def _faults() -> Iterator[Error]:
    if not _is_origin(settings.SITE_URL) or urlsplit(settings.SITE_URL).path:
        hint = "Give the scheme and host with no path, as in https://learn.example.org."
        yield Error(f"SITE_URL is {settings.SITE_URL!r}.", hint, id="lms.E001")
    if not _is_origin(settings.FRONTEND_URL):
        hint = "Give a full address, as in https://app.example.org, or leave it unset."
        yield Error(f"FRONTEND_URL is {settings.FRONTEND_URL!r}.", hint, id="lms.E002")
    if not re.fullmatch(r"[A-Z]{3}", settings.CURRENCY):
        yield Error(f"CURRENCY is {settings.CURRENCY!r}.", "Give a three-letter code such as USD.", id="lms.E003")
    if not 1 <= settings.PASSWORD_MIN_LENGTH <= 128:
        yield Error("PASSWORD_MIN_LENGTH is out of range.", "Give a number from 1 to 128.", id="lms.E004")
    # These do not show the value: it may be a key, pasted in the wrong place.
    if not re.fullmatch(r"[0-9]*", settings.BUNNY_LIBRARY_ID):
        yield Error("BUNNY_LIBRARY_ID is not a number.", "Copy it from the library's API page.", id="lms.E020")
    if not re.fullmatch(r"[!-~]*", settings.BUNNY_API_KEY):
        yield Error("BUNNY_API_KEY has a space or an unusual character.", "Copy it again.", id="lms.E021")
    if not _is_origin(settings.BUNNY_API_URL):
        yield Error("BUNNY_API_URL is not a web address.", "Leave it unset for Bunny's own.", id="lms.E022")


@register()
def check_settings(**_: Any) -> list[Error]:
    return [*_faults(), *channel_checks.faults()]
