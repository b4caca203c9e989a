"""Fetching the quiz or assignment in a URL, if this person may open it. Pages and the API both use these."""

from typing import Any

from accounts.models import User
from assessments.attempts import close_if_overdue
from assessments.errors import WorkNotFound
from assessments.models import Assignment, Attempt, Quiz
from core.lookups import fetch
from courses.access.rules import Access, require_lesson


def find_quiz(user: User, quiz_id: Any) -> Quiz:
    quiz = fetch(Quiz.objects.shown().select_related("lesson__course"), WorkNotFound, pk=quiz_id)
    require_lesson(user, quiz.lesson)
    return quiz


def find_attempt(user: User, attempt_id: Any) -> Attempt:
    attempt = fetch(user.quiz_attempts.select_related("quiz__lesson__course"), pk=attempt_id)
    require_lesson(user, attempt.quiz.lesson)
    close_if_overdue(attempt)
    return attempt


def find_assignment(user: User, assignment_id: Any) -> tuple[Assignment, Access]:
    assignment = fetch(Assignment.objects.shown().select_related("lesson__course"), WorkNotFound, pk=assignment_id)
    return assignment, require_lesson(user, assignment.lesson)
