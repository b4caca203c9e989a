"""The cookies that hold a web client's tokens."""

from datetime import timedelta

from django.conf import settings
from django.http import HttpResponseBase

from accounts.authentication import sign_ins
from accounts.authentication.tokens import ACCESS_COOKIE
from accounts.models import SignIn
from lms.api import claims

REFRESH_COOKIE = "refresh_token"
REFRESH_PATH = "/auth/refresh"


def set_cookie(response: HttpResponseBase, name: str, value: str, lifetime: timedelta, path: str = "/") -> None:
    response.set_cookie(
        name, value, lifetime, path=path, secure=settings.SESSION_COOKIE_SECURE, httponly=True, samesite="Lax"
    )


def clear_cookie(response: HttpResponseBase, name: str, path: str = "/") -> None:
    set_cookie(response, name, "", timedelta(0), path)


def set_tokens(response: HttpResponseBase, sign_in: SignIn, refresh_token: str) -> None:
    set_cookie(response, ACCESS_COOKIE, claims.access_token(sign_in), claims.ACCESS_LIFETIME)
    set_cookie(response, REFRESH_COOKIE, refresh_token, sign_ins.LIFETIMES[SignIn.Kind.CLIENT], REFRESH_PATH)


def clear_tokens(response: HttpResponseBase) -> None:
    clear_cookie(response, ACCESS_COOKIE)
    clear_cookie(response, REFRESH_COOKIE, REFRESH_PATH)
