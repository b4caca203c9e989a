"""Finding the caller's sign-in, from a Bearer token or the access cookie."""

from importlib import import_module
from typing import Any

from django.conf import settings
from django.http import HttpRequest
from rest_framework.authentication import BaseAuthentication, SessionAuthentication
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request

from accounts.authentication import sign_ins
from accounts.authentication.tokens import presented_token, resume_token
from accounts.middleware import SESSION_KEY
from accounts.models import SignIn, User
from accounts.permissions import Allow
from core.errors import DomainError, Forbidden


class TokenAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, SignIn] | None:
        view: Any = (request.parser_context or {})["view"]
        if view.operation is None:
            return None
        try:
            sign_in = self.find_sign_in(request, view.allow | view.operation.allow)
        except DomainError:
            if view.operation.public:
                return None
            raise
        return (sign_in.user, sign_in) if sign_in else None

    def find_sign_in(self, request: Request, allow: Allow) -> SignIn | None:
        token = presented_token(request._request)
        return resume_token(token, allow) if token else None


class PageOrTokenAuthentication(TokenAuthentication):
    """Also takes a page's sign-in, with its CSRF token. Contract routes run without the session middleware."""

    def find_sign_in(self, request: Request, allow: Allow) -> SignIn | None:
        sessions = import_module(settings.SESSION_ENGINE)
        sign_in_id = sessions.SessionStore(request.COOKIES.get(settings.SESSION_COOKIE_NAME)).get(SESSION_KEY)
        # A browser may hold both sign-ins. The CSRF header says that a page is asking.
        is_from_page = settings.CSRF_HEADER_NAME in request.META or not presented_token(request._request)
        if not (sign_in_id and is_from_page):
            return super().find_sign_in(request, allow)
        SessionAuthentication().enforce_csrf(request)
        return sign_ins.resume(sign_in_id, allow)


def refuse_foreign_origin(request: HttpRequest | Request) -> None:
    """Writes authenticated by cookie carry no CSRF token, so they must come from this site or its client."""
    origin = request.META.get("HTTP_ORIGIN")
    if request.method in SAFE_METHODS or not origin or not request.COOKIES:
        return
    if origin not in settings.CSRF_TRUSTED_ORIGINS and origin != f"{request.scheme}://{request.get_host()}":
        raise Forbidden("Requests from this origin are not allowed")
