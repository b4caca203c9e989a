"""Signing up, in and out on a device."""

from typing import Any, Literal, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from accounts import registration
from accounts.authentication import sign_ins
from accounts.credentials import passwords, verification
from accounts.errors import AccountInactive, BadCredentials
from accounts.models import Reach, SignIn, User
from accounts.permissions import Allow
from lms.api import claims, fields
from lms.api.mobile.envelope import MobileView, Reply, done, ok
from lms.api.mobile.profile import Account, ConfirmedPassword, PersonBody, account
from lms.api.views import operation


class SignedIn(TypedDict):
    user: Account
    token: str
    requires_email_verification: bool


class Verified(TypedDict):
    verified: Literal[True]


class EmailBody(serializers.Serializer):
    email = fields.Email()


class DeviceBody(EmailBody):
    device_id = fields.OptionalText(max_length=255, help_text="Signing in with it again replaces the earlier token.")


class LoginBody(DeviceBody):
    password = fields.Password()
    otp = fields.Otp()


class RegisterBody(PersonBody, DeviceBody, ConfirmedPassword):
    pass


class CodeBody(serializers.Serializer):
    code = fields.Text(min_length=6, max_length=6)


class AuthView(MobileView):
    section = "Authentication"
    allow = Allow.UNVERIFIED_ACCOUNT | Allow.PASSWORD_CHANGE

    def start(self, user: User, device_id: str, otp: str = "") -> SignedIn:
        sign_in = sign_ins.start(user, SignIn.Kind.DEVICE, allow=self.allow, otp=otp, device_id=device_id)
        return {
            "user": account(user),
            "token": claims.access_token(sign_in, sign_ins.LIFETIMES[SignIn.Kind.DEVICE]),
            "requires_email_verification": not user.is_verified and user.unverified_reach == Reach.ACCOUNT,
        }


class RegisterView(AuthView):
    @operation("Make an account", public=True, body=RegisterBody, status=201, rate="5/m")
    def post(self, request: Request, body: dict[str, Any]) -> Reply[SignedIn]:
        """A 6-digit code is mailed. Until it is entered, the token works under `auth/` only."""
        device_id = body.pop("device_id", "")
        return ok(self.start(registration.sign_up(reach=Reach.ACCOUNT, **body), device_id))


class LoginView(AuthView):
    @operation("Sign in", public=True, body=LoginBody, rate="100/m", raises=[BadCredentials, AccountInactive])
    def post(self, request: Request, body: dict[str, Any]) -> Reply[SignedIn]:
        """The token lasts 30 days. One account can be tried 5 times a minute from one network address."""
        user = sign_ins.check_credentials(request._request, body["email"], body["password"], rate="5/m")
        return ok(self.start(user, body.get("device_id", ""), body.get("otp", "")))


class VerifyView(AuthView):
    @operation("Verify my address with the mailed code", body=CodeBody)
    def post(self, request: Request, body: dict[str, Any]) -> Reply[Verified]:
        """A code lasts 15 minutes, and dies after 5 wrong tries."""
        verification.verify_by_code(self.user, body["code"])
        return ok({"verified": True})


class ResendView(AuthView):
    @operation("Mail me a new code", rate="6/m")
    def post(self, request: Request) -> Reply[None]:
        """It replaces the last one. An account gets at most 10 codes a day, and none once it is verified."""
        verification.send_code(self.user)
        return done("Verification code sent")


class ForgotPasswordView(AuthView):
    @operation("Mail a link to reset a password", public=True, body=EmailBody)
    def post(self, request: Request, body: dict[str, Any]) -> Reply[None]:
        passwords.send_reset_link(body["email"])
        return done("Reset link sent if email exists")


class LogoutView(AuthView):
    @operation("Sign out on this device")
    def post(self, request: Request) -> Reply[None]:
        sign_ins.sign_out(self.sign_in)
        return done("Logged out")


class MeView(AuthView):
    @operation("Read my account")
    def get(self, request: Request) -> Reply[Account]:
        return ok(account(self.user))
