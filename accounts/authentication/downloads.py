"""Private files, which a browser fetches with its page sign-in and a client with its token."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase

from accounts.authentication.tokens import presented_token, resume_token
from accounts.models import Visitor
from core.errors import DomainError, NotSignedIn


def with_reader(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """Pass the view a `reader`: the session's user or, failing that, the Bearer token's."""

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
    """An invalid or expired token is treated as no token, so that public files are still served."""
    if request.user.is_authenticated or not (token := presented_token(request)):
        return request.user
    try:
        return resume_token(token).user
    except DomainError:
        return request.user
