from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from core.models import UUIDModel
from courses.models.content import Lesson


class BunnyVideo(UUIDModel):
    """What is known of a video in the Bunny Stream library. A lesson plays it by holding its address."""

    class Status(models.TextChoices):
        WAITING = "waiting", _("Waiting for its file")
        ENCODING = "encoding", _("Encoding")
        READY = "ready", _("Ready")
        FAILED = "failed", _("Failed")

    #: Bunny's id, once it has made the placeholder.
    guid = models.UUIDField(null=True)
    title = models.CharField(max_length=200)
    #: The lesson that will get this video when it is ready. Until then its students keep the one they had.
    meant_for = models.OneToOneField(Lesson, models.SET_NULL, null=True, related_name="upload")
    file_name = models.CharField(max_length=255, blank=True)
    #: Tells an interrupted upload's file, which resumes, from another file of the same name.
    file_stamp = models.CharField(max_length=60, blank=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.WAITING)
    percent_encoded = models.PositiveSmallIntegerField(default=0)
    duration = models.PositiveIntegerField(default=0)
    #: Why it failed, or why the last call about it did.
    problem = models.TextField(blank=True)
    changed_at = models.DateTimeField(default=timezone.now)
    #: Empty when there is nothing more to wait for.
    next_check_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["guid"], name="one_row_per_bunny_video")]

    def __str__(self) -> str:
        return self.title
