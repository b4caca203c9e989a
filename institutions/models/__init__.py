from institutions.models.batches import Batch, Listing, Seat
from institutions.models.imports import ColumnChoices, Import, RefusedRow
from institutions.models.institutions import EmailDomain, Institution, Plan
from institutions.models.memberships import (
    AdminMembership,
    Duty,
    MemberRole,
    Membership,
    StaffMembership,
    StatusChange,
    StudentMembership,
    StudentStatus,
    TeacherMembership,
)
from institutions.models.rosters import StudentRecord
from institutions.models.wards import Guardianship, Relation, TemporaryCredential, WardEnrollment, WardStatus

__all__ = [
    "AdminMembership",
    "Batch",
    "ColumnChoices",
    "Duty",
    "EmailDomain",
    "Guardianship",
    "Import",
    "Institution",
    "Listing",
    "MemberRole",
    "Membership",
    "Plan",
    "RefusedRow",
    "Relation",
    "Seat",
    "StaffMembership",
    "StatusChange",
    "StudentMembership",
    "StudentRecord",
    "StudentStatus",
    "TeacherMembership",
    "TemporaryCredential",
    "WardEnrollment",
    "WardStatus",
]
