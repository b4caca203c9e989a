from datetime import date
from typing import Any, Self

from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db import models
from django.db.models import Case, Exists, ExpressionWrapper, OuterRef, Q, Subquery, When
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, Status, User
from core.models import UUIDModel
from core.phones import number_of
from core.text import name_key
from institutions.models.institutions import Institution
from institutions.models.memberships import IN_SCHOOL, Duty, Membership


def child_key(name: str, born: date) -> str:
    """With a guardian's address, this identifies a child who has no address of their own."""
    return f"{born.isoformat()} {name_key(name)}"[:400]


class Relation(models.TextChoices):
    MOTHER = "mother", _("Mother")
    FATHER = "father", _("Father")
    GUARDIAN = "guardian", _("Guardian")
    OTHER = "other", _("Other")


class WardStatus(models.TextChoices):
    PENDING = "pending", _("Pending")
    ACTIVE = "active", _("Active")
    INACTIVE = "inactive", _("Inactive")
    GRADUATED = "graduated", _("Graduated")
    TRANSFERRED = "transferred", _("Transferred")
    WITHDRAWN = "withdrawn", _("Withdrawn")


ATTENDING = [WardStatus.PENDING, WardStatus.ACTIVE]


def covers_own_courses() -> Exists:
    """A filter for links whose guardian also sees what the ward takes alone.

    An institution can name anyone, so it is only for an account that it made, and a guardian named before they left.
    """
    theirs = Membership.objects.filter(user=OuterRef("ward"), institution=OuterRef("institution"), owns_account=True)
    return Exists(theirs.filter(Q(ended_at=None) | Q(ended_at__gte=OuterRef("created_at"))))


class GuardianshipQuerySet(models.QuerySet["Guardianship"]):
    def current(self) -> Self:
        """Links to children who still have an account, whatever their status."""
        return self.filter(deleted_at=None, ward__deleted_at=None)

    def reachable(self) -> Self:
        """Those whose guardian may be told things. One who has never signed in may: the school gave the address."""
        return self.current().filter(
            institution__is_active=True,
            guardian__deleted_at=None,
            guardian__status__in=[Status.ACTIVE, Status.PENDING],
        )

    def with_place(self) -> Self:
        """Adds the child's `status`, their `grade_level` if they have a yearly enrolment, and `is_attending`.

        A child who has left or is suspended has a past and perhaps a debt, but no timetable or news.
        """
        theirs = {"institution": OuterRef("institution")}
        years = WardEnrollment.objects.existing().filter(student=OuterRef("ward"), **theirs).governing_first()
        member: Any = Membership.objects.students().filter(user=OuterRef("ward"), **theirs)
        attends = Q(Exists(member.having_status(*IN_SCHOOL)), institution__is_active=True)
        return self.annotate(
            grade_level=Subquery(years.values("grade_level")[:1]),
            status=Subquery(member.with_status().values("student_status")[:1]),
            is_attending=ExpressionWrapper(attends, models.BooleanField()),
        )

    def attending(self) -> Self:
        rows: Any = self.with_place()
        return rows.filter(is_attending=True)

    def by_phone(self) -> Self:
        """Those whose guardian signs in by a text or a slip.

        An admin can type any number and print any slip. So the account must have no other way in and no other rights,
        and all its children must be at one institution, under one number.
        """
        theirs = Guardianship.objects.filter(guardian=OuterRef("guardian"))
        return self.exclude(number="").filter(
            ~Exists(theirs.exclude(institution=OuterRef("institution"), number=OuterRef("number"))),
            ~Exists(Membership.objects.filter(user=OuterRef("guardian"))),
            guardian__email=None,
            guardian__username=None,
            guardian__card_id=None,
            guardian__password__startswith=UNUSABLE_PASSWORD_PREFIX,
            guardian__role=Role.STUDENT,
            guardian__courses_taught=None,
            guardian__deleted_at=None,
        )

    def held_by(self, user: User) -> Self:
        """The links that give this person a guardian's rights. One who has an address must have proved it."""
        if user.is_verified:
            return self.current().filter(guardian=user)
        return self.none() if user.email or user.username else self.current().by_phone().filter(guardian=user)


