"""Who a person is, in the learning contract's words. Its replies and every access token carry these."""

import json
from datetime import timedelta
from typing import Any, Literal, TypedDict

from django.db.models import OuterRef, Subquery, UUIDField
from django.db.models.functions import Coalesce

from accounts.authentication import tokens
from accounts.models import Role, SignIn, User
from institutions.models import MemberRole, Seat
from institutions.seats import Reservation

ACCESS_LIFETIME = timedelta(minutes=15)
MEMBERSHIP_BYTES = 2200

RoleWord = Literal["PLATFORM_ADMIN", "INSTITUTION_ADMIN", "INSTRUCTOR", "STUDENT"]
ROLE_WORDS: dict[str, RoleWord] = {
    Role.PLATFORM_ADMIN: "PLATFORM_ADMIN",
    Role.INSTITUTION_ADMIN: "INSTITUTION_ADMIN",
    Role.TEACHER: "INSTRUCTOR",
    Role.OFFICE: "STUDENT",
    Role.STUDENT: "STUDENT",
    Role.GUEST: "STUDENT",
}


class MembershipInfo(TypedDict):
    organizationId: str
    organizationName: str
    role: Literal["ADMIN", "STUDENT"]
    isVerified: bool
    batchId: str | None


def role_word(user: User) -> RoleWord:
    return ROLE_WORDS[user.role]


def memberships_of(user: User) -> list[MembershipInfo]:
    """Current memberships, oldest first. Of several open seats in one institution, the oldest gives the batch."""
    seats = Seat.objects.open().filter(student=user, batch__institution=OuterRef("institution")).order_by("created_at")
    reserved = Reservation.objects.filter(membership=OuterRef("pk")).order_by("pk")
    first_batch = Coalesce(
        *(Subquery(each.values("batch")[:1]) for each in (seats, reserved)), output_field=UUIDField()
    )
    rows = user.memberships.not_ended().annotate(batch=first_batch).order_by("created_at")
    return [
        {
            "organizationId": str(institution_id),
            "organizationName": name,
            "role": "ADMIN" if role == MemberRole.ADMIN else "STUDENT",
            "isVerified": is_confirmed and role != MemberRole.GUEST,
            "batchId": str(batch) if batch else None,
        }
        for institution_id, name, role, is_confirmed, batch in rows.values_list(
            "institution", "institution__name", "role", "is_confirmed", "batch"
        )
    ]


def access_token(sign_in: SignIn, lifetime: timedelta = ACCESS_LIFETIME, **claims: Any) -> str:
    """A JWT with the learning contract's payload. Another contract's `claims` add to it, or replace parts of it."""
    user = sign_in.user
    payload = {
        "userId": str(user.uuid),
        "email": user.email,
        "role": role_word(user),
        # Browsers drop a cookie of over 4 KB, so a token lists only as many as are sure to fit.
        "memberships": _fitting(memberships_of(user)),
    }
    return tokens.access_token(sign_in, lifetime, **{**payload, **claims})


def _fitting(memberships: list[MembershipInfo]) -> list[MembershipInfo]:
    while len(json.dumps(memberships)) > MEMBERSHIP_BYTES:
        memberships = memberships[:-1]
    return memberships
