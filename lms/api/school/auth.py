"""Signing up as a guest, renewing and ending a sign-in, and one's own profile. Signing in is in `login`."""

from typing import Any, TypedDict
from uuid import UUID

from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts import limits, profiles
from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.errors import BadToken, EmailTaken, NotAdmitted, PasswordReused, WrongPassword
from accounts.models import User
from accounts.permissions import Allow
from core.errors import NotSignedIn
from lms.api import fields
from lms.api.school import login
from lms.api.school.envelope import SchoolView, Success, Told, success
from lms.api.school.roles import ROLE_NAMES, RoleDetails, RoleName, role_details
from lms.api.school.values import Mobile
from lms.api.views import operation
from lms.api.wire import iso
from scheduling import guests


class Profile(Serializer):
    name = fields.Text(max_length=255)
    mobile = Mobile()


class ProfileChanges(fields.Partial, Profile):
    pass


class NewAccount(Profile):
    email = fields.Email()
    password = fields.NewPassword()


class Register(NewAccount):
    name = fields.Text(min_length=2, max_length=255)


class Logout(Serializer):
    everywhere = fields.Boolean(default=False)


class ChangePassword(Serializer):
    currentPassword = fields.Password(source="current")
    newPassword = fields.NewPassword(source="password")


class Renewed(Told):
    token: str


class Account(TypedDict):
    id: UUID
    name: str
    email: str | None
    mobile: str
    status: str


class Me(Account):
    role: RoleDetails
    createdAt: str


class Updated(Account):
    role: RoleName


class AuthView(SchoolView):
    section = "Signing in"


class RegisterView(AuthView):
    @operation("Sign up as a guest", body=Register, status=201, public=True, rate=limits.SIGN_UP, raises=[EmailTaken])
    def post(self, request: Request, body: dict[str, Any]) -> login.SignedIn:
        """The guest is signed in, is mailed a link to confirm the address, and waits for the home institution."""
        return login.sign_in_as(self.reply, guests.sign_up_guest(**body), "Registration successful")


class RefreshView(AuthView):
    @operation("Renew the access token", public=True, raises=[NotSignedIn, NotAdmitted])
    def post(self, request: Request) -> Renewed:
        """A `refreshToken` cookie works once. One that comes back signs its owner out on every device."""
        if not (token := request.COOKIES.get(login.REFRESH_COOKIE)):
            raise NotSignedIn
        try:
            access = login.hand_out_tokens(self.reply, *sign_ins.rotate(token, login.ALLOWED_AT_SIGN_IN))
        except BadToken:
            login.clear_cookie(self.reply)
            raise
        return {"success": True, "message": "Token refreshed successfully", "token": access}


class LogoutView(AuthView):
    @operation("Sign out", body=Logout, allow=~Allow.TEMPORARY)
    def post(self, request: Request, body: dict[str, Any]) -> Success[None]:
        if body["everywhere"]:
            sign_ins.sign_out_everywhere(self.user, actor=self.user)
        else:
            sign_ins.sign_out(self.sign_in)
        login.clear_cookie(self.reply)
        return success(None, "Logged out successfully")


class MeView(AuthView):
    @operation("Get the caller", allow=Allow.PASSWORD_CHANGE)
    def get(self, request: Request) -> Success[Me]:
        user = self.user
        me: Me = {**_account(user), "role": role_details(user.role), "createdAt": iso(user.created_at)}
        return success(me)


class ProfileView(AuthView):
    @operation("Change one's name or mobile number", body=ProfileChanges)
    def patch(self, request: Request, body: dict[str, Any]) -> Success[Updated]:
        user = profiles.update_profile(self.user, body, actor=self.user)
        updated: Updated = {**_account(user), "role": ROLE_NAMES[user.role]}
        return success(updated, "Profile updated successfully")


class PasswordView(AuthView):
    @operation(
        "Change one's password",
        body=ChangePassword,
        allow=Allow.PASSWORD_CHANGE,
        rate=limits.GUESS,
        raises=[WrongPassword, PasswordReused],
    )
    def post(self, request: Request, body: dict[str, Any]) -> Success[None]:
        """Signs the account out on every device, this one too."""
        passwords.change_password(self.user, **body)
        login.clear_cookie(self.reply)
        return success(None, "Password changed. Please login again.")


def _account(user: User) -> Account:
    return {
        "id": user.uuid,
        "name": user.name,
        "email": user.email,
        "mobile": user.phone,
        "status": user.status.upper(),
    }
