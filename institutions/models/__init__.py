from institutions.models.batches import Batch, Seat
from institutions.models.institutions import EmailDomain, Institution, Plan
from institutions.models.memberships import MemberRole, Membership

__all__ = ["Batch", "EmailDomain", "Institution", "MemberRole", "Membership", "Plan", "Seat"]
