from typing import Any, Self

from django.db import models
from django.db.models import Count, Max

from accounts.models import User
from courses.models.catalog import Course
from courses.models.content import Lesson


def lessons_completed() -> Count:
    """Counts completed lessons among progress rows. Deleting a lesson deletes its rows, so none is stale."""
    return Count("completed_at")


class LessonProgressQuerySet(models.QuerySet["LessonProgress"]):
    def completed(self) -> Self:
        return self.exclude(completed_at=None)

    def totals_by(self, *fields: str) -> models.QuerySet["LessonProgress", Any]:
        """For each group, a tuple of these fields, then `completed` and `last_active_at`."""
        return self.values_list(*fields).annotate(completed=lessons_completed(), last_active_at=Max("updated_at"))


class LessonProgress(models.Model):
    user = models.ForeignKey(User, models.CASCADE, related_name="progress", db_index=False)
    lesson = models.ForeignKey(Lesson, models.CASCADE, related_name="progress")
    course = models.ForeignKey(Course, models.CASCADE, related_name="progress")
    watched_seconds = models.PositiveIntegerField(default=0)
    position_seconds = models.PositiveIntegerField(default=0)
    watch_count = models.PositiveIntegerField(default=0)
    completed_at = models.DateTimeField(null=True)
    updated_at = models.DateTimeField()

    objects = LessonProgressQuerySet.as_manager()

    class Meta:
        indexes = [models.Index(fields=["user", "course"], name="progress_by_student")]
        constraints = [
            models.UniqueConstraint(fields=["user", "lesson"], name="one_progress_row_per_student_and_lesson")
        ]

    def __str__(self) -> str:
        return f"{self.user} ({self.lesson})"

    @property
    def is_completed(self) -> bool:
        return self.completed_at is not None


class RequirementMet(models.Model):
    """A student has passed one kind of a lesson's work. The app that marks the work writes it."""

    user = models.ForeignKey(User, models.CASCADE, related_name="requirements_met", db_index=False)
    lesson = models.ForeignKey(Lesson, models.CASCADE, related_name="requirements_met")
    kind = models.CharField(max_length=20)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "lesson", "kind"], name="a_requirement_is_met_once")]

    def __str__(self) -> str:
        return f"{self.user} ({self.lesson}, {self.kind})"
