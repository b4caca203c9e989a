"""People as an admin lists them, each with a `listed_role` (a member's role) and a `listed_status`."""

from collections.abc import Collection
from typing import Any

from django.db.models import Case, CharField, F, OuterRef, QuerySet, Subquery, Value, When

from accounts.models import Role, Status, User
from institutions.models import Institution, MemberRole, Membership


def everyone() -> QuerySet[Any]:
    """Every account, by its headline role and its own status."""
    admins = When(role__in=[Role.PLATFORM_ADMIN, Role.INSTITUTION_ADMIN], then=Value(MemberRole.ADMIN.value))
    return User.objects.existing().annotate(listed_role=Case(admins, default=F("role")), listed_status=F("status"))


def members_of(institutions: Collection[Institution]) -> QuerySet[Any]:
    """These institutions' members, each listed by their oldest membership among them. Other memberships are ignored."""
    members = Membership.objects.current().filter(institution__in=institutions)
    own = members.filter(user=OuterRef("pk")).order_by("created_at")
    state = Case(
        When(is_active=False, then=Value(Status.INACTIVE.value)),
        When(is_confirmed=False, then=Value(Status.PENDING.value)),
        default=Value(Status.ACTIVE.value),
    )
    as_member = Subquery(own.annotate(state=state).values("state")[:1])
    people = User.objects.existing().filter(pk__in=members.values("user"))
    return people.annotate(
        listed_role=Subquery(own.values("role")[:1]),
        listed_status=Case(When(status=Status.ACTIVE, then=as_member), default=F("status"), output_field=CharField()),
    )
