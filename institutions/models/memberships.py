from typing import Any, Self

from django.db import models
from django.db.models import Case, Exists, F, OuterRef, Q, Value, When
from django.utils.translation import gettext_lazy as _

from accounts.models import Reach, Status, User
from core.files import RandomName
from core.models import UUIDModel
from core.text import fold, one_line
from institutions.models.institutions import Institution, within_contract


class MemberRole(models.TextChoices):
    ADMIN = "admin", _("Admin")
    TEACHER = "teacher", _("Teacher")
    STUDENT = "student", _("Student")
    GUEST = "guest", _("Guest")
    #: Neither teaches nor administers, and has only their duties.
    OFFICE = "office", _("Office staff")


class Duty(models.TextChoices):
    """A part of the office's work. An admin has them all. Each value is a field of `Membership`."""

    STUDENTS = "manages_students", _("Students and admissions")
    MONEY = "manages_money", _("Money")
    ACADEMICS = "manages_academics", _("Academics")


class StudentStatus(models.TextChoices):
    ENROLLED = "enrolled", _("Enrolled")
    ON_LEAVE = "on_leave", _("On leave")
    SUSPENDED = "suspended", _("Suspended")
    WITHDRAWN = "withdrawn", _("Withdrawn")
    TRANSFERRED = "transferred", _("Transferred")
    GRADUATED = "graduated", _("Graduated")


#: These have the institution's courses, and their families its news.
IN_SCHOOL = [StudentStatus.ENROLLED, StudentStatus.ON_LEAVE]
LEFT = [StudentStatus.WITHDRAWN, StudentStatus.TRANSFERRED, StudentStatus.GRADUATED]
#: The roles that can be given a duty.
DUTY_ROLES = [MemberRole.TEACHER, MemberRole.OFFICE]
STAFF_ROLES = [*DUTY_ROLES, MemberRole.ADMIN]
_SWITCHED_OFF = [Status.INACTIVE, Status.SUSPENDED]


def enrollment_key(enrollment_id: str) -> str:
    """What makes two admission numbers or enrolment ids the same, so that a student who types "ab-7" finds "AB-7"."""
    return fold(one_line(enrollment_id))


class MemberState(models.TextChoices):
    """A membership and its account taken together, as an institution's lists show them."""

    ACTIVE = "active", _("Active")
    PENDING = "pending", _("Pending")
    SUSPENDED = "suspended", _("Suspended")


HONORIFICS = ["Prof", "Dr", "Mr", "Mrs", "Ms"]


