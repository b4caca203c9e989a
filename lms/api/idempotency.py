"""The `Idempotency-Key` header, which every write under /api/v1/ takes."""

from collections.abc import Callable
from typing import Any

from django.http import HttpResponseBase
from rest_framework.request import Request

from core.errors import Invalid
from core.idempotency import Once, content_of

HEADER = "Idempotency-Key"
LONGEST_KEY = 255


def takes_key(method: str, path: str) -> bool:
    return method not in ("GET", "HEAD") and path.startswith("/api/v1/")


def respond_once(request: Request, body: Any, respond: Callable[[], HttpResponseBase]) -> HttpResponseBase:
    key, user_id = request.headers[HEADER].strip(), getattr(request.user, "pk", None)
    if not (0 < len(key) <= LONGEST_KEY and key.isascii()):
        raise Invalid(f"An {HEADER} has 1 to {LONGEST_KEY} ASCII characters.", HEADER)
    content = content_of(f"{request.method} {request.path.removesuffix('/')}?{request.query_params.urlencode()}", body)
    # Callers who are not signed in cannot be told apart, so one's key must not get in another's way.
    once = Once(f"api {user_id or content} {key}", content, user_id)
    if earlier := once.claim():
        earlier.response["Idempotent-Replayed"] = "true"
        return earlier.response
    response = once.run(respond)
    once.finish(response)
    return response
