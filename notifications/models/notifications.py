from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from notifications.models.choices import Channel

#: Whoever holds an account with an unproved address may not be the guardian that the school meant.
MAY_BE_SHOWN = (
    Q(about=None) | Q(about=F("recipient")) | Q(recipient__email=None) | ~Q(recipient__email_verified_at=None)
)


class NotificationQuerySet(models.QuerySet["Notification"]):
    def in_inbox(self) -> Self:
        return self.filter(MAY_BE_SHOWN, is_in_inbox=True)

    def unread(self) -> Self:
        return self.in_inbox().filter(read_at=None)

    def in_full(self) -> Self:
        return self.select_related("recipient", "institution", "about", "sender")


class Notification(UUIDModel):
    """Something that one person should know. It is worded when it is shown or sent."""

    recipient = models.ForeignKey(User, models.CASCADE, related_name="notifications", db_index=False)
    kind = models.CharField(max_length=40)
    values = models.JSONField(default=dict, blank=True, encoder=DjangoJSONEncoder)
    #: What happened. Its recipients are listed together.
    event = models.CharField(max_length=150, db_index=True)
    #: The event, and more where one person is told of it several times.
    key = models.CharField(max_length=200)
    institution = models.ForeignKey(
        "institutions.Institution", models.CASCADE, null=True, blank=True, related_name="+", db_index=False
    )
    #: The student whom it concerns.
    about = models.ForeignKey(User, models.CASCADE, null=True, blank=True, related_name="+")
    #: The ids of a guardian's other children whom it concerns.
    also_about = models.JSONField(default=list, blank=True)
    sender = models.ForeignKey(User, models.CASCADE, null=True, blank=True, related_name="+", db_index=False)
    is_urgent = models.BooleanField(default=False)
    #: A code or a link is not. Its row is only there to say what became of it.
    is_in_inbox = models.BooleanField(default=True)
    read_at = models.DateTimeField(null=True, blank=True)

    objects = NotificationQuerySet.as_manager()

    class Meta:
        ordering = ["-created_at", "id"]
        constraints = [models.UniqueConstraint(fields=["recipient", "key"], name="a_person_is_told_once")]
        indexes = [
            models.Index(fields=["recipient"], condition=Q(read_at=None, is_in_inbox=True), name="unread_by_recipient"),
            models.Index(fields=["sender", "-created_at"], name="notification_by_sender"),
            models.Index(fields=["institution", "-created_at"], name="notification_by_institution"),
        ]

    def __str__(self) -> str:
        return f"{self.kind} for user {self.recipient_id}"

    def get_absolute_url(self) -> str:
        return reverse("notification", args=[self.pk])

    @property
    def student_ids(self) -> list[int]:
        return [self.about_id, *self.also_about] if self.about_id else []

    @property
    def ward(self) -> User | None:
        """The student, if this is for someone else: their guardian, or staff."""
        return self.about if self.about_id not in (None, self.recipient_id) else None


class Delivery(UUIDModel):
    """One notification on one channel, and what became of it."""

    class Status(models.TextChoices):
        QUEUED = "queued", _("Queued")
        #: The provider took it.
        SENT = "sent", _("Sent")
        DELIVERED = "delivered", _("Delivered")
        FAILED = "failed", _("Failed")
        FILED = "filed", _("Only written to a file")

    notification = models.ForeignKey(Notification, models.CASCADE, related_name="deliveries", db_index=False)
    channel = models.CharField(max_length=10, choices=Channel)
    #: Where it went, or was last meant to go. Push has none.
    address = models.CharField(max_length=255, blank=True, db_index=True)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    #: Why it failed, or why it is still queued.
    reason = models.CharField(max_length=1000, blank=True)
    #: The address itself was refused, so the next message to it will be too.
    is_refused = models.BooleanField(default=False)
    #: When it was counted against its institution's monthly cap.
    charged_at = models.DateTimeField(null=True, blank=True)
    updated_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at", "channel"]
        constraints = [models.UniqueConstraint(fields=["notification", "channel"], name="one_delivery_per_channel")]

    def __str__(self) -> str:
        return f"{self.notification} by {self.channel}"
