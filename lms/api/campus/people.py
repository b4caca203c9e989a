"""A person as the campus contract sees them: one user type, at one institution."""

from dataclasses import dataclass
from typing import Any, Literal

from rest_framework import serializers

from accounts.models import Role, User
from institutions.models import Institution, MemberRole, Membership
from lms.api import fields
from lms.api.wire import absolute

UserType = Literal["admin", "lecturer", "student"]

#: Highest first.
MEMBER_ROLES: dict[UserType, list[MemberRole]] = {
    "admin": [MemberRole.ADMIN],
    "lecturer": [MemberRole.TEACHER],
    "student": [MemberRole.STUDENT, MemberRole.GUEST],
}


@dataclass(frozen=True)
class Capacity:
    user_type: UserType
    institution: Institution | None = None
    membership: Membership | None = None

    @property
    def is_usable(self) -> bool:
        held = self.membership
        return held is None or (held.is_active and held.institution.is_active)


def capacities(user: User) -> list[Capacity]:
    """Each way in which this person can sign in: usable ones first, then the highest, then the oldest."""
    held = user.memberships.current().select_related("institution").order_by("created_at")
    found = [
        Capacity(user_type, membership.institution, membership)
        for user_type, roles in MEMBER_ROLES.items()
        for membership in held
        if membership.role in roles
    ]
    if user.is_platform_admin:
        found.insert(0, Capacity("admin", Institution.objects.filter(is_home=True).first()))
    elif not found:
        found.append(Capacity("lecturer" if user.role == Role.TEACHER else "student"))
    return sorted(found, key=lambda capacity: not capacity.is_usable)


def avatar_of(user: User) -> str:
    return absolute(user.avatar_url) or user.initials


def names(first: str, last: str) -> dict[str, str]:
    return {"name": f"{first} {last}".strip(), "family_name": last}


class Name(fields.Text):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(max_length=100, **kwargs)


class Confirmed(serializers.Serializer):
    """A body whose new password, with the source `password`, is typed twice."""

    confirmPassword = fields.Password()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.pop("confirmPassword") != attrs["password"]:
            raise serializers.ValidationError({"confirmPassword": "Passwords do not match"})
        return attrs
