"""What a question asks, and what counts as right."""

from decimal import Decimal
from math import isfinite

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core import validators
from core.markup import MarkdownField
from core.models import UUIDModel
from core.text import one_line

MAX_CHOICES = 26
LONGEST_ANSWER = 500
LONGEST_TEXT = 10_000


class Kind(models.TextChoices):
    SINGLE = "single", _("Single choice")
    MULTIPLE = "multiple", _("Multiple choice")
    TRUE_FALSE = "true_false", _("True or false")
    SHORT_TEXT = "short_text", _("Short text")
    NUMERIC = "numeric", _("Number")


class Posed(UUIDModel):
    kind = models.CharField(_("kind"), max_length=10, choices=Kind, default=Kind.SINGLE)
    text = MarkdownField(_("question"), max_length=LONGEST_TEXT)
    points = models.PositiveSmallIntegerField(
        _("points"), default=1, validators=[MinValueValidator(1), MaxValueValidator(100)]
    )
    choices = models.JSONField(_("choices"), default=list, blank=True, validators=[validators.lines_of_text])
    #: Places in `options`, counted from 0.
    right_choices = models.JSONField(default=list, blank=True)
    accepted = models.JSONField(_("accepted answers"), default=list, blank=True, validators=[validators.lines_of_text])
    value = models.FloatField(_("right number"), null=True, blank=True)
    tolerance = models.FloatField(_("allowed error"), default=0, validators=[MinValueValidator(0)])
    explanation = MarkdownField(_("explanation"), max_length=LONGEST_TEXT, blank=True)

    class Meta:
        abstract = True

    def clean(self) -> None:
        if max(len(self.text), len(self.explanation)) > LONGEST_TEXT:
            message = _("A question and its explanation can each have up to %(length)d characters.")
            raise ValidationError(message % {"length": LONGEST_TEXT})
        if self.kind in (Kind.SINGLE, Kind.MULTIPLE):
            self._check_choices()
        elif self.kind == Kind.TRUE_FALSE and self.right_choices not in ([0], [1]):
            raise ValidationError(_("Say whether the statement is true or false."))
        elif self.kind == Kind.SHORT_TEXT:
            if not self.accepted:
                raise ValidationError({"accepted": _("Give at least one accepted answer.")})
            _check_lines("accepted", self.accepted)
        elif self.kind == Kind.NUMERIC and (self.value is None or not isfinite(self.value + self.tolerance)):
            raise ValidationError({"value": _("Give the right number.")})

    def _check_choices(self) -> None:
        _check_lines("choices", self.choices)
        if len(self.choices) < 2:
            raise ValidationError({"choices": _("Give at least two choices.")})
        if len(set(map(one_line, self.choices))) < len(self.choices):
            raise ValidationError({"choices": _("Two of the choices are the same.")})
        if not self.right_choices or not set(self.right_choices) <= set(range(len(self.choices))):
            raise ValidationError({"choices": _("Mark which choice is right.")})
        if self.kind == Kind.SINGLE and len(self.right_choices) > 1:
            raise ValidationError({"choices": _("Mark only one choice as right, or make this a multiple choice.")})

    @property
    def options(self) -> list[str]:
        """What there is to choose from. Empty where the answer is typed."""
        return [str(_("True")), str(_("False"))] if self.kind == Kind.TRUE_FALSE else self.choices

    @property
    def right_answers(self) -> list[str]:
        """The key, as it is shown."""
        if self.value is not None:
            return [" ± ".join(map(_figure, [self.value, self.tolerance] if self.tolerance else [self.value]))]
        return self.accepted or [self.options[place] for place in self.right_choices]


def _check_lines(field: str, lines: list[str]) -> None:
    if len(lines) > MAX_CHOICES or not all(0 < len(line.strip()) <= LONGEST_ANSWER for line in lines):
        message = _("Give at most %(count)d answers, each of 1 to %(length)d characters.")
        raise ValidationError({field: message % {"count": MAX_CHOICES, "length": LONGEST_ANSWER}})


def _figure(number: float) -> str:
    return str(Decimal(repr(number))).removesuffix(".0")
