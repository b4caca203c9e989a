from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel


class Channel(models.TextChoices):
    EMAIL = "email", _("Email")
    PUSH = "push", _("Push")
    WHATSAPP = "whatsapp", _("WhatsApp")
    SMS = "sms", _("SMS")


FREE = [Channel.EMAIL, Channel.PUSH]
#: In the order in which they are tried.
PAID = [Channel.WHATSAPP, Channel.SMS]


class Topic(models.TextChoices):
    ABSENCES = "absences", _("Absences")
    ANNOUNCEMENTS = "announcements", _("Important announcements")
    CLASSES = "classes", _("Classes, holidays and moves")
    MESSAGES = "messages", _("Messages")
    MONEY = "money", _("Payments")
    COURSES = "courses", _("Marks, certificates and replies")
    SUMMARY = "summary", _("The weekly summary")


def usual_channels(topic: str) -> list[str]:
    return [*FREE] if topic in (Topic.COURSES, Topic.SUMMARY) else [*FREE, *PAID]


class Choice(models.Model):
    """The channels that a person has picked for a topic. Without a row, their institution's apply."""

    user = models.ForeignKey(User, models.CASCADE, related_name="notification_choices", db_index=False)
    topic = models.CharField(max_length=20, choices=Topic)
    channels = models.JSONField(default=list, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "topic"], name="one_choice_per_person_and_topic")]

    def __str__(self) -> str:
        return f"{self.topic} for user {self.user_id}"


class Policy(UUIDModel):
    """How an institution notifies. One without a row has these defaults."""

    institution = models.OneToOneField("institutions.Institution", models.CASCADE, related_name="+")
    #: Lists of channels, by topic. A topic that is missing has the usual ones.
    channels = models.JSONField(default=dict, blank=True)
    quiet_from = models.TimeField(_("quiet from"), null=True, blank=True)
    quiet_until = models.TimeField(_("quiet until"), null=True, blank=True)
    monthly_cap = models.PositiveIntegerField(_("paid messages a month"), null=True, blank=True, default=1000)

    class Meta:
        verbose_name = verbose_name_plural = _("notification settings")

    def __str__(self) -> str:
        return str(self.institution)

    def clean(self) -> None:
        if (self.quiet_from is None) != (self.quiet_until is None):
            raise ValidationError({"quiet_until": _("Give both the start and the end of quiet hours, or neither.")})
        if self.quiet_from is not None and self.quiet_from == self.quiet_until:
            raise ValidationError({"quiet_until": _("Quiet hours cannot last the whole day.")})

    def channels_for(self, topic: str) -> list[str]:
        return self.channels.get(topic, usual_channels(topic))

    def quiet_ends(self, moment: datetime, zone: ZoneInfo) -> datetime | None:
        """When the quiet hours that a moment falls in are over."""
        if self.quiet_from is None or self.quiet_until is None:
            return None
        local = moment.astimezone(zone)
        has_begun, is_not_over = local.time() >= self.quiet_from, local.time() < self.quiet_until
        is_overnight = self.quiet_from > self.quiet_until
        if not ((has_begun or is_not_over) if is_overnight else (has_begun and is_not_over)):
            return None
        day = local.date() + timedelta(days=0 if is_not_over else 1)
        return datetime.combine(day, self.quiet_until.replace(fold=local.fold), zone)


class PaidMonth(models.Model):
    """How many paid messages an institution has sent. It is a count of its own, since deliveries can be deleted."""

    institution = models.ForeignKey("institutions.Institution", models.CASCADE, related_name="+", db_index=False)
    first_day = models.DateField()
    count = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["institution", "first_day"], name="one_count_per_month")]

    def __str__(self) -> str:
        return f"{self.count} in {self.first_day:%Y-%m}"
