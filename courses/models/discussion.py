"""What students and teachers write to each other: reviews of a course, and questions and answers under a lesson."""

from typing import ClassVar, Self, TypeVar

from django.core.validators import MaxLengthValidator, MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Count, Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from core.text import one_line
from courses.models.catalog import Course
from courses.models.content import Lesson
from courses.permissions import asked_in_batch_of

LONGEST_REVIEW = 2000
LONGEST_POST = 5000
P = TypeVar("P", bound="Post")


class PostQuerySet(models.QuerySet[P]):
    def shown(self) -> Self:
        return self.filter(hidden_at=None)


class Post(UUIDModel):
    author = models.ForeignKey(User, models.CASCADE, related_name="%(class)ss", verbose_name=_("author"))
    text = models.TextField(_("text"), validators=[MaxLengthValidator(LONGEST_POST)])
    hidden_at = models.DateTimeField(_("hidden"), null=True, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return Truncator(one_line(self.text)).chars(80)

    @property
    def byline(self) -> str:
        """Many students are children, and readers may be strangers, so a family name is cut to its first letter."""
        if self.author.deleted_at:
            return gettext("A former student")
        last = self.author.last_name
        return f"{self.author.first_name} {last[0]}.".strip() if last else self.author.name


class Review(Post):
    course = models.ForeignKey(Course, models.CASCADE, related_name="reviews", verbose_name=_("course"))
    rating = models.PositiveSmallIntegerField(_("stars"), validators=[MinValueValidator(1), MaxValueValidator(5)])
    text = models.TextField(_("text"), blank=True, validators=[MaxLengthValidator(LONGEST_REVIEW)])
    updated_at = models.DateTimeField(_("changed"), default=timezone.now)

    objects: ClassVar = PostQuerySet.as_manager()

    class Meta:
        verbose_name = _("review")
        verbose_name_plural = _("reviews")
        ordering = ["-created_at", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["author", "course"], name="one_review_per_student_and_course"),
            models.CheckConstraint(condition=Q(rating__range=(1, 5)), name="review_has_one_to_five_stars"),
        ]

    def __str__(self) -> str:
        return f"{self.author} ({self.course})"


class LessonPost(Post):
    #: Whether its author taught the course, or the batch of whoever asked, when they wrote it.
    by_teacher = models.BooleanField(_("by the teacher"), default=False)

    class Meta:
        abstract = True

    @property
    def byline(self) -> str:
        return self.author.name if self.by_teacher else super().byline


class LessonQuestionQuerySet(PostQuerySet["LessonQuestion"]):
    def taught_by(self, user: User) -> Self:
        if user.is_platform_admin:
            return self.all()
        in_batch = Q(asked_in_batch_of(user), lesson__course__in=Course.objects.published())
        return self.filter(Q(lesson__course__in=Course.objects.authored_by(user)) | in_batch)

    def unanswered(self) -> Self:
        return self.shown().filter(~_is_answered(), by_teacher=False)

    def with_answer_counts(self) -> Self:
        answers = Count("answers", filter=Q(answers__hidden_at=None))
        return self.annotate(answer_count=answers, is_answered=_is_answered()).order_by("-created_at", "pk")

    with_standing = with_answer_counts  # Its name in 1.0.


class LessonQuestion(LessonPost):
    lesson = models.ForeignKey(Lesson, models.CASCADE, related_name="asked", verbose_name=_("lesson"))

    objects = LessonQuestionQuerySet.as_manager()

    class Meta:
        verbose_name = _("lesson question")
        verbose_name_plural = _("lesson questions")

    def get_absolute_url(self) -> str:
        return reverse("lesson_question", args=[self.pk])


class LessonAnswer(LessonPost):
    question = models.ForeignKey(LessonQuestion, models.CASCADE, related_name="answers", verbose_name=_("question"))
    is_endorsed = models.BooleanField(_("marked as right by the teacher"), default=False)

    objects: ClassVar = PostQuerySet.as_manager()

    class Meta:
        verbose_name = _("answer")
        verbose_name_plural = _("answers")
        ordering = ["created_at", "pk"]

    def get_absolute_url(self) -> str:
        return f"{reverse('lesson_question', args=[self.question_id])}#answer-{self.pk}"


def _is_answered() -> Exists:
    """The teacher has answered, or has marked a student's answer as right."""
    settling = Q(by_teacher=True) | Q(is_endorsed=True)
    return Exists(LessonAnswer.objects.filter(settling, question=OuterRef("pk"), hidden_at=None))
