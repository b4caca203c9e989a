from typing import Self

from django.db import models
from django.db.models import Case, Q, Value, When
from django.utils.translation import gettext_lazy as _

from accounts.models import Reach, Status, User
from core.models import UUIDModel
from institutions.models.institutions import Institution, within_contract


class MemberRole(models.TextChoices):
    ADMIN = "admin", _("Admin")
    TEACHER = "teacher", _("Teacher")
    STUDENT = "student", _("Student")
    GUEST = "guest", _("Guest")


class MemberState(models.TextChoices):
    """A membership and its account taken together, as an institution's lists show them."""

    ACTIVE = "active", _("Active")
    PENDING = "pending", _("Pending")
    SUSPENDED = "suspended", _("Suspended")


HONORIFICS = ["Prof", "Dr", "Mr", "Mrs", "Ms"]


class MembershipQuerySet(models.QuerySet["Membership"]):
    def current(self) -> Self:
        """Not ended, whatever its state: what an institution lists."""
        return self.filter(ended_at=None)

    def live(self) -> Self:
        """Confirmed, active and not a guest's, at an active institution: what gives a member their role's rights."""
        rows = self.filter(ended_at=None, is_confirmed=True, is_active=True, institution__is_active=True)
        return rows.exclude(role=MemberRole.GUEST)

    def entitling(self) -> Self:
        """Live, and within the institution's contract dates: what opens courses."""
        return self.live().filter(within_contract("institution__"))

    def admins(self) -> Self:
        return self.live().filter(role=MemberRole.ADMIN)

    def with_state(self) -> Self:
        stopped = Q(is_active=False) | Q(user__status__in=[Status.INACTIVE, Status.SUSPENDED])
        unproven = Q(user__email_verified_at=None, user__unverified_reach=Reach.NOTHING)
        waiting = Q(is_confirmed=False) | Q(user__status=Status.PENDING) | unproven
        return self.annotate(
            state=Case(
                When(stopped, then=Value(MemberState.SUSPENDED.value)),
                When(waiting, then=Value(MemberState.PENDING.value)),
                default=Value(MemberState.ACTIVE.value),
            )
        )

    def admin_requests(self) -> Self:
        """Those who registered as admins, and have no rights yet."""
        return self.current().filter(role=MemberRole.ADMIN, is_confirmed=False)


class Membership(UUIDModel):
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="memberships", verbose_name=_("institution")
    )
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships", verbose_name=_("person"))
    role = models.CharField(_("role"), max_length=10, choices=MemberRole, default=MemberRole.STUDENT)
    is_confirmed = models.BooleanField(_("confirmed"), default=True)
    is_active = models.BooleanField(_("active"), default=True)
    #: The institution made the account, or took it in as a guest.
    owns_account = models.BooleanField(default=False, editable=False)
    ended_at = models.DateTimeField(_("left"), null=True, blank=True, editable=False)
    department = models.CharField(_("department"), max_length=200, blank=True)
    year = models.CharField(_("year of study"), max_length=100, blank=True)
    honorific = models.CharField(_("title"), max_length=10, blank=True)
    specialization = models.CharField(_("specialisation"), max_length=200, blank=True)

    objects = MembershipQuerySet.as_manager()

    class Meta:
        verbose_name = _("member")
        verbose_name_plural = _("members")
        constraints = [
            models.UniqueConstraint(fields=["institution", "user"], name="one_membership_per_institution_and_person")
        ]

    def __str__(self) -> str:
        return f"{self.user} ({self.institution})"


class StudentMembership(Membership):
    class Meta:
        proxy = True
        verbose_name = _("student")
        verbose_name_plural = _("students")


class TeacherMembership(Membership):
    class Meta:
        proxy = True
        verbose_name = _("teacher")
        verbose_name_plural = _("teachers")


class AdminMembership(Membership):
    class Meta:
        proxy = True
        verbose_name = _("admin")
        verbose_name_plural = _("admins")
