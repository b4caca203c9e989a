"""Private files, which a browser fetches with its page sign-in and a client with its token."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from accounts.authentication.tokens import presented_token, resume_token
from accounts.models import Visitor
from core.errors import DomainError, NotSignedIn


def with_reader(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Give a view the page's user, or else the token's, as `reader`."""

    @wraps(view)
    def serve(request: HttpRequest, **arguments: Any) -> HttpResponseBase:
        try:
            return view(request, reader=_reader(request), **arguments)
        except NotSignedIn:
            if "Authorization" not in request.headers:
                raise
            # A client would save the sign-in page as the file. This tells it to refresh its token.
            return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})

    return serve


def _reader(request: HttpRequest) -> Visitor:
    """A stale token counts as none, so that it cannot hide a public file."""
    if request.user.is_authenticated or not (token := presented_token(request)):
        return request.user
    try:
        return resume_token(token).user
    except DomainError:
        return request.user
