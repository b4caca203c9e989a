from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.html import linebreaks
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core import validators
from core.files import RandomName
from core.markup import clean_html
from core.models import UUIDModel
from core.prepared import query_time
from institutions.models import Batch, Duty, Institution, MemberRole, Membership
from institutions.permissions import batches_attended_by, batches_taught_by, teaching_memberships

#: Either duty lets someone write to any batch, or to the whole institution.
ANNOUNCING = (Duty.STUDENTS, Duty.ACADEMICS)


class Urgency(models.TextChoices):
    LOW = "low", _("Low")
    REGULAR = "regular", _("Regular")
    HIGH = "high", _("Important")
    URGENT = "urgent", _("Urgent")


class Audience(models.TextChoices):
    STUDENTS = "students", _("Students")
    TEACHERS = "teachers", _("Teachers")
    ALL = "all", _("Students and teachers")


def _unexpired() -> Q:
    return Q(expires_at=None) | Q(expires_at__gt=query_time())


def _sent_to(batches: models.QuerySet[Batch]) -> Q:
    return Q(pk__in=Announcement.batches.through.objects.filter(batch__in=batches).values("announcement"))


class AnnouncementQuerySet(models.QuerySet["Announcement"]):
    def existing(self) -> Self:
        return self.filter(deleted_at=None)

    def active(self) -> Self:
        return self.filter(_unexpired())

    def expired(self) -> Self:
        return self.filter(expires_at__lte=timezone.now())

    def of_batch(self, batch: Batch) -> Self:
        """Sent to the batch by name, or to its whole institution."""
        everyone = Q(is_broadcast=True, institution=batch.institution_id)
        return self.filter(everyone | _sent_to(Batch.objects.filter(pk=batch.pk)))

    def for_students_of(self, institution: Institution, batches: models.QuerySet[Batch]) -> Self:
        reached = Q(is_broadcast=True) | _sent_to(batches)
        return self.existing().active().filter(reached, institution=institution).exclude(audience=Audience.TEACHERS)

    def addressed_to(self, user: User | int) -> Self:
        studies_at = Membership.objects.live().filter(user=user, role=MemberRole.STUDENT).values("institution")
        teaches_at = teaching_memberships(user).values("institution")
        as_student = Q(is_broadcast=True, institution__in=studies_at) | _sent_to(batches_attended_by(user))
        as_teacher = Q(is_broadcast=True, institution__in=teaches_at) | _sent_to(batches_taught_by(user))
        reached = (as_student & ~Q(audience=Audience.TEACHERS)) | (as_teacher & ~Q(audience=Audience.STUDENTS))
        return self.existing().active().filter(reached)

    def written_by(self, user: User) -> Self:
        return self.existing().filter(author=user, institution__in=teaching_memberships(user).values("institution"))

    def managed_by(self, user: User) -> Self:
        return self.existing().filter(institution__in=Institution.objects.managed_by(user, *ANNOUNCING))

    def visible_to(self, user: User) -> Self:
        """Its author and admins still see an announcement that has expired."""
        return self.addressed_to(user) | self.written_by(user) | self.managed_by(user)

    def unread_by(self, user: User | int) -> Self:
        return self.addressed_to(user).exclude(author=user).exclude(read_marks__user=user)

    def with_is_read(self, user: User) -> Self:
        read = Exists(AnnouncementRead.objects.filter(announcement=OuterRef("pk"), user=user))
        return self.annotate(is_read=Q(read) | Q(author=user))


class Announcement(UUIDModel):
    institution = models.ForeignKey(
        Institution, models.CASCADE, related_name="announcements", verbose_name=_("institution")
    )
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("author"))
    title = models.CharField(_("title"), max_length=200)
    body = models.TextField(_("message"), max_length=20_000)
    is_html = models.BooleanField(_("the message is HTML"), default=False)
    urgency = models.CharField(
        _("urgency"),
        max_length=10,
        choices=Urgency,
        default=Urgency.REGULAR,
        help_text=_("Important and urgent announcements are also sent by email."),
    )
    audience = models.CharField(_("audience"), max_length=10, choices=Audience, default=Audience.STUDENTS)
    batches = models.ManyToManyField(Batch, blank=True, related_name="announcements", verbose_name=_("batches"))
    is_broadcast = models.BooleanField(_("send to the whole institution"), default=False)
    is_pinned = models.BooleanField(_("pin to the top"), default=False)
    expires_at = models.DateTimeField(_("expires"), null=True, blank=True)
    deleted_at = models.DateTimeField(null=True, blank=True, editable=False)

    objects = AnnouncementQuerySet.as_manager()

    class Meta:
        verbose_name = _("announcement")
        verbose_name_plural = _("announcements")
        ordering = ["-is_pinned", "-created_at", "id"]

    def __str__(self) -> str:
        return self.title

    @property
    def html(self) -> SafeString:
        return clean_html(self.body) if self.is_html else SafeString(linebreaks(self.body, autoescape=True))

    @property
    def is_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= timezone.now()


class Attachment(UUIDModel):
    """Either a link to somewhere else or an upload, which only those who can see the announcement may fetch."""

    class Kind(models.TextChoices):
        IMAGE = "image", _("Image")
        AUDIO = "audio", _("Audio")
        VIDEO = "video", _("Video")
        DOCUMENT = "document", _("Document")

    announcement = models.ForeignKey(Announcement, models.CASCADE, related_name="attachments")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.DOCUMENT)
    url = models.URLField(_("link"), max_length=2000, blank=True, validators=[validators.web_url])
    file = models.FileField(_("file"), upload_to=RandomName("announcements"), blank=True)
    filename = models.CharField(_("name"), max_length=255, blank=True)
    mime_type = models.CharField(max_length=255, blank=True)
    size = models.PositiveBigIntegerField(null=True, blank=True)

    class Meta:
        verbose_name = _("attachment")
        verbose_name_plural = _("attachments")
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.filename or self.url

    def get_absolute_url(self) -> str:
        return self.url or reverse("announcement_attachment", args=[self.pk])


class AnnouncementReadQuerySet(models.QuerySet["AnnouncementRead"]):
    def visible_to(self, user: User) -> Self:
        """Who has read an announcement is for its author and admins to know."""
        overseen = Announcement.objects.written_by(user) | Announcement.objects.managed_by(user)
        return self.filter(Q(user=user) | Q(announcement__in=overseen))


class AnnouncementRead(models.Model):
    announcement = models.ForeignKey(Announcement, models.CASCADE, related_name="read_marks")
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    read_at = models.DateTimeField(default=timezone.now)

    objects = AnnouncementReadQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["announcement", "user"], name="one_read_mark_per_person")]

    def __str__(self) -> str:
        return f"{self.user} ({self.announcement})"
