"""Signing in to the school contract, and the pair of tokens that it hands out."""

from datetime import timedelta
from typing import Any, Literal, TypedDict

from django.conf import settings
from django.http import HttpResponseBase
from rest_framework import serializers
from rest_framework.request import Request

from accounts.authentication import sign_ins, tokens
from accounts.errors import BadCredentials, NotAdmitted
from accounts.models import SignIn, User
from accounts.permissions import Allow
from lms.api import fields
from lms.api.school.envelope import SchoolView
from lms.api.school.roles import ROLE_NAMES, SignedInUser, signed_in_user
from lms.api.views import operation

ACCESS_LIFETIME = timedelta(days=1)
REFRESH_COOKIE, REFRESH_PATH = "refreshToken", "/api/auth"
#: Sign-in restrictions under which a person still gets tokens. Each route then decides whether to allow them.
ALLOWED_AT_SIGN_IN = Allow.UNVERIFIED_GUEST | Allow.PASSWORD_CHANGE


class Login(serializers.Serializer):
    email = fields.Text(max_length=255, help_text="An email address, or a ward's username.")
    password = fields.Password()
    otp = fields.Otp()


class SignedIn(TypedDict):
    success: Literal[True]
    message: str
    token: str
    user: SignedInUser


def hand_out_tokens(reply: HttpResponseBase, sign_in: SignIn, refresh_token: str) -> str:
    """Set the refresh cookie, and give the access token."""
    _set_cookie(reply, refresh_token, sign_ins.LIFETIMES[SignIn.Kind.CLIENT])
    user = sign_in.user
    return tokens.access_token(sign_in, ACCESS_LIFETIME, userId=str(user.uuid), role=ROLE_NAMES[user.role])


def clear_cookie(reply: HttpResponseBase) -> None:
    _set_cookie(reply, "", timedelta(0))


def sign_in_as(reply: HttpResponseBase, user: User, message: str, otp: str = "") -> SignedIn:
    sign_in = sign_ins.start(user, SignIn.Kind.CLIENT, allow=ALLOWED_AT_SIGN_IN, otp=otp)
    token = hand_out_tokens(reply, sign_in, sign_ins.first_refresh_token(sign_in))
    return {"success": True, "message": message, "token": token, "user": signed_in_user(user)}


class LoginView(SchoolView):
    section = "Signing in"

    @operation("Sign in by email or username", body=Login, public=True, rate="", raises=[BadCredentials, NotAdmitted])
    def post(self, request: Request, body: dict[str, Any]) -> SignedIn:
        """Also sets the `refreshToken` cookie."""
        user = sign_ins.check_credentials(request._request, body["email"], body["password"])
        return sign_in_as(self.reply, user, "Login successful", body.get("otp", ""))


def _set_cookie(reply: HttpResponseBase, value: str, lifetime: timedelta) -> None:
    secure = settings.SESSION_COOKIE_SECURE
    reply.set_cookie(REFRESH_COOKIE, value, lifetime, path=REFRESH_PATH, secure=secure, httponly=True, samesite="Lax")
