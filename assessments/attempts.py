"""Taking a quiz. Each change holds the student's lock, so one student's attempts never overlap."""

import random
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from typing import NamedTuple

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor, require_self
from assessments import scoring
from assessments.completion import report_result
from assessments.errors import AlreadyPassed, AttemptClosed, NoAttemptsLeft, WorkNotFound
from assessments.models import Answer, Attempt, Kind, Posed, Question, Quiz, Reveal
from assessments.models.questions import LONGEST_ANSWER
from assessments.models.quizzes import answer_text
from assessments.permissions import require_overseer
from core import audit
from core.actors import SYSTEM
from core.edits import Edit
from core.errors import Conflict, Invalid, NotFound
from core.locks import lock
from core.models import AuditAction
from core.requests import arrived_at
from courses.access.rules import require_lesson
from courses.progress.recording import record_progress

ASKED = [field.name for field in Posed._meta.fields if field.editable]
_random = random.SystemRandom()


class Given(NamedTuple):
    chosen: Sequence[int] = ()
    typed: str = ""

    def edit(self, shown: Sequence[str]) -> Edit:
        return Edit(answer_text(self.chosen, self.typed), shown)


@dataclass(frozen=True)
class AttemptHistory:
    """One student's attempts at one quiz, and what they may do next."""

    quiz: Quiz
    attempts: list[Attempt]

    @property
    def current(self) -> Attempt | None:
        return next((attempt for attempt in self.attempts if not attempt.finished_at), None)

    @property
    def has_passed(self) -> bool:
        return any(attempt.is_passed for attempt in self.attempts)

    @property
    def attempts_left(self) -> int | None:
        if self.quiz.attempt_limit is None:
            return None
        return max(self.quiz.attempt_limit - sum(not attempt.is_excused for attempt in self.attempts), 0)

    @property
    def refusal(self) -> Conflict | None:
        """Why no further attempt can be started."""
        if self.has_passed and self.quiz.reveal == Reveal.WHEN_DONE:
            return AlreadyPassed()
        return NoAttemptsLeft() if self.attempts_left == 0 else None

    @property
    def needs_another(self) -> bool:
        return self.attempts_left == 0 and not (self.current or self.has_passed)

    @property
    def may_see_key(self) -> bool:
        """Whether the answer key may be shown.

        That includes right or wrong, which gives away a true-or-false answer.
        """
        if self.current or self.quiz.reveal == Reveal.NEVER:
            return False
        return self.quiz.reveal == Reveal.EACH_ATTEMPT or self.refusal is not None


def attempt_history(quiz: Quiz, student: User) -> AttemptHistory:
    """An attempt whose time has run out is marked first, so nobody waits for the periodic task."""
    attempts = list(quiz.attempts.filter(student=student))
    for attempt in attempts:
        close_if_overdue(attempt)
    return AttemptHistory(quiz, attempts)


@transaction.atomic
def start_attempt(quiz: Quiz, *, actor: User) -> Attempt:
    """A new attempt, or the one that is already under way."""
    record_progress(lock(actor), quiz.lesson)
    history = attempt_history(quiz, actor)
    if history.current:
        return history.current
    if history.refusal:
        raise history.refusal
    questions = list(quiz.questions.all())
    if not questions or not quiz.is_published:
        raise WorkNotFound
    if quiz.shuffles_questions:
        _random.shuffle(questions)
    attempt = quiz.attempts.create(
        student=actor,
        number=len(history.attempts) + 1,
        out_of=sum(question.points for question in questions),
        deadline=timezone.now() + timedelta(minutes=quiz.minutes) if quiz.minutes else None,
    )
    Answer.objects.bulk_create(_ask(attempt, number, question) for number, question in enumerate(questions, 1))
    return attempt


@transaction.atomic
def save_answers(
    attempt: Attempt, given: Mapping[int, Given], *, actor: User, shown: Mapping[int, Sequence[str]] | None = None
) -> list[int]:
    """Save answers, keyed by question number. Questions that are left out keep their answers.

    A page also says what it had `shown`. Answers that conflict are not saved, and their numbers are returned.
    """
    _take(attempt, actor)
    if not attempt.takes_answers:
        raise AttemptClosed
    answers = {answer.number: answer for answer in attempt.answers.all()}
    changed, conflicts = [], []
    for number, each in given.items():
        if (answer := answers.get(number)) is None:
            raise Invalid(_("This attempt has no question %(number)d.") % {"number": number}, "answers")
        chosen, typed, edit = sorted(set(each.chosen)), each.typed.strip(), each.edit((shown or {}).get(number, ()))
        _check_fit(answer, chosen, typed)
        if edit.conflicts_with(answer.as_text):
            conflicts.append(number)
        elif edit.is_touched and (answer.chosen, answer.typed) != (chosen, typed):
            answer.chosen, answer.typed = chosen, typed
            changed.append(answer)
    Answer.objects.bulk_update(changed, ["chosen", "typed"])
    if changed and attempt.finished_at:
        _finish(attempt, SYSTEM)
    return conflicts


