"""A lesson stores a Bunny Stream video as `bunny:<id>`. Playing it needs a signed URL."""

import re
from uuid import UUID

from django.conf import settings

_GUID = r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}"
_STORED = re.compile(rf"bunny:({_GUID})")
_PASTED = re.compile(
    rf"(?:bunny:|https://(?:player|iframe)\.mediadelivery\.net/(?:embed|play)/(?P<library>[0-9]+)/)?"
    rf"(?P<guid>{_GUID})/?(?:[?#].*)?",
    re.IGNORECASE,
)


def address_of(guid: UUID) -> str:
    return f"bunny:{guid}"


def guid_in(address: str) -> UUID | None:
    found = _STORED.fullmatch(address)
    return UUID(found[1]) if found else None


def as_stored(pasted: str) -> str:
    """A video's bare id, or its player's address in this site's library, as a lesson keeps it. Others are unchanged."""
    found = _PASTED.fullmatch(pasted)
    is_ours = found and found["library"] in (None, settings.BUNNY_LIBRARY_ID)
    return address_of(UUID(found["guid"])) if found and is_ours else pasted
