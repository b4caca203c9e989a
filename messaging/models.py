from typing import Self

from django.db import models
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import Role, User
from core.files import RandomName
from core.models import UUIDModel
from core.text import matching, search_words
from institutions.models import Duty, Guardianship, Institution, Membership
from institutions.permissions import teaching_memberships


def _with_admins_of_their_own() -> QuerySet[Institution]:
    admins = Membership.objects.admins().filter(user__in=User.objects.active())
    return Institution.objects.filter(is_home=False, pk__in=admins.values("institution"))


def office_of(institution: Institution) -> QuerySet[User]:
    """Who answers for an institution: its admins and reception, and platform admins if it has no admin of its own."""
    people = Q(pk__in=institution.memberships.with_duty(Duty.STUDENTS).values("user"))
    if not _with_admins_of_their_own().filter(pk=institution.pk).exists():
        people |= Q(role=Role.PLATFORM_ADMIN)
    return User.objects.active().filter(people)


def _as_family_or_teacher(user: User) -> Q:
    links = Guardianship.objects.held_by(user).filter(ward=OuterRef("student"), institution=OuterRef("institution"))
    as_guardian = Q(Exists(links), Q(guardian=None) | Q(guardian=user))
    as_teacher = Q(teacher=user, institution__in=teaching_memberships(user).values("institution"))
    return Q(student=user, guardian=None) | as_guardian | as_teacher


def _at_reception(user: User) -> Q:
    return Q(institution__in=user.memberships.with_duty(Duty.STUDENTS).values("institution"))


class ThreadQuerySet(models.QuerySet["Thread"]):
    def as_family_or_teacher(self, user: User) -> Self:
        """Those that a person can read without being an admin."""
        return self.filter(_as_family_or_teacher(user))

    def visible_to(self, user: User) -> Self:
        """An admin reads them all. The duty for students gives only those with the office."""
        managed = Q(institution__in=Institution.objects.managed_by(user))
        return self.filter(_as_family_or_teacher(user) | managed | Q(_at_reception(user), teacher=None))

    def listed_for(self, user: User) -> Self:
        """An admin's own list has the threads with the office, and not the others that they may read."""
        offices = _at_reception(user)
        if user.is_platform_admin:
            offices |= ~Q(institution__in=_with_admins_of_their_own())
        return self.filter(_as_family_or_teacher(user) | Q(offices, teacher=None))

    def with_is_read(self, user: User) -> Self:
        whole = Reading.objects.filter(thread=OuterRef("pk"), user=user, up_to__gte=OuterRef("length"))
        return self.annotate(is_read=Exists(whole))

    def in_full(self) -> Self:
        return self.select_related("institution", "student", "teacher", "guardian")

    def search(self, query: str) -> Self:
        """Each word is in the subject, a name or a message."""
        rows = self
        for word in search_words(query):
            said = Message.objects.filter(matching(word), thread=OuterRef("pk"))
            named = matching(word, "student__search_text") | matching(word, "teacher__search_text")
            rows = rows.filter(named | Q(Exists(said)))
        return rows


class Thread(UUIDModel):
    """Messages about one student, between one of their family and one teacher or the office."""

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="+", verbose_name=_("institution"))
    student = models.ForeignKey(User, models.CASCADE, related_name="+", verbose_name=_("student"))
    #: Empty in the student's own thread. It is the account and not the link, which an admin can hand to someone else.
    guardian = models.ForeignKey(User, models.CASCADE, null=True, blank=True, related_name="+")
    #: As the institution knows them. Their profile is not the institution's to read.
    guardian_name = models.CharField(_("guardian"), max_length=255, blank=True)
    #: Empty in a thread with the office.
    teacher = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    subject = models.CharField(_("subject"), max_length=120)
    #: The number of its last message.
    length = models.PositiveIntegerField(_("messages"), default=0)
    updated_at = models.DateTimeField(_("last message"), default=timezone.now)

    objects = ThreadQuerySet.as_manager()

    class Meta:
        verbose_name = _("thread")
        verbose_name_plural = _("message threads")
        ordering = ["-updated_at", "id"]

    def __str__(self) -> str:
        return self.subject

    def get_absolute_url(self) -> str:
        return reverse("message_thread", args=[self.pk])

    @property
    def family_member(self) -> User:
        return self.guardian or self.student

    @property
    def family_name(self) -> str:
        return self.guardian_name if self.guardian_id else self.student.name

    @property
    def school_name(self) -> str:
        return self.teacher.name if self.teacher else gettext("The office")


class Message(UUIDModel):
    thread = models.ForeignKey(Thread, models.CASCADE, related_name="messages", db_index=False)
    #: Its place in the thread, from 1.
    number = models.PositiveIntegerField()
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    is_from_school = models.BooleanField(_("from the school"))
    text = models.TextField(_("message"), max_length=5000)
    #: With the thread's subject and guardian.
    search_text = models.TextField(blank=True, editable=False)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["thread", "number"], name="one_message_per_place_in_thread")]

    def __str__(self) -> str:
        return f"Message {self.number} of thread {self.thread_id}"

    @property
    def byline(self) -> str:
        return self.author.name if self.is_from_school else self.thread.family_name


class Attachment(UUIDModel):
    message = models.ForeignKey(Message, models.CASCADE, related_name="attachments")
    file = models.FileField(_("file"), upload_to=RandomName("messages"))
    filename = models.CharField(_("name"), max_length=255)
    size = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["created_at", "id"]

    def __str__(self) -> str:
        return self.filename

    def get_absolute_url(self) -> str:
        return reverse("message_attachment", args=[self.pk])


class Reading(models.Model):
    """How far one person has read a thread."""

    thread = models.ForeignKey(Thread, models.CASCADE, related_name="readings", db_index=False)
    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    #: A message's number.
    up_to = models.PositiveIntegerField(_("messages read"), default=0)
    #: When their reading it as an admin was last put in the audit log.
    audited_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["thread", "user"], name="one_reading_per_thread_and_person")]

    def __str__(self) -> str:
        return f"Thread {self.thread_id} as read by user {self.user_id}"
