from datetime import datetime
from urllib.parse import quote

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from core import validators
from core.files import RandomName
from core.markup import MarkdownField
from core.models import UUIDModel
from courses.models.catalog import Course
from courses.video.bunny.addresses import as_stored, guid_in

FILES_PATH = "/learn/files/"


def link_or_course_file(address: str) -> None:
    if not address.startswith(FILES_PATH):
        validators.web_url(address)


def ordinary_year(moment: datetime) -> None:
    if not 2000 <= moment.year < 2200:
        raise ValidationError(_("Check the year."))


def video_address(address: str) -> None:
    if not guid_in(as_stored(address)):
        link_or_course_file(address)


def titled_links(value: object) -> None:
    if not isinstance(value, list) or not all(isinstance(link, dict) for link in value):
        raise ValidationError(_("Enter a list of resources, each with a title and an address."))
    for link in value:
        if not isinstance(link.get("url"), str) or not isinstance(link.get("title", ""), str):
            raise ValidationError(_("Each resource needs a title and an address."))
        link_or_course_file(link["url"])


class Released(UUIDModel):
    """A module or lesson that may open later than its course. Where several rules apply, the latest counts."""

    opens_at = models.DateTimeField(_("opens on"), null=True, blank=True, validators=[ordinary_year])
    opens_after_days = models.PositiveSmallIntegerField(
        _("opens after days"),
        null=True,
        blank=True,
        validators=[MaxValueValidator(3650)],
        help_text=_("Counted from each student's enrolment."),
    )

    class Meta:
        abstract = True


class Module(Released):
    course = models.ForeignKey(Course, models.CASCADE, related_name="modules", verbose_name=_("course"))
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(_("description"), max_length=2000, blank=True)
    order = models.PositiveIntegerField(_("position"), default=1)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        verbose_name = _("module")
        verbose_name_plural = _("modules")
        ordering = ["order", "created_at"]

    def __str__(self) -> str:
        return self.title


class LessonType(models.TextChoices):
    ARTICLE = "article", _("Article")
    VIDEO = "video", _("Video")


class Lesson(Released):
    #: Always its module's course: a lesson moves only within one.
    course = models.ForeignKey(Course, models.CASCADE, related_name="lessons", editable=False, verbose_name=_("course"))
    module = models.ForeignKey(Module, models.CASCADE, related_name="lessons", verbose_name=_("module"))
    title = models.CharField(_("title"), max_length=200)
    description = models.TextField(_("summary"), max_length=2000, blank=True)
    order = models.PositiveIntegerField(_("position"), default=1)
    type = models.CharField(_("kind"), max_length=10, choices=LessonType, default=LessonType.ARTICLE)
    is_free = models.BooleanField(_("free"), default=False)
    is_preview = models.BooleanField(_("free preview"), default=False)
    video_url = models.CharField(_("video address"), max_length=2000, blank=True, validators=[video_address])
    content = MarkdownField(_("text"), blank=True)
    duration = models.PositiveIntegerField(_("length in seconds"), default=0)
    notes = MarkdownField(_("notes"), blank=True)
    resources = models.JSONField(_("resources"), null=True, blank=True, validators=[titled_links])
    #: Each kind of work set on it, such as "quiz", and whether it must be passed.
    #: Written by `courses.progress.requirements`.
    work = models.JSONField(default=dict, blank=True, editable=False)
    updated_at = models.DateTimeField(auto_now=True)

    class Meta:
        verbose_name = _("lesson")
        verbose_name_plural = _("lessons")
        ordering = ["order", "created_at"]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("lesson", args=[self.course.slug, self.pk])


class CourseFile(UUIDModel):
    """A picture, video or download. It is as private as its lesson; with no lesson, as public as the course's page."""

    course = models.ForeignKey(Course, models.CASCADE, related_name="files")
    lesson = models.ForeignKey(Lesson, models.CASCADE, null=True, blank=True, related_name="files")
    name = models.CharField(_("name"), max_length=200)
    file = models.FileField(_("file"), upload_to=RandomName("courses"))

    class Meta:
        verbose_name = _("file")
        verbose_name_plural = _("files")
        ordering = ["created_at"]

    def __str__(self) -> str:
        return self.name

    @property
    def url(self) -> str:
        return f"{FILES_PATH}{self.pk}/{quote(self.name, safe='')}"
