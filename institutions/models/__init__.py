from institutions.models.batches import Batch, Seat
from institutions.models.institutions import EmailDomain, Institution, Plan
from institutions.models.memberships import (
    AdminMembership,
    MemberRole,
    Membership,
    StudentMembership,
    TeacherMembership,
)

__all__ = [
    "AdminMembership",
    "Batch",
    "EmailDomain",
    "Institution",
    "MemberRole",
    "Membership",
    "Plan",
    "Seat",
    "StudentMembership",
    "TeacherMembership",
]
