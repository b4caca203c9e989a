"""What quizzes and assignments have in common."""

from decimal import Decimal
from typing import ClassVar

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from core.markup import MarkdownField
from core.models import UUIDModel
from core.numbers import round_half_up
from courses.models import Lesson


class LessonWork(UUIDModel):
    #: Its key in `Lesson.work`.
    kind: ClassVar[str]

    lesson = models.OneToOneField(Lesson, models.CASCADE, related_name="%(class)s", verbose_name=_("lesson"))
    title = models.CharField(_("title"), max_length=200)
    instructions = MarkdownField(_("instructions"), max_length=20_000, blank=True)
    pass_mark = models.PositiveSmallIntegerField(_("pass mark (%)"), default=60, validators=[MaxValueValidator(100)])
    is_required = models.BooleanField(_("must be passed"), default=False)
    is_published = models.BooleanField(_("shown to students"), default=True)

    class Meta:
        abstract = True
        constraints = [
            models.CheckConstraint(condition=Q(pass_mark__lte=100), name="%(class)s_pass_mark_is_a_percentage")
        ]

    def __str__(self) -> str:
        return self.title


class Result(UUIDModel):
    """One try by one student. It keeps what it was marked out of, so that a later edit changes no grade."""

    number = models.PositiveIntegerField()
    score = models.DecimalField(max_digits=8, decimal_places=2, null=True, blank=True)
    out_of = models.PositiveIntegerField()
    is_passed = models.BooleanField(default=False)

    class Meta:
        abstract = True
        ordering = ["number"]
        constraints = [
            models.CheckConstraint(
                condition=Q(score=None) | Q(score__gte=0, score__lte=F("out_of")), name="%(class)s_score_is_in_range"
            )
        ]

    @property
    def percent(self) -> Decimal | None:
        return None if self.score is None else round_half_up(self.score * 100 / self.out_of, 1)

    def award(self, score: Decimal, pass_mark: int) -> None:
        self.score, self.is_passed = score, score * 100 >= pass_mark * self.out_of
