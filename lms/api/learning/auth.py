"""Signing up, in and out with cookies."""

from typing import Any, Literal, TypedDict
from urllib.parse import urlencode

from django.conf import settings
from django.http import HttpResponseRedirect
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts import limits, registration
from accounts.authentication import sign_ins
from accounts.credentials import passwords, verification
from accounts.errors import (
    AccountDeleted,
    BadCode,
    BadCredentials,
    BadToken,
    CodeExpired,
    EmailTaken,
    NotAdmitted,
    PasswordReused,
)
from accounts.models import SignIn, User
from accounts.permissions import Allow
from core.errors import NotSignedIn
from lms.api import claims, fields
from lms.api.claims import MembershipInfo, RoleWord
from lms.api.contract import Wire
from lms.api.learning import cookies
from lms.api.learning.envelope import RawView
from lms.api.views import operation, said
from lms.api.wire import absolute, iso


class Register(Serializer):
    name = fields.Text(max_length=100)
    email = fields.Email()
    password = fields.NewPassword()


class Login(Serializer):
    email = fields.Email()
    password = fields.Password()
    otp = fields.Otp()


class ForgotPassword(Serializer):
    email = fields.Email()


class ResetPassword(Serializer):
    token = fields.Text(source="code")
    password = fields.NewPassword()


class VerifyEmail(Serializer):
    token = fields.Text(default="", allow_blank=True)


class Done(TypedDict):
    success: Literal[True]


class Told(Done):
    message: str


class Person(TypedDict):
    id: str
    name: str
    email: str | None
    role: RoleWord
    image: str | None


class Profile(Person):
    emailVerified: str | None
    createdAt: str


class SignedIn(TypedDict):
    user: Person
    memberships: list[MembershipInfo]


class Me(TypedDict):
    user: Profile
    memberships: list[MembershipInfo]


def to_frontend(path: str, **query: str) -> HttpResponseRedirect:
    return HttpResponseRedirect(f"{settings.FRONTEND_URL}{path}" + (f"?{urlencode(query)}" if query else ""))


class AuthView(RawView):
    section = "Sign-in"


class RegisterView(AuthView):
    @operation("Sign up", body=Register, status=201, public=True, rate=limits.SIGN_UP, raises=[EmailTaken])
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        """Mails a link. The account cannot sign in until the link is opened."""
        registration.sign_up(**body)
        return {"success": True, "message": "Registration successful. Please check your email to verify your account."}


class LoginView(AuthView):
    @operation(
        "Sign in",
        body=Login,
        public=True,
        rate="200/m",
        raises=[NotAdmitted],
        wording={BadCredentials: said("Invalid email or password")},
    )
    def post(self, request: Request, body: dict[str, Any]) -> SignedIn:
        """Sets `access_token` (15 minutes) and `refresh_token` (7 days, sent only to `/auth/refresh`).
        One account can be tried 10 times a minute from one network address.
        """
        user = sign_ins.check_credentials(request._request, body["email"], body["password"])
        sign_in = sign_ins.start(user, SignIn.Kind.CLIENT, otp=body.get("otp", ""))
        cookies.set_tokens(self.reply, sign_in, sign_ins.first_refresh_token(sign_in))
        return {"user": _person(user), "memberships": claims.memberships_of(user)}


class RefreshView(AuthView):
    @operation(
        "Renew the cookies",
        public=True,
        raises=[NotSignedIn],
        wording={BadToken: said("Invalid refresh token"), NotAdmitted: Wire(401)},
    )
    def post(self, request: Request) -> Done:
        """A `refresh_token` cookie works once. One that comes back signs its owner out on every device."""
        if not (token := request.COOKIES.get(cookies.REFRESH_COOKIE)):
            raise NotSignedIn
        try:
            cookies.set_tokens(self.reply, *sign_ins.rotate(token))
        except BadToken:
            cookies.clear_tokens(self.reply)
            raise
        return {"success": True}


class LogoutView(AuthView):
    @operation("Sign out", allow=~Allow.NONE)
    def post(self, request: Request) -> Done:
        """Both tokens stop working at once."""
        sign_ins.sign_out(self.sign_in)
        cookies.clear_tokens(self.reply)
        return {"success": True}


class LogoutAllView(AuthView):
    @operation("Sign out on every device", allow=~Allow.TEMPORARY)
    def post(self, request: Request) -> Done:
        sign_ins.sign_out_everywhere(self.user, actor=self.user)
        cookies.clear_tokens(self.reply)
        return {"success": True}


class ForgotPasswordView(AuthView):
    @operation("Ask for a reset link", body=ForgotPassword, public=True, rate=limits.MAIL)
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        """The reply is the same whether or not the address has an account."""
        passwords.send_reset_link(body["email"])
        message = "If an account with that email exists, a password reset link has been sent."
        return {"success": True, "message": message}


class ResetPasswordView(AuthView):
    @operation(
        "Choose a password with a mailed token", body=ResetPassword, public=True, raises=[BadCode, PasswordReused]
    )
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        """Signs the account out on every device."""
        passwords.reset_by_link(body["code"], body["password"])
        message = "Password has been reset successfully. Please sign in with your new password."
        return {"success": True, "message": message}


class VerifyEmailView(AuthView):
    @operation("Confirm an address with a mailed token", query=VerifyEmail, status=302, public=True)
    def get(self, request: Request, query: dict[str, Any]) -> HttpResponseRedirect:
        """Redirects to `/sign-in` with `verified=true`, `error=token_expired` or `error=invalid_token`."""
        try:
            verification.verify_by_link(query["token"])
        except BadCode as error:
            return to_frontend("/sign-in", error="token_expired" if isinstance(error, CodeExpired) else "invalid_token")
        return to_frontend("/sign-in", verified="true")


class MeView(AuthView):
    @operation("Get the caller and their memberships", wording={AccountDeleted: Wire(404, "User not found")})
    def get(self, request: Request) -> Me:
        user = self.user
        return {
            "user": {**_person(user), "emailVerified": iso(user.email_verified_at), "createdAt": iso(user.created_at)},
            "memberships": claims.memberships_of(user),
        }


def _person(user: User) -> Person:
    return {
        "id": str(user.uuid),
        "name": user.name,
        "email": user.email,
        "role": claims.role_word(user),
        "image": absolute(user.avatar_url),
    }
