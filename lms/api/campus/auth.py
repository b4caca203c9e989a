"""Signing in, renewing tokens and resetting a password by code."""

from datetime import timedelta
from typing import Any, NotRequired, TypedDict
from uuid import UUID

from rest_framework import serializers
from rest_framework.request import Request

from accounts import limits
from accounts.authentication import sign_ins, tokens
from accounts.credentials import passwords
from accounts.errors import AccountInactive, ApprovalPending, BadCode, BadCredentials, BadToken, NotAdmitted
from accounts.models import SignIn, User
from accounts.permissions import Allow, admit
from institutions.members import admins
from lms.api import fields
from lms.api.campus.envelope import CampusView, Message
from lms.api.campus.people import MEMBER_ROLES, Capacity, Confirmed, UserType, avatar_of, capacities
from lms.api.views import operation

ACCESS_LIFETIME = timedelta(hours=1)


class Login(serializers.Serializer):
    email = fields.Text(max_length=255, help_text="An email address, or a student or lecturer id.")
    password = fields.Password()
    otp = fields.Otp()
    userType = fields.Choice(list(MEMBER_ROLES))


class Refresh(serializers.Serializer):
    refreshToken = fields.Text(max_length=2000)


class ForgotPassword(serializers.Serializer):
    email = fields.Email()
    userType = fields.Choice(list(MEMBER_ROLES))


class ResetPassword(Confirmed):
    email = fields.Email()
    code = fields.Text(max_length=20)
    newPassword = fields.NewPassword(source="password")


class SignedInUser(TypedDict):
    id: UUID
    email: str | None
    userType: UserType
    name: str
    avatar: str
    studentId: NotRequired[str | None]
    lecturerId: NotRequired[str | None]
    role: NotRequired[str]
    title: NotRequired[str]
    institutionId: UUID | None
    universityName: str | None
    isFirstLogin: bool


class Tokens(TypedDict):
    accessToken: str
    refreshToken: str


class SignedIn(Tokens):
    message: str
    user: SignedInUser


class SigningInView(CampusView):
    section = "Signing in"


class LoginView(SigningInView):
    @operation("Sign in by email or id", body=Login, public=True, rate="", raises=[BadCredentials, NotAdmitted])
    def post(self, request: Request, body: dict[str, Any]) -> SignedIn:
        """While `isFirstLogin` is true, the token can only read the profile, change the password and log out."""
        user = sign_ins.check_credentials(request._request, body["email"], body["password"])
        if body["userType"] == "admin":
            # They may have verified their address on a page or through another contract.
            admins.settle_request(user)
        capacity = _capacity(user, body["userType"])
        sign_in = sign_ins.start(user, SignIn.Kind.CLIENT, allow=Allow.PASSWORD_CHANGE, otp=body.get("otp", ""))
        return {
            "message": "Login successful",
            "user": _signed_in_user(user, capacity),
            **_tokens(sign_in, sign_ins.first_refresh_token(sign_in), capacity.user_type),
        }


class RefreshView(SigningInView):
    @operation("Exchange a refresh token", body=Refresh, public=True, raises=[BadToken, NotAdmitted])
    def post(self, request: Request, body: dict[str, Any]) -> Tokens:
        """A refresh token works once."""
        token, _dot, user_type = body["refreshToken"].partition(".")
        return _tokens(*sign_ins.rotate(token, Allow.PASSWORD_CHANGE), user_type)


class LogoutView(SigningInView):
    @operation("Sign out", allow=Allow.PASSWORD_CHANGE)
    def post(self, request: Request) -> Message:
        sign_ins.sign_out(self.sign_in)
        return {"message": "Logged out successfully"}


class ForgotPasswordView(SigningInView):
    @operation("Mail a 6-digit reset code", body=ForgotPassword, public=True, rate=limits.MAIL)
    def post(self, request: Request, body: dict[str, Any]) -> Message:
        passwords.send_reset_code(body["email"])
        return {"message": "If an account with this email exists, a password reset code has been sent."}


class ResetPasswordView(SigningInView):
    @operation("Set a new password with the mailed code", body=ResetPassword, public=True, raises=[BadCode])
    def post(self, request: Request, body: dict[str, Any]) -> Message:
        passwords.reset_by_code(body["email"], body["code"], body["password"])
        return {"message": "Password reset successfully"}


def _capacity(user: User, user_type: UserType) -> Capacity:
    capacity = next((found for found in capacities(user) if found.user_type == user_type), None)
    if capacity is None:
        raise BadCredentials
    admit(user, Allow.PASSWORD_CHANGE)
    if not capacity.is_usable:
        raise AccountInactive
    if user_type == "admin" and capacity.membership and not capacity.membership.is_confirmed:
        raise ApprovalPending
    return capacity


def _tokens(sign_in: SignIn, refresh_token: str, wanted_type: str) -> Tokens:
    """Someone may sign in as other than their highest user type. The refresh token then carries their choice."""
    held = capacities(sign_in.user)
    highest = held[0].user_type
    user_type = next((each.user_type for each in held if each.is_usable and each.user_type == wanted_type), highest)
    return {
        "accessToken": tokens.access_token(sign_in, ACCESS_LIFETIME, userId=str(sign_in.user.uuid), userType=user_type),
        "refreshToken": refresh_token if user_type == highest else f"{refresh_token}.{user_type}",
    }


def _signed_in_user(user: User, capacity: Capacity) -> SignedInUser:
    institution = capacity.institution
    shown: SignedInUser = {
        "id": user.uuid,
        "email": user.email,
        "userType": capacity.user_type,
        "name": user.name,
        "avatar": avatar_of(user),
        "institutionId": institution.pk if institution else None,
        "universityName": institution.name if institution else None,
        "isFirstLogin": user.must_change_password,
    }
    if capacity.user_type == "student":
        shown["studentId"] = user.card_id
    elif capacity.user_type == "lecturer":
        shown["lecturerId"] = user.card_id
        shown["role"] = shown["title"] = capacity.membership.honorific if capacity.membership else ""
    return shown
