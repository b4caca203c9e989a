"""Signing in, a ward's first time too, and reset links."""

from datetime import timedelta
from typing import Any, Literal, NotRequired, TypedDict
from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request

from accounts import limits
from accounts.authentication import sign_ins
from accounts.credentials import codes, passwords
from accounts.errors import BadCode, BadCredentials, CodeExpired, NotAdmitted, PasswordReused, UsernameTaken
from accounts.models import Purpose, SignIn
from accounts.permissions import Allow
from institutions.students import credentials, wards
from institutions.students.credentials import BadTemporaryCredentials
from lms.api import claims, fields
from lms.api.contract import Wire
from lms.api.views import operation, said
from lms.api.ward.envelope import GivenAndTold, Told, WardView
from lms.api.ward.people import SignedInUser, signed_in_user

ACCESS_LIFETIME = timedelta(hours=1)


class Login(serializers.Serializer):
    username = fields.Text(max_length=255, help_text="A username, an email address, or a student or lecturer id.")
    password = fields.Password()
    otp = fields.Otp()


class TempLogin(serializers.Serializer):
    tempCode = fields.Text(source="code", max_length=255)
    password = fields.Password()
    otp = fields.Otp()


class ChangeTempPassword(serializers.Serializer):
    tempCode = fields.Text(source="code", max_length=255)
    newUsername = fields.Text(source="username", max_length=50)
    newPassword = fields.NewPassword(source="password")


class ForgotPassword(serializers.Serializer):
    email = fields.Email()


class ResetPassword(serializers.Serializer):
    token = fields.Text(max_length=255)
    newPassword = fields.NewPassword(source="password")


class Ward(TypedDict):
    id: UUID
    username: str | None
    firstName: str
    lastName: str
    email: str | None
    role: Literal["ORG_WARD"]
    isActive: bool


class SignedIn(TypedDict):
    token: str
    accessToken: str
    refreshToken: str
    expiresIn: int
    user: SignedInUser
    requiresPasswordChange: NotRequired[Literal[True]]


class TemporarySignIn(TypedDict):
    accessToken: str
    refreshToken: str
    expiresIn: int
    tokenType: Literal["Bearer"]
    user: Ward
    requiresPasswordChange: Literal[True]
    tempCode: str


class Validity(TypedDict):
    isValid: bool


class AuthView(WardView):
    section = "Signing in"


class LoginView(AuthView):
    @operation(
        "Sign in by username",
        body=Login,
        public=True,
        rate="",
        raises=[BadCredentials, NotAdmitted],
        wording={BadCredentials: said("Invalid username or password")},
    )
    def post(self, request: Request, body: dict[str, Any]) -> GivenAndTold[SignedIn]:
        """`token` and `accessToken` are the same. `POST /api/auth/refresh-token` renews them."""
        user = sign_ins.check_credentials(request._request, body["username"], body["password"])
        sign_in = sign_ins.start(user, SignIn.Kind.CLIENT, allow=Allow.PASSWORD_CHANGE, otp=body.get("otp", ""))
        shown = signed_in_user(user)
        token = claims.access_token(sign_in, ACCESS_LIFETIME, role=shown["role"])
        data: SignedIn = {
            "token": token,
            "accessToken": token,
            "refreshToken": sign_ins.first_refresh_token(sign_in),
            "expiresIn": int(ACCESS_LIFETIME.total_seconds()),
            "user": shown,
        }
        if user.must_change_password:
            data["requiresPasswordChange"] = True
        return {"success": True, "data": data, "message": "Login successful"}


class TempLoginView(AuthView):
    @operation(
        "Sign in with temporary credentials",
        body=TempLogin,
        public=True,
        rate="",
        raises=[BadTemporaryCredentials, NotAdmitted],
    )
    def post(self, request: Request, body: dict[str, Any]) -> GivenAndTold[TemporarySignIn]:
        """The token lasts an hour, and can do nothing but replace the credentials."""
        user = credentials.check(request._request, body["code"], body["password"])
        sign_in = sign_ins.start(
            user, SignIn.Kind.CLIENT, allow=Allow.PASSWORD_CHANGE, otp=body.get("otp", ""), temporary=True
        )
        data: TemporarySignIn = {
            "accessToken": claims.access_token(sign_in, ACCESS_LIFETIME, role="ORG_WARD"),
            "refreshToken": sign_ins.first_refresh_token(sign_in),
            "expiresIn": int(ACCESS_LIFETIME.total_seconds()),
            "tokenType": "Bearer",
            "user": {
                "id": user.uuid,
                "username": user.username,
                "firstName": user.first_name,
                "lastName": user.last_name,
                "email": user.email,
                "role": "ORG_WARD",
                "isActive": user.is_active,
            },
            "requiresPasswordChange": True,
            "tempCode": body["code"],
        }
        return {"success": True, "data": data, "message": "Login successful. Please change your password."}


class ChangeTempPasswordView(AuthView):
    @operation(
        "Replace temporary credentials",
        body=ChangeTempPassword,
        allow=Allow.TEMPORARY | Allow.PASSWORD_CHANGE,
        rate=limits.GUESS,
        raises=[UsernameTaken],
        wording={BadTemporaryCredentials: Wire(400)},
    )
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        """The enrolment becomes `ACTIVE`, and the temporary credentials and their token stop working."""
        wards.replace_credentials(self.user, credentials.code_digest(body["code"]), body["username"], body["password"])
        return {"success": True, "message": "Password changed successfully. Please login with your new credentials."}


class ForgotPasswordView(AuthView):
    @operation("Ask for a reset link", body=ForgotPassword, public=True, rate=limits.MAIL)
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        """The reply is the same whether or not the address has an account."""
        passwords.send_reset_link(body["email"])
        return {"success": True, "message": "If the email exists, a password reset link will be sent."}


class ResetPasswordView(AuthView):
    @operation(
        "Choose a password with a mailed token",
        body=ResetPassword,
        public=True,
        raises=[BadCode, PasswordReused],
        wording={CodeExpired: said("This reset token has expired. Please request a new one.")},
    )
    def post(self, request: Request, body: dict[str, Any]) -> Told:
        passwords.reset_by_link(body["token"], body["password"])
        return {"success": True, "message": "Password reset successfully"}


class ResetTokenView(AuthView):
    @operation("Check a reset token without using it", public=True)
    def get(self, request: Request, token: str) -> GivenAndTold[Validity]:
        try:
            codes.find_link(token, Purpose.RESET)
        except BadCode:
            return {"success": True, "data": {"isValid": False}, "message": "Token is invalid or expired"}
        return {"success": True, "data": {"isValid": True}, "message": "Token is valid"}
