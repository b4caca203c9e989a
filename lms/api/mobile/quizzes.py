"""Taking a quiz."""

from typing import Any, TypedDict

from rest_framework import serializers
from rest_framework.request import Request

from accounts.models import User
from assessments import attempts
from assessments.authoring import MAX_QUESTIONS
from assessments.errors import AlreadyPassed, AttemptClosed, NoAttemptsLeft
from assessments.grades import Grade
from assessments.lookups import find_attempt, find_quiz
from assessments.models import Answer, Attempt, Quiz
from assessments.models.questions import LONGEST_ANSWER, MAX_CHOICES
from core.errors import Invalid
from courses.errors import CourseNotFound, NotEnrolled
from lms.api import fields
from lms.api.content import linked
from lms.api.mobile.envelope import MobileView, Paged, Reply, moment, ok
from lms.api.mobile.work import Scored, WorkQuery, WorkSummary, listed, scored, summary
from lms.api.views import operation


class AttemptSummary(Scored):
    started_at: str | None
    deadline: str | None
    seconds_left: int | None
    finished_at: str | None


class FullQuiz(WorkSummary):
    instructions: str | None
    question_count: int
    time_limit_minutes: int | None
    attempt_limit: int | None
    attempts_left: int | None
    can_start: bool
    attempts: list[AttemptSummary]


class Key(TypedDict):
    is_right: bool
    right_choices: list[int]
    right_answers: list[str]
    explanation: str | None


class AskedQuestion(TypedDict):
    number: int
    kind: str
    text: str | None
    points: int
    choices: list[str]
    chosen: list[int]
    typed: str
    key: Key | None


class FullAttempt(AttemptSummary):
    quiz_id: str
    questions: list[AskedQuestion]


class GivenAnswer(serializers.Serializer):
    number = fields.Integer(min_value=1)
    chosen = fields.List(
        fields.Integer(), max_length=MAX_CHOICES, default=list, help_text="Places in `choices`, counted from 0."
    )
    typed = fields.OptionalText(max_length=LONGEST_ANSWER, help_text="For short text and numbers.")


class AnswersBody(serializers.Serializer):
    answers = fields.List(GivenAnswer(), max_length=MAX_QUESTIONS)


class QuizRoute(MobileView):
    section = "Quizzes"


class QuizzesView(QuizRoute):
    @operation("List a course's quizzes", query=WorkQuery, raises=[CourseNotFound])
    def get(self, request: Request, query: dict[str, Any]) -> Paged[WorkSummary]:
        """Those on lessons that the caller can open, in the course's order."""
        return listed(Quiz.kind, self.user, query)


class QuizView(QuizRoute):
    @operation("Read a quiz's rules and my attempts", raises=[NotEnrolled])
    def get(self, request: Request, quiz_id: str) -> Reply[FullQuiz]:
        quiz = find_quiz(self.user, quiz_id)
        history = attempts.attempt_history(quiz, self.user)
        return ok(
            {
                **summary(Grade(quiz, history.attempts)),
                "instructions": linked(quiz.instructions),
                "question_count": quiz.question_count,
                "time_limit_minutes": quiz.minutes,
                "attempt_limit": quiz.attempt_limit,
                "attempts_left": history.attempts_left,
                "can_start": bool(history.current or not history.refusal),
                "attempts": list(map(_attempt_summary, history.attempts)),
            }
        )


class AttemptsView(QuizRoute):
    @operation("Start an attempt", status=201, raises=[NotEnrolled, NoAttemptsLeft, AlreadyPassed])
    def post(self, request: Request, quiz_id: str) -> Reply[FullAttempt]:
        """If one is already under way, that one is returned."""
        return ok(_full(attempts.start_attempt(find_quiz(self.user, quiz_id), actor=self.user), self.user))


class AttemptView(QuizRoute):
    @operation("Read an attempt", raises=[NotEnrolled])
    def get(self, request: Request, attempt_id: str) -> Reply[FullAttempt]:
        """Each question's `key` is null until the quiz's rule allows it to be shown."""
        return ok(_full(find_attempt(self.user, attempt_id), self.user))


class AnswersView(QuizRoute):
    @operation("Save answers", body=AnswersBody, raises=[NotEnrolled, AttemptClosed])
    def put(self, request: Request, attempt_id: str, body: dict[str, Any]) -> Reply[AttemptSummary]:
        """Send each answer as it is given. Questions that are left out keep their answers."""
        attempt = find_attempt(self.user, attempt_id)
        given = {each["number"]: attempts.Given(each["chosen"], each.get("typed", "")) for each in body["answers"]}
        attempts.save_answers(attempt, given, actor=self.user)
        return ok(_attempt_summary(attempt))


class SubmitView(QuizRoute):
    @operation("Submit an attempt for marking", raises=[NotEnrolled, Invalid])
    def post(self, request: Request, attempt_id: str) -> Reply[FullAttempt]:
        """The saved answers are marked. Submitting again gives the same result."""
        return ok(_full(attempts.submit_attempt(find_attempt(self.user, attempt_id), actor=self.user), self.user))


def _attempt_summary(attempt: Attempt) -> AttemptSummary:
    return {
        **scored(attempt),
        "started_at": moment(attempt.created_at),
        "deadline": moment(attempt.deadline),
        "seconds_left": attempt.seconds_left,
        "finished_at": moment(attempt.finished_at),
    }


def _full(attempt: Attempt, student: User) -> FullAttempt:
    with_key = bool(attempt.finished_at) and attempts.attempt_history(attempt.quiz, student).may_see_key
    questions = [_question(answer, with_key) for answer in attempt.answers.all()]
    return {**_attempt_summary(attempt), "quiz_id": str(attempt.quiz_id), "questions": questions}


def _question(answer: Answer, with_key: bool) -> AskedQuestion:
    return {
        "number": answer.number,
        "kind": answer.kind,
        "text": linked(answer.text),
        "points": answer.points,
        "choices": answer.options,
        "chosen": answer.chosen,
        "typed": answer.typed,
        "key": _key(answer) if with_key else None,
    }


def _key(answer: Answer) -> Key:
    return {
        "is_right": bool(answer.is_right),
        "right_choices": answer.right_choices,
        "right_answers": answer.right_answers,
        "explanation": linked(answer.explanation),
    }
