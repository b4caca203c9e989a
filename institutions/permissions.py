"""Who runs an institution and its people's accounts, and who teaches or attends its batches."""

from collections.abc import Collection
from itertools import takewhile
from uuid import UUID

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.utils.translation import gettext as _

from accounts.models import Role, User
from accounts.permissions import Actor
from core.actors import SYSTEM
from core.errors import Forbidden
from core.lookups import fetch
from institutions.errors import InstitutionNotFound, NotOnYourself, NotYours
from institutions.models import Batch, Duty, Guardianship, Institution, MemberRole, Membership, Seat
from institutions.models.memberships import LEFT, STAFF_ROLES

#: In a small school the admin teaches too.
TEACHING_ROLES = [MemberRole.TEACHER, MemberRole.ADMIN]


def has_duty(actor: User, institution: Institution, *duties: Duty) -> bool:
    """Whether someone is an admin there, or has any of these duties."""
    return actor.is_platform_admin or actor.memberships.with_duty(*duties).filter(institution=institution).exists()


def require_duty(actor: Actor, institution: Institution, *duties: Duty) -> None:
    if actor is not SYSTEM and not has_duty(actor, institution, *duties):
        raise Forbidden


def duties_over(*roles: str) -> list[Duty]:
    """Students and guests are the office's to manage. Staff are an admin's alone."""
    return [Duty.STUDENTS] if set(roles) <= {MemberRole.STUDENT, MemberRole.GUEST} else []


def is_admin(actor: User, institution: Institution) -> bool:
    return has_duty(actor, institution)


def is_any_admin(actor: User) -> bool:
    return actor.is_platform_admin or actor.memberships.admins().exists()


def require_admin(actor: Actor, institution: Institution) -> None:
    require_duty(actor, institution)


def require_any_admin(actor: User) -> None:
    if not is_any_admin(actor):
        raise Forbidden


def require_someone_else(actor: Actor, user: User) -> None:
    """An institution's admin cannot demote, suspend or remove themselves. A platform admin may, unless the only one."""
    if actor == user and not user.is_platform_admin:
        raise NotOnYourself


def managed_ids(request: HttpRequest, *duties: Duty) -> list[UUID]:
    """Where this request's user is an admin, or has any of these duties."""
    posts = _office_posts(request)
    return [each.institution_id for each in posts if each.role == MemberRole.ADMIN or set(each.duties) & set(duties)]


def runs_a_school(request: HttpRequest) -> bool:
    if isinstance(request.user, User) and request.user.is_platform_admin:
        return Institution.objects.filter(is_school=True).exists()
    return any(each.institution.is_school for each in _office_posts(request))


def _office_posts(request: HttpRequest) -> list[Membership]:
    """Read once for each request."""
    if "office_posts" not in vars(request):
        posts = Membership.objects.with_duty(*Duty).filter(user=request.user.pk or 0)
        vars(request)["office_posts"] = list(posts.select_related("institution"))
    return vars(request)["office_posts"]


def is_admin_somewhere(request: HttpRequest, *duties: Duty) -> bool:
    """Or has any of these duties somewhere."""
    user = request.user
    return isinstance(user, User) and (user.is_platform_admin or bool(managed_ids(request, *duties)))


def institution_managed_by(actor: User, institution_id: UUID | str | None = None, *duties: Duty) -> Institution:
    """The institution that an admin acts for: the one named, else their oldest, else a platform admin's home one."""
    if institution_id:
        # Only a platform admin learns whether an institution exists.
        try:
            return fetch(Institution.objects.managed_by(actor, *duties), InstitutionNotFound, pk=institution_id)
        except InstitutionNotFound:
            if actor.is_platform_admin:
                raise
            raise Forbidden from None
    if actor.is_platform_admin:
        return Institution.objects.home()
    membership = actor.memberships.with_duty(*duties).select_related("institution").order_by("created_at").first()
    if membership is None:
        raise Forbidden
    return membership.institution


def controls_account(actor: User, user: User) -> bool:
    """Whether `actor` may change this account's email or status, or delete it, rather than only its membership."""
    if actor.is_platform_admin:
        return True
    owner = _sole_membership(user)
    if owner is None:
        return False
    return is_admin(actor, owner.institution) or (
        has_duty(actor, owner.institution, *duties_over(owner.role)) and not with_other_rights([user.pk])
    )


def with_other_rights(user_ids: Collection[int]) -> set[int]:
    """Those who are also guardians, teachers or staff. Whoever could change their address would gain those rights."""
    posts = Membership.objects.not_ended().filter(user=OuterRef("pk"), role__in=STAFF_ROLES)
    links = Guardianship.objects.current().filter(guardian=OuterRef("pk"))
    others = ~Q(role__in=[Role.STUDENT, Role.GUEST]) | Q(courses_taught__isnull=False) | Exists(posts) | Exists(links)
    return set(User.objects.filter(others, pk__in=user_ids).values_list("pk", flat=True))


def is_sole_membership(membership: Membership) -> bool:
    """Whether this membership's institution is the only one that controls the account."""
    return _sole_membership(membership.user) == membership


def require_control(actor: User, user: User) -> None:
    if controls_account(actor, user):
        return
    if (owner := _sole_membership(user)) and has_duty(actor, owner.institution, Duty.STUDENTS):
        raise NotYours(_("This is also the account of a guardian or a teacher, so only an admin can change it."))
    raise NotYours(_("This account is not your institution's alone, so only a platform admin can change it."))


def _sole_membership(user: User) -> Membership | None:
    if user.is_platform_admin or user.has_purchased:
        return None
    memberships = list(Membership.objects.current().filter(user=user, is_accepted=True).select_related("institution"))
    return memberships[0] if len(memberships) == 1 and memberships[0].owns_account else None


def teaching_memberships(user: User | int) -> QuerySet[Membership]:
    return Membership.objects.filter(user=user).live().filter(role__in=TEACHING_ROLES)


def batches_taught_by(user: User | int) -> QuerySet[Batch]:
    institutions = teaching_memberships(user).values("institution")
    return Batch.objects.existing().filter(timetable__teacher=user, institution__in=institutions)


def batches_attended_by(user: User | int) -> QuerySet[Batch]:
    institutions = Membership.objects.filter(user=user).live().values("institution")
    return Batch.objects.existing().filter(
        pk__in=Seat.objects.filter(student=user).open().values("batch"), institution__in=institutions
    )


def keeps_control(membership: Membership) -> bool:
    """Whether an account that the institution made is still its own when the member comes back.

    One that its owner has proved and gone on using is not, unless they were a ward when they left.
    """
    user = membership.user
    if not (membership.owns_account and user.is_active and user.is_verified):
        return membership.owns_account
    # `ended_at` may be backdated to before a guardian was typed in.
    leaving = takewhile(lambda change: change.status in LEFT, membership.status_changes.reverse())
    recorded_at = min((change.created_at for change in leaving), default=membership.ended_at)
    return membership.institution.guardianships.filter(ward=user, created_at__lte=recorded_at).exists()
