"""Which questions people miss."""

from typing import NamedTuple

from django.db.models import Count, Q

from accounts.models import User
from assessments.models import Answer, Attempt, Question, Quiz
from core.numbers import percent


class Misses(NamedTuple):
    question: Question
    missed: int
    asked: int

    @property
    def percent(self) -> int:
        return int(percent(self.missed, self.asked))


def misses_in(quiz: Quiz, *, viewer: User) -> list[Misses]:
    """In the quiz's order. Only first attempts count, so that one student's retries do not outweigh a class."""
    attempts = Attempt.objects.overseen_by(viewer).filter(quiz=quiz, number=1)
    answers = Answer.objects.filter(attempt__in=attempts.exclude(finished_at=None)).order_by().values_list("question")
    counted = answers.annotate(missed=Count("pk", filter=Q(is_right=False)), asked=Count("pk"))
    counts = {question_id: (missed, asked) for question_id, missed, asked in counted}
    return [Misses(question, *counts.get(question.pk, (0, 0))) for question in quiz.questions.all()]


def most_missed(misses: list[Misses]) -> list[Misses]:
    return sorted((each for each in misses if each.missed), key=lambda each: each.percent, reverse=True)