@transaction.atomic
def submit_attempt(attempt: Attempt, *, actor: User) -> Attempt:
    """Mark the saved answers. Submitting again changes nothing."""
    _take(attempt, actor)
    if attempt.finished_at:
        return attempt
    if attempt.seconds_left != 0:
        for answer in attempt.answers.filter(kind=Kind.NUMERIC).exclude(typed=""):
            if not scoring.readings(answer.typed):
                message = _("Question %(number)d needs a number, without words or units.")
                raise Invalid(message % {"number": answer.number}, "answers")
    _finish(attempt, actor)
    return attempt


def close_if_overdue(attempt: Attempt) -> None:
    if attempt.is_overdue:
        with transaction.atomic():
            lock(attempt.student)
            if not lock(attempt).finished_at:
                attempt.is_timed_out = True
                _finish(attempt, SYSTEM)


def close_all_overdue() -> None:
    for attempt in Attempt.objects.overdue():
        # The quiz may have been deleted since the attempts were listed.
        with suppress(NotFound):
            close_if_overdue(attempt)


@transaction.atomic
def allow_another_attempt(quiz: Quiz, student: User, *, actor: User) -> None:
    require_overseer(actor, student, quiz.lesson.course_id)
    history = attempt_history(quiz, lock(student))
    if not history.needs_another:
        raise Conflict(_("This student is not waiting for another attempt."))
    counted = [attempt.pk for attempt in history.attempts if not attempt.is_excused]
    # The limit may have been lowered since, leaving more than one to excuse.
    quiz.attempts.filter(pk__in=counted[(quiz.attempt_limit or 1) - 1 :]).update(is_excused=True)
    audit.record(
        AuditAction.QUIZ_ATTEMPT_ALLOWED, f"{student} was allowed another attempt at {quiz}", actor=actor, target=quiz
    )


def _ask(attempt: Attempt, number: int, question: Question) -> Answer:
    asked = {name: getattr(question, name) for name in ASKED}
    if attempt.quiz.shuffles_choices and question.choices:
        places = _random.sample(range(len(question.choices)), len(question.choices))
        asked["choices"] = [question.choices[place] for place in places]
        asked["right_choices"] = sorted(map(places.index, question.right_choices))
    return Answer(attempt=attempt, question=question, number=number, **asked)


def _take(attempt: Attempt, actor: User) -> None:
    require_self(actor, attempt.student_id)
    require_lesson(lock(actor), attempt.quiz.lesson)
    lock(attempt)


def _check_fit(answer: Answer, chosen: list[int], typed: str) -> None:
    fault = ""
    if not set(chosen) <= set(range(len(answer.options))):
        fault = _("Question %(number)d has no such choice.")
    elif len(chosen) > 1 and answer.kind != Kind.MULTIPLE:
        fault = _("Question %(number)d takes one choice.")
    elif typed and answer.options:
        fault = _("Question %(number)d is answered by choosing, not by typing.")
    elif len(typed) > LONGEST_ANSWER or "\x00" in typed:
        fault = _("Question %(number)d takes up to %(length)d characters of plain text.")
    if fault:
        raise Invalid(fault % {"number": answer.number, "length": LONGEST_ANSWER}, "answers")


def _finish(attempt: Attempt, actor: Actor) -> None:
    right = [answer for answer in attempt.answers.all() if scoring.is_right(answer)]
    attempt.answers.update(is_right=False)
    attempt.answers.filter(pk__in=[answer.pk for answer in right]).update(is_right=True)
    attempt.award(Decimal(sum(answer.points for answer in right)), attempt.quiz.pass_mark)
    # A page submits itself as its clock, which counts whole seconds, reaches zero.
    has_run_out = attempt.deadline is not None and attempt.deadline - arrived_at() < timedelta(seconds=1)
    attempt.finished_at = attempt.deadline if has_run_out or attempt.is_timed_out else arrived_at()
    attempt.save()
    outcome = {"score": attempt.score, "out_of": attempt.out_of, "is_passed": attempt.is_passed}
    audit.record(
        AuditAction.QUIZ_MARKED,
        f"{attempt.student} finished {attempt.quiz}",
        actor=actor,
        target=attempt,
        after=outcome,
    )
    report_result(attempt.student, attempt.quiz)
