"""What a person has to do with, read along with their sign-in. It decides which links to draw, and grants nothing."""

from typing import NamedTuple
from uuid import UUID

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest

from accounts.authentication import sign_ins
from accounts.middleware import SignInMiddleware
from accounts.models import SignIn
from core.prepared import prepared
from institutions.models import Guardianship, MemberRole, Membership


class Roles(NamedTuple):
    is_member: bool = False
    has_card: bool = False
    teaches: bool = False
    is_guardian: bool = False


@prepared
def _with_ties(sign_in_id: UUID) -> QuerySet[SignIn]:
    memberships = Membership.objects.filter(user=OuterRef("user"))
    return sign_ins.with_user(sign_in_id).annotate(
        is_member=Exists(memberships.current()),
        has_card=Exists(memberships.live()),
        teaches=Exists(memberships.live().filter(role=MemberRole.TEACHER)),
        is_guardian=Exists(Guardianship.objects.current().filter(guardian=OuterRef("user"))),
    )


class SignInWithTiesMiddleware(SignInMiddleware):
    def look_up(self, request: HttpRequest) -> prepared[SignIn]:
        """Most writes, such as the player's reports, draw no page."""
        return _with_ties if request.method == "GET" else super().look_up(request)


def roles_of(request: HttpRequest) -> Roles:
    sign_in = getattr(request, "sign_in", None)
    if sign_in and not hasattr(sign_in, "is_member"):
        # This request is a write, or started the sign-in.
        sign_in = _with_ties.first(sign_in.pk)
    return Roles(*(getattr(sign_in, name) for name in Roles._fields)) if sign_in else Roles()
