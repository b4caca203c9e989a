"""Calls from outside services."""

import json
from typing import Any, Literal, TypedDict
from uuid import UUID

from django.conf import settings
from rest_framework.request import Request

from core.errors import Invalid, NotSignedIn
from courses.video.bunny import signing, tracking
from lms.api.learning.envelope import RAW
from lms.api.views import ContractView, operation


class Received(TypedDict):
    received: Literal[True]


class BunnyView(ContractView):
    contract = RAW
    section = "Webhooks"
    authentication_classes: list[Any] = []

    @operation("Hear from Bunny Stream", public=True, rate="", raises=[NotSignedIn])
    def post(self, request: Request) -> Received:
        """Bunny signs `{VideoLibraryId, VideoGuid, Status}`. Calls can be late, so `Status` is not trusted."""
        if not signing.is_from_bunny(request.body, request.headers):
            raise NotSignedIn("The signature is missing or wrong, or BUNNY_WEBHOOK_KEY is not set.")
        try:
            event = json.loads(request.body)
            library, guid = str(event["VideoLibraryId"]), UUID(event["VideoGuid"])
        except (KeyError, TypeError, ValueError, AttributeError, RecursionError):
            raise Invalid("Send JSON with VideoLibraryId and VideoGuid.") from None
        if library == settings.BUNNY_LIBRARY_ID:
            tracking.hear_of(guid)
        return {"received": True}
