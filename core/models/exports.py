from datetime import timedelta
from typing import Self

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.files import RandomName
from core.models.base import UUIDModel
from core.models.jobs import Job

HOURS_KEPT = 24


class ExportQuerySet(models.QuerySet["Export"]):
    def current(self) -> Self:
        return self.filter(created_at__gt=timezone.now() - timedelta(hours=HOURS_KEPT))


class Export(UUIDModel):
    """An admin list that was too long to export during a request."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="exports")
    #: The list, as "app.model", and its filters, search and order.
    model_label = models.CharField(max_length=100)
    query_string = models.TextField(blank=True)
    #: What its owner's rights covered when the rows were read. See `ListExportMixin.scope_of`.
    scope = models.JSONField(default=list)
    filename = models.CharField(max_length=200)
    file = models.FileField(upload_to=RandomName("exports"), blank=True)
    job = models.ForeignKey(Job, models.SET_NULL, null=True, related_name="+")

    objects = ExportQuerySet.as_manager()

    class Meta:
        verbose_name = _("export")
        verbose_name_plural = _("exports")
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("admin:export", args=[self.pk])

    @property
    def has_failed(self) -> bool:
        return not self.file and (self.job is None or self.job.status == Job.Status.FAILED)
