"""What a person is to the site's institutions and courses. It decides which links to show, and grants nothing."""

from typing import Any, NamedTuple

from django.db.models import BooleanField, Exists, ExpressionWrapper, Func, IntegerField, OuterRef, QuerySet, Subquery
from django.http import HttpRequest

from accounts.models import User
from core.prepared import prepared
from courses.permissions import is_teacher
from institutions.models import Duty, Guardianship, Membership
from notifications.models import Notification


class Roles(NamedTuple):
    is_member: bool = False
    has_card: bool = False
    teaches: bool = False
    is_guardian: bool = False
    #: An admin has them all.
    has_duty: bool = False
    #: Notifications. It is counted here so that the bell costs no query of its own.
    unread: int = 0


def roles_of(request: HttpRequest) -> Roles:
    """Read once for each request, and only if a page is rendered."""
    user = getattr(request, "user", None)
    if not isinstance(user, User):
        return Roles()
    if "roles" not in vars(request):
        vars(request)["roles"] = Roles(*_roles.first(user.pk) or ())
    return vars(request)["roles"]


@prepared
def _roles(user_id: int) -> QuerySet[User, Any]:
    memberships = Membership.objects.filter(user=OuterRef("pk"))
    unread = Notification.objects.unread().filter(recipient=OuterRef("pk")).order_by()
    return User.objects.filter(pk=user_id).values_list(
        Exists(memberships.not_ended()),
        Exists(memberships.live()),
        ExpressionWrapper(is_teacher(), BooleanField()),
        Exists(Guardianship.objects.current().filter(guardian=OuterRef("pk"))),
        Exists(memberships.with_duty(*Duty)),
        Subquery(unread.values(count=Func("pk", function="COUNT", output_field=IntegerField()))),
    )
