from collections.abc import Collection
from typing import Any, Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from core.prepared import query_time
from courses.models.catalog import Course
from courses.models.progress import LessonProgress
from institutions.models import Batch, Institution, Membership


def unexpired() -> Q:
    return Q(expires_at=None) | Q(expires_at__gt=query_time())


class AccessPassQuerySet(models.QuerySet["AccessPass"]):
    def live(self) -> Self:
        return self.filter(unexpired(), withdrawn_at=None)


class AccessPass(UUIDModel):
    """Opens every published course, including those published later."""

    user = models.ForeignKey(User, models.CASCADE, related_name="passes", verbose_name=_("student"))
    expires_at = models.DateTimeField(_("ends"), null=True, blank=True)
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True, blank=True, editable=False)

    objects = AccessPassQuerySet.as_manager()

    class Meta:
        verbose_name = _("all-access pass")
        verbose_name_plural = _("all-access passes")

    def __str__(self) -> str:
        return str(self.user)


class Ground(models.TextChoices):
    OWN = "own", _("Individual")
    PASS = "pass", _("All-access pass")
    INSTITUTION = "institution", _("Institution")


class EnrollmentQuerySet(models.QuerySet["Enrollment"]):
    def kept(self) -> Self:
        """Not withdrawn, though it may have expired or lost its pass or membership."""
        return self.filter(withdrawn_at=None)

    def live(self) -> Self:
        """Kept, and giving access today: unexpired, or backed by a live pass or an entitling membership.

        `courses.access.rules` makes the same three checks, and must agree with this.
        """
        has_pass = Exists(AccessPass.objects.live().filter(user=OuterRef("user")))
        is_member = Exists(
            Membership.objects.entitling().filter(user=OuterRef("user"), institution=OuterRef("institution"))
        )
        return self.kept().filter(
            Q(unexpired(), ground=Ground.OWN)
            | Q(has_pass, ground=Ground.PASS)
            | Q(is_member, ground=Ground.INSTITUTION)
        )

    def with_progress(self) -> models.QuerySet[Any]:
        """Adds `lessons_completed` and `last_active_at`."""
        totals: Any = LessonProgress.objects.filter(user=OuterRef("user"), course=OuterRef("course")).totals_by("user")
        return self.annotate(
            lessons_completed=Coalesce(Subquery(totals.values("completed")), 0),
            last_active_at=Subquery(totals.values("last_active_at")),
        )


class Enrollment(UUIDModel):
    """A person's access to a course. There is a row for each `Ground`, so that losing one leaves the others."""

    user = models.ForeignKey(
        User, models.CASCADE, related_name="enrollments", db_index=False, verbose_name=_("student")
    )
    course = models.ForeignKey(Course, models.CASCADE, related_name="enrollments", verbose_name=_("course"))
    ground = models.CharField(_("access through"), max_length=12, choices=Ground, default=Ground.OWN)
    institution = models.ForeignKey(
        Institution, models.CASCADE, null=True, blank=True, related_name="enrollments", verbose_name=_("institution")
    )
    expires_at = models.DateTimeField(_("ends"), null=True, blank=True)
    withdrawn_at = models.DateTimeField(_("withdrawn"), null=True, blank=True)

    objects = EnrollmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("enrolment")
        verbose_name_plural = _("enrolments")
        indexes = [
            models.Index(fields=["user", "course"], name="enrollment_by_student"),
            models.Index(fields=["-created_at"], name="enrollment_by_time"),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["user", "course", "ground"],
                condition=Q(institution=None),
                name="one_individual_enrollment_per_ground",
            ),
            models.UniqueConstraint(fields=["user", "course", "institution"], name="one_enrollment_per_institution"),
            models.CheckConstraint(
                condition=Q(ground="institution", institution__isnull=False)
                | (~Q(ground="institution") & Q(institution=None)),
                name="institution_enrollment_names_its_institution",
            ),
        ]

    def __str__(self) -> str:
        return f"{self.user} ({self.course})"

    @property
    def is_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class CourseAssignmentQuerySet(models.QuerySet["CourseAssignment"]):
    def reaching(self, batches: Collection[Batch] | models.QuerySet[Any, Any]) -> Self:
        """Those made to one of these batches, or to a whole institution. The caller says which institution."""
        return self.filter(Q(batch=None) | Q(batch__in=batches))


class CourseAssignment(UUIDModel):
    """A course given to a whole institution, or to one of its batches."""

    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="assignments", verbose_name=_("institution")
    )
    batch = models.ForeignKey(
        Batch, models.CASCADE, null=True, blank=True, related_name="assignments", verbose_name=_("batch")
    )
    course = models.ForeignKey(Course, models.CASCADE, related_name="assignments", verbose_name=_("course"))

    objects = CourseAssignmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("assigned course")
        verbose_name_plural = _("assigned courses")
        constraints = [
            models.UniqueConstraint(
                fields=["institution", "course"], condition=Q(batch=None), name="one_assignment_per_institution"
            ),
            models.UniqueConstraint(fields=["batch", "course"], name="one_assignment_per_batch"),
        ]

    def __str__(self) -> str:
        return f"{self.course} ({self.batch or self.institution})"
