from datetime import datetime
from functools import cached_property
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from assessments.models.base import LessonWork, Result
from assessments.permissions import overseen_by
from core.files import RandomName
from courses.models import Enrollment

LONGEST_TEXT = 50_000
LONGEST_FEEDBACK = 10_000


class Accepts(models.TextChoices):
    EITHER = "either", _("Text, a file or both")
    TEXT = "text", _("Text")
    FILE = "file", _("A file")


class AssignmentQuerySet(models.QuerySet["Assignment"]):
    def shown(self) -> Self:
        return self.filter(is_published=True)


class Assignment(LessonWork):
    kind = "assignment"

    accepts = models.CharField(_("students hand in"), max_length=10, choices=Accepts, default=Accepts.EITHER)
    points = models.PositiveSmallIntegerField(
        _("marked out of"), default=10, validators=[MinValueValidator(1), MaxValueValidator(1000)]
    )
    due_at = models.DateTimeField(_("due"), null=True, blank=True)
    allows_resubmission = models.BooleanField(_("may be handed in again after marking"), default=True)

    objects = AssignmentQuerySet.as_manager()

    class Meta(LessonWork.Meta):
        verbose_name = _("assignment")
        verbose_name_plural = _("assignments")

    def get_absolute_url(self) -> str:
        return reverse("assignment", args=[self.pk])

    def due_for(self, enrolled_at: datetime | None) -> datetime | None:
        """The due date, which applies only to students who had enrolled by then."""
        return self.due_at if self.due_at and (enrolled_at or timezone.now()) < self.due_at else None


class SubmissionQuerySet(models.QuerySet["Submission"]):
    def waiting(self) -> Self:
        return self.filter(status=Submission.Status.WAITING)

    def markable_by(self, user: User) -> Self:
        return self.filter(overseen_by(user, "student", "assignment__lesson__course"))

    def visible_to(self, user: User) -> Self:
        return self.filter(student=user) | self.markable_by(user)

    def in_full(self) -> Self:
        return self.select_related("student", "marked_by", "assignment__lesson__course").with_enrolled_at()

    def with_enrolled_at(self) -> Self:
        """Saves `is_late` a query for each row."""
        theirs = Enrollment.objects.filter(user=OuterRef("student"), course=OuterRef("assignment__lesson__course"))
        return self.annotate(enrolled_at=Subquery(theirs.order_by("created_at").values("created_at")[:1]))


class Submission(Result):
    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting for a mark")
        REPLACED = "replaced", _("Replaced")
        MARKED = "marked", _("Marked")

    assignment = models.ForeignKey(Assignment, models.CASCADE, related_name="submissions", db_index=False)
    student = models.ForeignKey(User, models.CASCADE, related_name="submissions")
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    text = models.TextField(max_length=LONGEST_TEXT, blank=True)
    file = models.FileField(upload_to=RandomName("submissions"), blank=True)
    filename = models.CharField(max_length=200, blank=True)
    file_digest = models.CharField(max_length=64, blank=True)
    feedback = models.TextField(max_length=LONGEST_FEEDBACK, blank=True)
    marked_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    marked_at = models.DateTimeField(null=True, blank=True)
    #: The teacher allows one more submission, even if the assignment does not allow resubmission.
    is_reopened = models.BooleanField(default=False)

    objects = SubmissionQuerySet.as_manager()

    class Meta(Result.Meta):
        verbose_name = _("submission")
        verbose_name_plural = _("submissions")
        constraints = [
            *Result.Meta.constraints,
            models.UniqueConstraint(fields=["assignment", "student", "number"], name="submissions_are_numbered_once"),
            models.UniqueConstraint(
                fields=["assignment", "student"], condition=Q(status="waiting"), name="one_submission_waits_at_a_time"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.student} ({self.assignment}, {self.number})"

    @cached_property
    def enrolled_at(self) -> datetime | None:
        """When the student first enrolled in the course."""
        theirs = Enrollment.objects.filter(user=self.student_id, course__lessons=self.assignment.lesson_id)
        return theirs.order_by("created_at").values_list("created_at", flat=True).first()

    @property
    def due_at(self) -> datetime | None:
        return self.assignment.due_at and self.assignment.due_for(self.enrolled_at)

    @property
    def is_late(self) -> bool:
        """Compared with the assignment's current due date, so that extending the date clears the flag."""
        return self.due_at is not None and self.created_at > self.due_at
