"""A person as the ward contract sees them: one role, at one institution."""

from typing import Literal, TypedDict
from uuid import UUID

from accounts.models import Role, User
from institutions.models import Institution

WardRole = Literal["SUPER_ADMIN", "ORG_ADMIN", "ORG_WARD", "ORG_USER"]


class SignedInUser(TypedDict):
    id: UUID
    name: str
    email: str | None
    role: WardRole
    organizationId: UUID | None
    organizationSetupComplete: bool
    isActive: bool


def signed_in_user(user: User) -> SignedInUser:
    role, institution = _role_and_institution(user)
    return {
        "id": user.uuid,
        "name": user.name,
        "email": user.email,
        "role": role,
        "organizationId": institution,
        # An institution is whole as soon as it is made.
        "organizationSetupComplete": institution is not None,
        "isActive": user.is_active,
    }


def _role_and_institution(user: User) -> tuple[WardRole, UUID | None]:
    if user.is_platform_admin:
        return "SUPER_ADMIN", Institution.objects.filter(is_home=True).values_list("pk", flat=True).first()
    held = user.memberships.order_by("created_at")
    if admin := held.admins().first():
        return "ORG_ADMIN", admin.institution_id
    enrollments = user.ward_enrollments.existing().order_by("academic_year", "created_at")
    if user.role == Role.STUDENT and (latest := enrollments.last()):
        return "ORG_WARD", latest.institution_id
    return "ORG_USER", held.live().values_list("institution", flat=True).first()
