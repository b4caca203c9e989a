"""Complete lists of any length, in flat memory."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, islice
from typing import Any, TypeVar, cast

from django.http import StreamingHttpResponse

from lms.api.rendering import FastJSONRenderer

Item = TypeVar("Item")
Body = TypeVar("Body")


def whole_list(
    chunks: Iterable[list[Any]], shape: Callable[[Any], Item], envelope: Callable[[list[Item], int], Body]
) -> Body:
    """A handler's reply, streamed if there is more than one chunk. It is typed as its body, which is its schema.

    `envelope` takes the items and their number. The items must be its first list, and come before the number.
    """
    shaped = ([shape(row) for row in chunk] for chunk in chunks)
    first = list(islice(shaped, 2))
    if len(first) < 2:
        items = first[0] if first else []
        return envelope(items, len(items))
    body = _json(chain(first, shaped), envelope)
    return cast(Body, StreamingHttpResponse(body, content_type="application/json"))


def _json(chunks: Iterable[list[Item]], envelope: Callable[[list[Item], int], Any]) -> Iterator[bytes]:
    render, total = FastJSONRenderer().render, 0
    yield render(envelope([], 0)).partition(b"[]")[0] + b"["
    for items in chunks:
        yield (b"," if total else b"") + render(items)[1:-1]
        total += len(items)
    yield b"]" + render(envelope([], total)).partition(b"[]")[2]
