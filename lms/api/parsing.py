"""Reading request bodies, within stated limits."""

import json
import math
from collections.abc import Iterable, Mapping
from typing import IO, Any

from django.conf import settings
from rest_framework.exceptions import ParseError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser, MultiPartParser
from rest_framework.request import Request
from rest_framework.serializers import FileField, Serializer

from core.errors import TooLarge
from core.files import MB

MAX_DEPTH = 32


class AlwaysJSON(DefaultContentNegotiation):
    def select_renderer(self, request: Request, renderers: Iterable[Any], format_suffix: str | None = None) -> Any:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


class StrictJSONParser(JSONParser):
    max_bytes = settings.DATA_UPLOAD_MAX_MEMORY_SIZE

    def parse(self, stream: Any, media_type: str | None = None, parser_context: Mapping[str, Any] | None = None) -> Any:
        raw = stream.read(self.max_bytes + 1)
        if len(raw) > self.max_bytes:
            raise TooLarge(f"The request body is larger than the limit of {self.max_bytes // MB} MB.")
        try:
            data = json.loads(raw.decode("utf-8-sig"))
            _check(data, MAX_DEPTH)
        except RecursionError:
            raise ParseError(f"The JSON is nested deeper than the limit of {MAX_DEPTH} levels.") from None
        except ValueError as error:
            raise ParseError(f"The body is not valid JSON: {error}") from None
        return data


class LargeJSONParser(StrictJSONParser):
    """For a body that carries a 5 MB file as text, with room for its escapes or base64."""

    max_bytes = 8 * MB


class BoundedMultiPartParser(MultiPartParser):
    max_bytes = 5 * MB
    #: Room for the boundaries and headers around a file that is just within the limit.
    overhead = 64 * 1024

    def parse(
        self, stream: IO[Any], media_type: str | None = None, parser_context: Mapping[str, Any] | None = None
    ) -> Any:
        if int((parser_context or {})["request"].META.get("CONTENT_LENGTH") or 0) > self.max_bytes + self.overhead:
            raise TooLarge(f"The file is larger than the limit of {self.max_bytes // MB} MB.")
        return super().parse(stream, media_type, parser_context)


def takes_file(body: type[Serializer]) -> bool:
    return any(isinstance(member, FileField) for member in body._declared_fields.values())


def _check(value: Any, depth_left: int) -> None:
    """Refuse values that are valid JSON but that a database cannot store."""
    if isinstance(value, str):
        if "\x00" in value:
            raise ValueError("text cannot hold a NUL character")
        value.encode()
    elif isinstance(value, float) and not math.isfinite(value):
        raise ValueError("a number is out of range")
    elif isinstance(value, list | dict):
        if not depth_left:
            raise RecursionError
        for item in [*value, *value.values()] if isinstance(value, dict) else value:
            _check(item, depth_left - 1)
