"""Access tokens: JWTs that name a sign-in."""

import time
from datetime import timedelta
from typing import Any

from django.http import HttpRequest
from rest_framework_simplejwt.exceptions import ExpiredTokenError, TokenError
from rest_framework_simplejwt.tokens import AccessToken

from accounts.authentication import sign_ins
from accounts.errors import BadToken, TokenExpired
from accounts.models import SignIn
from accounts.permissions import Allow
from core.memory import cache_in_memory

ACCESS_COOKIE = "access_token"


def access_token(sign_in: SignIn, lifetime: timedelta, **claims: Any) -> str:
    """`claims` are for the client to read. The server trusts none of them: it reads the sign-in's row."""
    token = AccessToken()
    token.set_exp(lifetime=lifetime)
    token.payload.update(claims, sid=str(sign_in.pk))
    return str(token)


def resume_token(raw: str, allow: Allow = Allow.NONE) -> SignIn:
    sign_in_id, expires = _read(raw)
    if expires <= time.time():
        raise TokenExpired
    return sign_ins.resume(sign_in_id, allow)


def presented_token(request: HttpRequest) -> str | None:
    scheme, _space, token = request.META.get("HTTP_AUTHORIZATION", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else request.COOKIES.get(ACCESS_COOKIE)


@cache_in_memory(megabytes=2)
def _read(raw: str) -> tuple[str, int]:
    """A client sends one token many times, and its signature needs checking once. A refusal is not kept."""
    try:
        token = AccessToken(raw)  # type: ignore[arg-type]
        return token["sid"], token["exp"]
    except ExpiredTokenError:
        raise TokenExpired from None
    except (TokenError, KeyError):
        raise BadToken from None
