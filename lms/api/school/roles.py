"""Roles as the school contract names them, with the permission codes from which clients build their menus.

The codes only describe: every operation checks the actor for itself.
"""

from typing import Literal, TypedDict
from uuid import UUID

from accounts.models import Role, User
from core.errors import Forbidden
from institutions.models import MemberRole

RoleName = Literal["ADMIN", "TEACHER", "STUDENT", "GUEST"]

MEMBER_ROLES = {role.name: role for role in MemberRole if role != MemberRole.OFFICE}
#: For both `Role` and `MemberRole`, whose values are the same except for admins.
ROLE_NAMES: dict[str, RoleName] = {
    MemberRole.ADMIN: "ADMIN",
    Role.PLATFORM_ADMIN: "ADMIN",
    Role.INSTITUTION_ADMIN: "ADMIN",
    Role.TEACHER: "TEACHER",
    Role.STUDENT: "STUDENT",
    Role.GUEST: "GUEST",
    # The contract has no duties, so office staff can do there what a guest can.
    Role.OFFICE: "GUEST",
}

_OWN_PROFILE = ["PROFILE:READ:OWN", "PROFILE:UPDATE:OWN"]
_ANNOUNCING = ["ANNOUNCEMENT:CREATE", "ANNOUNCEMENT:DELETE"]
PERMISSIONS: dict[RoleName, list[str]] = {
    "GUEST": _OWN_PROFILE,
    "STUDENT": ["BATCH:READ:OWN", "ATTENDANCE:READ:OWN", *_OWN_PROFILE],
    "TEACHER": [
        "BATCH:READ:UNDER_TEACHER",
        "BATCH:UPDATE:UNDER_TEACHER",
        "ATTENDANCE:CREATE:UNDER_TEACHER",
        "ATTENDANCE:READ:UNDER_TEACHER",
        "ATTENDANCE:UPDATE:UNDER_TEACHER",
        "HOLIDAY:READ:UNDER_BATCH",
        "HOLIDAY:DECLARE:UNDER_BATCH",
        "HOLIDAY:DELETE:UNDER_BATCH",
        "BATCH_REQUEST:READ:UNDER_TEACHER",
        "BATCH_REQUEST:REVIEW:AS_TEACHER",
        *_ANNOUNCING,
        *_OWN_PROFILE,
    ],
    "ADMIN": [
        "BATCH:CREATE",
        "BATCH:READ:ALL",
        "BATCH:UPDATE:ALL",
        "BATCH:DELETE",
        "ATTENDANCE:READ:ALL",
        "ATTENDANCE:UPDATE:ALL",
        "HOLIDAY:READ:ALL",
        "HOLIDAY:DECLARE:ALL",
        "HOLIDAY:APPROVE",
        "HOLIDAY:DELETE:ALL",
        "BATCH_REQUEST:READ:ALL",
        "BATCH_REQUEST:REVIEW:AS_ADMIN",
        "BATCH_REQUEST:ADMIN_REASSIGN",
        "USER:CREATE",
        "USER:READ:ALL",
        "USER:UPDATE",
        "USER:UPDATE_STATUS",
        "USER:DELETE",
        "USER:ASSIGN_ROLE",
        "USER:ASSIGN_BATCH",
        "USER:UPGRADE_GUEST",
        "SYSTEM_CONFIGURE",
        *_ANNOUNCING,
        *_OWN_PROFILE,
    ],
}


class SignedInUser(TypedDict):
    id: UUID
    name: str
    email: str | None
    mobile: str
    role: RoleName
    permissions: list[str]


def signed_in_user(user: User) -> SignedInUser:
    role = ROLE_NAMES[user.role]
    return {
        "id": user.uuid,
        "name": user.name,
        "email": user.email,
        "mobile": user.phone,
        "role": role,
        "permissions": PERMISSIONS[role],
    }


class RoleDetails(TypedDict):
    _id: RoleName
    name: RoleName
    permissions: list[str]


class Author(TypedDict):
    _id: UUID
    name: str
    role: RoleName


def role_details(role: str) -> RoleDetails:
    name = ROLE_NAMES[role]
    return {"_id": name, "name": name, "permissions": PERMISSIONS[name]}


def author(user: User) -> Author:
    return {"_id": user.uuid, "name": user.name, "role": ROLE_NAMES[user.role]}


def students_only(user: User) -> None:
    if user.role != Role.STUDENT and not user.memberships.live().filter(role=MemberRole.STUDENT).exists():
        raise Forbidden
