"""The caller's own account."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from accounts import profiles
from accounts.credentials import passwords
from accounts.models import Gender, Role, User
from accounts.permissions import Allow
from core.errors import TooLarge
from lms.api import fields
from lms.api.mobile.envelope import UNPROCESSABLE, MobileView, Reply, done, moment, ok
from lms.api.views import operation
from lms.api.wire import absolute

USER_TYPES: dict[str, str] = {Role.PLATFORM_ADMIN: "admin", Role.TEACHER: "instructor"}


class Account(TypedDict):
    id: int
    name: str
    email: str | None
    user_type: str
    avatar: str | None
    phone: str | None
    gender: str | None
    bio: str | None
    email_verified_at: str | None


class OneAccount(TypedDict):
    user: Account


class Avatar(TypedDict):
    avatar_url: str | None


class PersonBody(serializers.Serializer):
    name = fields.Text(max_length=255)
    phone = fields.OptionalText(max_length=30)
    gender = fields.Choice(Gender.values, required=False, allow_null=True, allow_blank=True)

    def validate_gender(self, gender: str | None) -> str:
        return gender or ""


class ProfileBody(PersonBody):
    bio = fields.OptionalText(max_length=1000)


class ConfirmedPassword(serializers.Serializer):
    password = fields.NewPassword()
    password_confirmation = fields.Password()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.pop("password_confirmation") != attrs["password"]:
            raise serializers.ValidationError({"password": "The password confirmation does not match."})
        return attrs


class PasswordBody(ConfirmedPassword):
    current_password = fields.Password()


class AvatarBody(serializers.Serializer):
    avatar = serializers.FileField(help_text="JPEG, PNG, WebP or GIF, up to 5 MB.")


class ProfileView(MobileView):
    section = "Profile"

    @operation("Change my profile", body=ProfileBody)
    def put(self, request: Request, body: dict[str, Any]) -> Reply[OneAccount]:
        """A field that is left out keeps its value; null clears it."""
        return ok({"user": account(profiles.update_profile(self.user, body, actor=self.user))})


class AvatarView(MobileView):
    section = "Profile"

    @operation("Replace my photo", body=AvatarBody, wording={TooLarge: UNPROCESSABLE})
    def post(self, request: Request, body: dict[str, Any]) -> Reply[Avatar]:
        """The picture is scaled to 512 pixels and stored as WebP, without its metadata."""
        return ok({"avatar_url": absolute(profiles.set_avatar(self.user, body["avatar"]).avatar_url)})


class PasswordView(MobileView):
    section = "Profile"

    @operation("Change my password", body=PasswordBody, allow=Allow.PASSWORD_CHANGE)
    def put(self, request: Request, body: dict[str, Any]) -> Reply[None]:
        """Every other device is signed out."""
        passwords.change_password(self.user, body["current_password"], body["password"], keep=self.sign_in)
        return done("Password updated")


def account(user: User) -> Account:
    return {
        "id": user.pk,
        "name": user.name,
        "email": user.email,
        "user_type": USER_TYPES.get(user.role, "student"),
        "avatar": absolute(user.avatar_url),
        "phone": user.phone or None,
        "gender": user.gender or None,
        "bio": user.bio or None,
        "email_verified_at": moment(user.email_verified_at),
    }
