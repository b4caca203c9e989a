"""Platform admins list people and change their role or status."""

from typing import Any, TypedDict

from django.db import transaction
from django.db.models import Count
from rest_framework import serializers
from rest_framework.request import Request

from accounts.errors import UserNotFound
from accounts.models import Role, Status, User
from accounts.permissions import require_platform_admin
from core.errors import Conflict
from core.lookups import fetch
from institutions.members import people
from institutions.models import Membership
from lms.api import fields
from lms.api.claims import ROLE_WORDS, RoleWord, role_word
from lms.api.learning.envelope import RawView
from lms.api.views import operation
from lms.api.wire import iso, page_of

ROLES = {word: Role(role) for role, word in ROLE_WORDS.items() if role not in (Role.GUEST, Role.OFFICE)}


class Account(TypedDict):
    id: str
    name: str
    email: str | None
    role: RoleWord
    isActive: bool


class Counts(TypedDict):
    organizationMembers: int


class ListedAccount(Account):
    emailVerified: str | None
    createdAt: str
    _count: Counts


class Pagination(TypedDict):
    page: int
    limit: int
    total: int
    totalPages: int


class Accounts(TypedDict):
    users: list[ListedAccount]
    pagination: Pagination


class OneAccount(TypedDict):
    user: Account


class UsersQuery(serializers.Serializer):
    page = fields.QueryNumber(default=1)
    limit = fields.QueryNumber(default=20, cut_to=100, help_text="More than 100 is cut to 100.")
    search = fields.Text(default="", allow_blank=True, max_length=200)


class UserChanges(serializers.Serializer):
    role = fields.Choice(ROLES, required=False)
    isActive = fields.Boolean(source="is_active", required=False)


class PeopleView(RawView):
    section = "Users"
    permit = require_platform_admin


class UsersView(PeopleView):
    @operation("List users", query=UsersQuery)
    def get(self, request: Request, query: dict[str, Any]) -> Accounts:
        rows = User.objects.existing().search(query["search"]).order_by("-created_at", "-pk")
        page = page_of(rows, query["page"], query["limit"])
        counts = dict(
            Membership.objects.not_ended().filter(user__in=page.rows).values_list("user").annotate(Count("pk"))
        )
        return {
            "users": [
                {
                    **_account(user),
                    "emailVerified": iso(user.email_verified_at),
                    "createdAt": iso(user.created_at),
                    "_count": {"organizationMembers": counts.get(user.pk, 0)},
                }
                for user in page.rows
            ],
            "pagination": {"page": page.number, "limit": page.size, "total": page.total, "totalPages": page.count},
        }


class UserView(PeopleView):
    @operation("Change a user's role, or switch them on or off", body=UserChanges, raises=[Conflict])
    def patch(self, request: Request, user_id: str, body: dict[str, Any]) -> OneAccount:
        """Either change signs the user out everywhere. The last platform admin cannot be removed."""
        user = fetch(User.objects.existing(), UserNotFound, uuid=user_id)
        with transaction.atomic():
            # Office staff are shown as students, so a client that sends that back means no change.
            if "role" in body and (user.role, body["role"]) != (Role.OFFICE, Role.STUDENT):
                people.change_role(user, body["role"], actor=self.user)
            if body.get("is_active", user.is_active) != user.is_active:
                people.change_status(user, Status.ACTIVE if body["is_active"] else Status.INACTIVE, actor=self.user)
        return {"user": _account(user)}


def _account(user: User) -> Account:
    return {
        "id": str(user.uuid),
        "name": user.name,
        "email": user.email,
        "role": role_word(user),
        "isActive": user.is_active,
    }