class Guardianship(UUIDModel):
    """One person's care of another.

    The guardian's account may be anyone's, so the name and phone that the institution knows are kept here: an admin
    who types a stranger's address neither reads nor changes their profile.
    """

    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="guardianships", verbose_name=_("institution")
    )
    guardian = models.ForeignKey(User, models.CASCADE, related_name="ward_links", db_index=False)
    ward = models.ForeignKey(User, models.CASCADE, related_name="guardian_links", verbose_name=_("ward"))
    relation = models.CharField(_("relation"), max_length=10, choices=Relation, default=Relation.GUARDIAN)
    first_name = models.CharField(_("first name"), max_length=100)
    last_name = models.CharField(_("last name"), max_length=150, blank=True)
    phone = models.CharField(_("phone"), max_length=30, blank=True)
    #: `phone` in international form, or empty if it cannot be read as a number. Only these are ever texted.
    number = models.CharField(max_length=16, blank=True, db_default="", db_index=True, editable=False)
    age = models.PositiveSmallIntegerField(_("age"), null=True, blank=True)
    #: A family is the students of one institution who share a paying guardian.
    is_payer = models.BooleanField(_("pays the fees"), default=False, db_default=False, editable=False)
    #: Set while the child's last yearly enrolment is deleted.
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = GuardianshipQuerySet.as_manager()

    class Meta:
        verbose_name = _("guardian")
        verbose_name_plural = _("guardians")
        constraints = [
            models.UniqueConstraint(
                fields=["guardian", "ward", "institution"], name="one_link_per_guardian_ward_and_institution"
            ),
            models.UniqueConstraint(
                fields=["ward", "institution"], condition=Q(is_payer=True), name="one_payer_per_ward_and_institution"
            ),
        ]

    def __str__(self) -> str:
        return self.name

    @property
    def name(self) -> str:
        return f"{self.first_name} {self.last_name}".strip()

    def read_phone(self, country: str) -> None:
        """Whatever sets `phone` calls this, with the institution's country."""
        self.number = number_of(self.phone, country)


class WardEnrollmentQuerySet(models.QuerySet["WardEnrollment"]):
    def existing(self) -> Self:
        return self.filter(deleted_at=None, student__deleted_at=None)

    def managed_by(self, user: User, *duties: Duty) -> Self:
        return self.existing().filter(institution__in=Institution.objects.managed_by(user, *duties))

    def governing_first(self, institution: Institution | None = None) -> Self:
        """The current year, then past ones from the latest, then future ones from the earliest.

        Name the institution if the rows are of one. Without it, a year turns by the site's day.
        """
        if institution:
            begun = Q(academic_year__lte=institution.academic_year())
        else:
            today = timezone.localdate()
            turned = Q(academic_year__startswith=str(today.year), institution__first_month__lte=today.month)
            begun = Q(academic_year__lt=str(today.year)) | turned
        return self.order_by(Case(When(begun, then="academic_year")).desc(nulls_last=True), "academic_year")


class WardEnrollment(UUIDModel):
    """A child's place at an institution for one academic year."""

    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="ward_enrollments", verbose_name=_("institution"), db_index=False
    )
    student = models.ForeignKey(User, models.CASCADE, related_name="ward_enrollments", verbose_name=_("student"))
    #: The guardian who is sent the child's credentials.
    guardianship = models.ForeignKey(
        Guardianship, models.CASCADE, related_name="enrollments", verbose_name=_("guardian")
    )
    #: As first enrolled, so that a child who edits their profile is still found by next year's file.
    child_key = models.CharField(max_length=400, editable=False)
    grade_level = models.CharField(_("grade"), max_length=50)
    academic_year = models.CharField(_("academic year"), max_length=9)
    status = models.CharField(_("status"), max_length=12, choices=WardStatus, default=WardStatus.PENDING)
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = WardEnrollmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("ward")
        verbose_name_plural = _("wards")
        indexes = [models.Index(fields=["institution", "child_key"], name="ward_by_name_and_birth")]
        constraints = [
            models.UniqueConstraint(
                fields=["student", "institution", "academic_year"],
                condition=Q(deleted_at=None),
                name="one_enrollment_per_ward_and_year",
            )
        ]

    def __str__(self) -> str:
        return f"{self.student} ({self.academic_year})"


class TemporaryCredential(models.Model):
    """The code and password that a guardian is mailed. Replacing them deletes the row."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="temporary_credential")
    code_digest = models.CharField(max_length=64, unique=True)
    password_digest = models.CharField(max_length=64)
    expires_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Temporary credentials of user {self.pk}"
