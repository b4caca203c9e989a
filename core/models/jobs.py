from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models.base import UUIDModel


class JobQuerySet(models.QuerySet["Job"]):
    def due(self) -> Self:
        """Waiting jobs whose time has come, and running ones whose lease has run out."""
        return self.filter(status__in=[Job.Status.WAITING, Job.Status.RUNNING], run_at__lte=timezone.now())


class Job(UUIDModel):
    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    kind = models.CharField(_("kind"), max_length=60)
    label = models.CharField(_("job"), max_length=200)
    payload = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    status = models.CharField(_("status"), max_length=10, choices=Status, default=Status.WAITING)
    # While the job runs this is the end of its lease, so one comparison finds both due and stalled jobs.
    run_at = models.DateTimeField(_("next try"), default=timezone.now)
    # The database's default serves an older release's processes, which go on queueing during an upgrade.
    is_urgent = models.BooleanField(_("urgent"), default=False, db_default=False)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    steps_done = models.PositiveIntegerField(default=0)
    steps_total = models.PositiveIntegerField(default=0)
    result = models.JSONField(null=True, encoder=DjangoJSONEncoder)
    error = models.TextField(_("last error"), blank=True)
    finished_at = models.DateTimeField(_("finished"), null=True)

    objects = JobQuerySet.as_manager()

    class Meta:
        verbose_name = _("background job")
        verbose_name_plural = _("background jobs")
        ordering = ["-created_at"]
        indexes = [
            models.Index(fields=["status", "run_at"], name="job_by_due_time"),
            models.Index(
                fields=["status", "run_at"], condition=models.Q(is_urgent=True), name="urgent_job_by_due_time"
            ),
            models.Index(fields=["-created_at"], name="job_by_time"),
        ]

    def __str__(self) -> str:
        return self.label
