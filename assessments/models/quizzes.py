from collections.abc import Iterable
from datetime import timedelta
from typing import Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from assessments.models.base import LessonWork, Result
from assessments.models.questions import LONGEST_ANSWER, Posed
from assessments.permissions import overseen_by
from core.markup import plain_text, render_markdown
from core.requests import arrived_at
from core.text import one_line

#: An answer sent as the clock runs out still has to cross the network.
GRACE = timedelta(seconds=5)


class Reveal(models.TextChoices):
    WHEN_DONE = "when_done", _("Once the student has passed or used every attempt")
    EACH_ATTEMPT = "each_attempt", _("After each attempt")
    NEVER = "never", _("Never")


class QuizQuerySet(models.QuerySet["Quiz"]):
    def shown(self) -> Self:
        return self.filter(is_published=True, question_count__gt=0)


class Quiz(LessonWork):
    kind = "quiz"

    attempt_limit = models.PositiveSmallIntegerField(
        _("attempts allowed"), null=True, blank=True, validators=[MinValueValidator(1)]
    )
    minutes = models.PositiveSmallIntegerField(
        _("time limit in minutes"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(1440)]
    )
    shuffles_questions = models.BooleanField(_("shuffle the questions"), default=False)
    shuffles_choices = models.BooleanField(_("shuffle the choices"), default=True)
    reveal = models.CharField(_("show the answers"), max_length=12, choices=Reveal, default=Reveal.WHEN_DONE)
    question_count = models.PositiveIntegerField(_("questions"), default=0, editable=False)

    objects = QuizQuerySet.as_manager()

    class Meta(LessonWork.Meta):
        verbose_name = _("quiz")
        verbose_name_plural = _("quizzes")

    def get_absolute_url(self) -> str:
        return f"{self.lesson.get_absolute_url()}#quiz"


class Question(Posed):
    quiz = models.ForeignKey(Quiz, models.CASCADE, related_name="questions", verbose_name=_("quiz"))
    order = models.PositiveIntegerField(default=0)

    class Meta:
        verbose_name = _("question")
        verbose_name_plural = _("questions")
        ordering = ["order", "created_at"]

    def __str__(self) -> str:
        return Truncator(one_line(plain_text(render_markdown(self.text)))).chars(120) or self.text[:120]


class AttemptQuerySet(models.QuerySet["Attempt"]):
    def overseen_by(self, user: User) -> Self:
        return self.filter(overseen_by(user, "student", "quiz__lesson__course"))

    def overdue(self) -> Self:
        return self.filter(finished_at=None, deadline__lt=timezone.now() - GRACE)


class Attempt(Result):
    quiz = models.ForeignKey(Quiz, models.CASCADE, related_name="attempts", db_index=False)
    student = models.ForeignKey(User, models.CASCADE, related_name="quiz_attempts")
    deadline = models.DateTimeField(null=True, blank=True)
    finished_at = models.DateTimeField(null=True, blank=True)
    #: A teacher has left it out of the attempt limit, to allow one more. Its score still counts.
    is_excused = models.BooleanField(default=False)
    #: It was marked because its time was over, and not because the student submitted it.
    is_timed_out = models.BooleanField(default=False)

    objects = AttemptQuerySet.as_manager()

    class Meta(Result.Meta):
        verbose_name = _("attempt")
        verbose_name_plural = _("attempts")
        indexes = [models.Index(fields=["deadline"], condition=Q(finished_at=None), name="open_attempt_by_deadline")]
        constraints = [
            *Result.Meta.constraints,
            models.UniqueConstraint(fields=["quiz", "student", "number"], name="attempts_are_numbered_once"),
            models.UniqueConstraint(
                fields=["quiz", "student"], condition=Q(finished_at=None), name="one_open_attempt_per_student_and_quiz"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.student} ({self.quiz}, {self.number})"

    def get_absolute_url(self) -> str:
        return reverse("quiz_attempt", args=[self.pk])

    @property
    def is_overdue(self) -> bool:
        return not self.finished_at and self._is_too_late

    @property
    def takes_answers(self) -> bool:
        """Answers that came in time count, even if the attempt was marked while they waited their turn."""
        return (self.is_timed_out or not self.finished_at) and not self._is_too_late

    @property
    def _is_too_late(self) -> bool:
        return self.deadline is not None and self.deadline < arrived_at() - GRACE

    @property
    def ran_out_of_time(self) -> bool:
        return self.deadline is not None and self.finished_at == self.deadline

    @property
    def seconds_left(self) -> int | None:
        if self.finished_at or not self.deadline:
            return None
        return max(int((self.deadline - timezone.now()).total_seconds()), 0)


class Answer(Posed):
    """A student's answer, with a copy of the question as it was asked, so that editing the quiz changes no attempt."""

    attempt = models.ForeignKey(Attempt, models.CASCADE, related_name="answers", db_index=False)
    question = models.ForeignKey(Question, models.SET_NULL, null=True, related_name="answers")
    number = models.PositiveSmallIntegerField()
    chosen = models.JSONField(default=list, blank=True)
    typed = models.CharField(max_length=LONGEST_ANSWER, blank=True)
    is_right = models.BooleanField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [models.UniqueConstraint(fields=["attempt", "number"], name="one_answer_per_question_asked")]

    def __str__(self) -> str:
        return f"{self.attempt}: {self.number}"

    @property
    def as_text(self) -> str:
        return answer_text(self.chosen, self.typed)


def answer_text(chosen: Iterable[int], typed: str) -> str:
    """An answer as one string, for comparing. quiz.js makes the same."""
    return ",".join(map(str, sorted(set(chosen)))) or typed.strip()
