"""What a person has to do with, in one query. It decides which links and panels to draw, and grants nothing."""

from typing import Any, NamedTuple

from django.db.models import Exists, QuerySet
from django.http import HttpRequest

from accounts.models import User
from core.prepared import prepared
from institutions.models import Guardianship, MemberRole, Membership


class Ties(NamedTuple):
    is_member: bool = False
    has_card: bool = False
    teaches: bool = False
    is_guardian: bool = False


def ties_of(request: HttpRequest) -> Ties:
    if "ties" not in vars(request):
        user = getattr(request, "user", None)
        row = _ties.first(user.pk) if isinstance(user, User) else None
        vars(request)["ties"] = Ties(*row or ())
    return vars(request)["ties"]


@prepared
def _ties(user_id: int) -> QuerySet[User, Any]:
    memberships = Membership.objects.filter(user=user_id)
    return User.objects.filter(pk=user_id).values_list(
        Exists(memberships.current()),
        Exists(memberships.live()),
        Exists(memberships.live().filter(role=MemberRole.TEACHER)),
        Exists(Guardianship.objects.current().filter(guardian=user_id)),
    )