class MembershipQuerySet(models.QuerySet["Membership"]):
    def not_ended(self) -> Self:
        """Those that their person has yet to accept too, so show an institution `person`, and never `user`."""
        return self.filter(ended_at=None)

    def current(self) -> Self:
        """Accepted and not ended, whatever its state: those whose accounts an institution may see."""
        return self.filter(ended_at=None, is_accepted=True)

    def in_force(self) -> Self:
        """Confirmed, active and not a guest's, at an active institution, accepted or not: what is given courses."""
        rows = self.filter(ended_at=None, is_confirmed=True, is_active=True, institution__is_active=True)
        return rows.exclude(role=MemberRole.GUEST)

    def live(self) -> Self:
        """In force and accepted: what gives a member their role's rights."""
        return self.in_force().filter(is_accepted=True)

    def entitling(self) -> Self:
        """In force, and within the institution's contract dates: what opens courses."""
        return self.in_force().filter(within_contract("institution__"))

    def awaiting_answer(self) -> Self:
        return self.not_ended().filter(is_accepted=False)

    def admins(self) -> Self:
        return self.live().filter(role=MemberRole.ADMIN)

    def with_duty(self, *duties: Duty) -> Self:
        """Admins, and those who have any of these duties. With none named, admins alone."""
        given = Q(*((duty.value, True) for duty in duties), _connector=Q.OR) & Q(role__in=DUTY_ROLES)
        return self.live().filter(Q(role=MemberRole.ADMIN) | given) if duties else self.admins()

    def students(self) -> Self:
        """Whatever their status, so those who have left too."""
        return self.filter(role=MemberRole.STUDENT)

    def with_status(self) -> Self:
        """Adds `Membership.status` as `student_status`."""
        return self.annotate(
            student_status=Case(
                When(ended_at__isnull=False, then=F("left_as")),
                When(Q(is_active=False) | Q(user__status__in=_SWITCHED_OFF), then=Value(StudentStatus.SUSPENDED.value)),
                When(is_on_leave=True, then=Value(StudentStatus.ON_LEAVE.value)),
                default=Value(StudentStatus.ENROLLED.value),
                output_field=models.CharField(),
            )
        )

    def having_status(self, *statuses: str) -> Self:
        rows: Any = self.students().with_status()
        return rows.filter(student_status__in=statuses)

    def with_state(self) -> Self:
        stopped = Q(is_active=False) | Q(user__status__in=_SWITCHED_OFF)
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

    manages_students = models.BooleanField(Duty.STUDENTS.label, default=False, db_default=False)
    manages_money = models.BooleanField(Duty.MONEY.label, default=False, db_default=False)
    manages_academics = models.BooleanField(Duty.ACADEMICS.label, default=False, db_default=False)

    admission_number = models.CharField(_("admission number"), max_length=100, blank=True, default="", db_default="")
    admission_key = models.TextField(editable=False, blank=True, default="", db_default="")
    roll_number = models.CharField(_("roll number"), max_length=20, blank=True, default="", db_default="")
    photo = models.ImageField(_("photo"), upload_to=RandomName("photos"), blank=True, default="", db_default="")
    is_on_leave = models.BooleanField(default=False, db_default=False, editable=False)
    #: The status while `ended_at` is set.
    left_as = models.CharField(
        max_length=12,
        choices=[(each.value, each.label) for each in LEFT],
        default=StudentStatus.WITHDRAWN.value,
        db_default=StudentStatus.WITHDRAWN.value,
        editable=False,
    )

    #: False while the owner of an account that the institution only named by its address has yet to agree.
    is_accepted = models.BooleanField(default=True, db_default=True, editable=False)
    #: What the institution's own file said. Until the person accepts, it is all that the institution sees.
    listed_name = models.CharField(max_length=255, blank=True, default="", db_default="", editable=False)
    listed_email = models.CharField(max_length=255, blank=True, default="", db_default="", editable=False)
    #: They said no. Only they, by their id, or a platform admin can undo that.
    has_declined = models.BooleanField(default=False, db_default=False, editable=False)
    #: A seat puts an account on registers and bills, so until they accept it is only kept for them.
    reserved_batches: "models.ManyToManyField[Any, Any]" = models.ManyToManyField(
        "Batch", related_name="reserved_for", editable=False
    )

    objects = MembershipQuerySet.as_manager()

    class Meta:
        verbose_name = _("member")
        verbose_name_plural = _("members")
        constraints = [
            models.UniqueConstraint(fields=["institution", "user"], name="one_membership_per_institution_and_person"),
            models.UniqueConstraint(
                fields=["institution", "admission_key"],
                condition=~Q(admission_key=""),
                name="one_student_per_institution_and_admission_number",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.person} ({self.institution})"

    def save(self, **kwargs: Any) -> None:
        self.normalize()
        super().save(**kwargs)

    def normalize(self) -> None:
        """`save` does this; call it yourself before a bulk write."""
        self.admission_key = enrollment_key(self.admission_number)

    @property
    def status(self) -> StudentStatus:
        """A student's one status. It is read from the fields that give access, so it cannot differ from them."""
        if self.ended_at:
            return StudentStatus(self.left_as)
        if not self.is_active or self.user.status in _SWITCHED_OFF:
            return StudentStatus.SUSPENDED
        return StudentStatus.ON_LEAVE if self.is_on_leave else StudentStatus.ENROLLED

    @property
    def duties(self) -> list[Duty]:
        given = [duty for duty in Duty if getattr(self, duty) and self.role in DUTY_ROLES]
        return list(Duty) if self.role == MemberRole.ADMIN else given

    @property
    def person(self) -> User:
        """The member as the institution may see them. It is for showing: operations take `user`."""
        if self.is_accepted:
            return self.user
        return User(pk=self.user_id, uuid=self.user.uuid, name=self.listed_name, email=self.listed_email or None)


def unaccepted(user: str = "user", institution: str = "institution") -> Exists:
    """A filter for rows whose person has not accepted their institution's link. Leave them out of what it sees."""
    return Exists(Membership.objects.filter(is_accepted=False, user=OuterRef(user), institution=OuterRef(institution)))


class StatusChange(UUIDModel):
    """A student's status from a day on. Before their first change they were enrolled."""

    membership = models.ForeignKey(Membership, models.CASCADE, related_name="status_changes")
    status = models.CharField(_("status"), max_length=12, choices=StudentStatus)
    day = models.DateField(_("day"))
    note = models.CharField(_("note"), max_length=300, blank=True)
    actor = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["created_at"]

    def __str__(self) -> str:
        return f"{self.get_status_display()} ({self.day})"


class StudentMembership(Membership):
    class Meta:
        proxy = True
        verbose_name = _("student")
        verbose_name_plural = _("students")


class StaffMembership(Membership):
    class Meta:
        proxy = True
        verbose_name = _("member of staff")
        verbose_name_plural = _("staff")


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
