"""A person's own profile, photo and password."""

import base64
import re
from datetime import date
from typing import Any, NotRequired, TypedDict
from uuid import UUID

from django.core.files.base import ContentFile
from django.db import transaction
from rest_framework import serializers
from rest_framework.request import Request

from accounts import profiles
from accounts.credentials import passwords
from accounts.errors import PasswordReused, WrongPassword
from accounts.models import User
from accounts.permissions import Allow
from institutions.members import memberships
from lms.api import fields
from lms.api.campus.envelope import CampusView, Message
from lms.api.campus.people import Capacity, Confirmed, Name, UserType, avatar_of, capacities, names
from lms.api.parsing import LargeJSONParser
from lms.api.views import operation


class ProfileChanges(serializers.Serializer):
    firstName = Name(required=False)
    lastName = Name(required=False)
    phone = fields.OptionalText(max_length=30)
    address = fields.OptionalText(max_length=500)
    department = fields.OptionalText(max_length=200)
    year = fields.OptionalText(max_length=100, help_text="A student's year of study.")
    dateOfBirth = fields.OptionalText(source="date_of_birth", help_text="`YYYY-MM-DD`. A time after it is ignored.")

    def validate_dateOfBirth(self, text: str) -> date | None:  # noqa: N802
        if not text:
            return None
        try:
            return date.fromisoformat(text.partition("T")[0])
        except ValueError:
            raise serializers.ValidationError("Date of birth must be in YYYY-MM-DD format") from None


class PasswordChange(Confirmed):
    currentPassword = fields.Password(source="current_password")
    newPassword = fields.NewPassword(source="password")


class Avatar(serializers.Serializer):
    avatar = fields.Text(help_text="A JPEG, PNG, WebP or GIF of up to 5 MB, as `data:image/…;base64,…`.")

    def validate_avatar(self, url: str) -> ContentFile:
        try:
            if prefix := re.match(r"data:image/[\w.+-]+;base64,", url, re.IGNORECASE):
                return ContentFile(base64.b64decode("".join(url[prefix.end() :].split()), validate=True))
        except ValueError:
            pass
        raise serializers.ValidationError("Avatar must be a base64 image data URL")


class Profile(TypedDict):
    firstName: str
    lastName: str
    studentId: NotRequired[str | None]
    year: NotRequired[str]
    lecturerId: NotRequired[str | None]
    role: NotRequired[str]
    title: NotRequired[str]
    specialization: NotRequired[str]
    department: str
    avatar: str
    phone: str
    address: str
    dateOfBirth: str | None
    universityName: str | None


class Account(TypedDict):
    id: UUID
    email: str | None
    userType: UserType
    status: str
    profile: Profile


class ProfileUpdated(Message):
    profile: Profile


class AvatarUpdated(Message):
    avatar: str


class OwnView(CampusView):
    section = "Profile"


class ProfileView(OwnView):
    @operation("Read my profile", allow=Allow.PASSWORD_CHANGE)
    def get(self, request: Request) -> Account:
        user, capacity = self.user, capacities(self.user)[0]
        return {
            "id": user.uuid,
            "email": user.email,
            "userType": capacity.user_type,
            "status": user.status if capacity.is_usable else "suspended",
            "profile": _profile(user, capacity),
        }

    @operation("Change my profile", body=ProfileChanges)
    def put(self, request: Request, body: dict[str, Any]) -> ProfileUpdated:
        """What is left out stays as it is."""
        user, capacity = self.user, capacities(self.user)[0]
        values: dict[str, Any] = {name: body[name] for name in ("phone", "address", "date_of_birth") if name in body}
        own = ["department", "year"] if capacity.user_type == "student" else ["department"]
        details = {name: body[name] for name in own if name in body}
        if "firstName" in body or "lastName" in body:
            values |= names(body.get("firstName", user.first_name), body.get("lastName", user.last_name))
        with transaction.atomic():
            profiles.update_profile(user, values, actor=user)
            if details and capacity.membership:
                memberships.update_member(capacity.membership, details, actor=user)
        return {"message": "Profile updated successfully", "profile": _profile(user, capacity)}


class PasswordView(OwnView):
    @operation(
        "Change my password",
        body=PasswordChange,
        allow=Allow.PASSWORD_CHANGE,
        rate="10/m",
        raises=[WrongPassword, PasswordReused],
    )
    def put(self, request: Request, body: dict[str, Any]) -> Message:
        """The last five passwords are refused. Every other sign-in ends."""
        passwords.change_password(self.user, body["current_password"], body["password"], keep=self.sign_in)
        return {"message": "Password changed successfully"}


class AvatarView(OwnView):
    parser_classes = [LargeJSONParser]

    @operation("Change my photo", body=Avatar)
    def put(self, request: Request, body: dict[str, Any]) -> AvatarUpdated:
        user = profiles.set_avatar(self.user, body["avatar"])
        return {"message": "Avatar updated successfully", "avatar": avatar_of(user)}


def _profile(user: User, capacity: Capacity) -> Profile:
    held = capacity.membership
    profile: Profile = {
        "firstName": user.first_name,
        "lastName": user.last_name,
        "department": held.department if held else "",
        "avatar": avatar_of(user),
        "phone": user.phone,
        "address": user.address,
        "dateOfBirth": user.date_of_birth.isoformat() if user.date_of_birth else None,
        "universityName": capacity.institution.name if capacity.institution else None,
    }
    if capacity.user_type == "student":
        profile["studentId"] = user.card_id
        profile["year"] = held.year if held else ""
    elif capacity.user_type == "lecturer":
        profile["lecturerId"] = user.card_id
        profile["role"] = profile["title"] = held.honorific if held else ""
        profile["specialization"] = held.specialization if held else ""
    return profile
