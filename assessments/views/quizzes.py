"""Taking a quiz, and seeing how it went."""

from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from accounts.middleware import SignedInRequest
from assessments import attempts
from assessments.errors import AttemptClosed
from assessments.lookups import find_attempt, find_quiz
from assessments.models import Attempt
from core.errors import Conflict, Invalid
from courses.outline import outline_of
from courses.progress.lessons import lesson_states
from courses.progress.summaries import summarise


@require_POST
@login_required
def start(request: SignedInRequest, quiz_id: UUID) -> HttpResponse:
    quiz = find_quiz(request.user, quiz_id)
    try:
        return redirect(attempts.start_attempt(quiz, actor=request.user))
    except Conflict as refusal:
        messages.error(request, refusal.message)
        return redirect(quiz.lesson)


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
@never_cache
def attempt(request: SignedInRequest, attempt_id: UUID) -> HttpResponse:
    attempt = find_attempt(request.user, attempt_id)
    if request.method != "POST":
        return _result(request, attempt) if attempt.finished_at else _paper(request, attempt)
    given = _given(request.POST, attempt)
    try:
        attempts.save_answers(attempt, given, actor=request.user)
        if "save" in request.POST:
            messages.success(request, _("Your answers are saved."))
        else:
            attempts.submit_attempt(attempt, actor=request.user)
    except AttemptClosed:
        pass
    except Invalid as error:
        return _paper(request, attempt, error.message, given)
    return redirect(attempt)


@require_POST
@login_required
def autosave(request: SignedInRequest, attempt_id: UUID) -> HttpResponse:
    attempt = find_attempt(request.user, attempt_id)
    attempts.save_answers(attempt, _given(request.POST, attempt), actor=request.user)
    return HttpResponse(status=204)


def _given(posted: QueryDict, attempt: Attempt) -> dict[int, attempts.Given]:
    """The page sends every question, so one that is missing has been cleared."""
    try:
        return {
            number: attempts.Given(list(map(int, posted.getlist(f"choice-{number}"))), posted.get(f"text-{number}", ""))
            for number in attempt.answers.values_list("number", flat=True)
        }
    except ValueError:
        raise Invalid from None


def _paper(
    request: SignedInRequest, attempt: Attempt, error: str = "", given: dict[int, attempts.Given] | None = None
) -> HttpResponse:
    answers = list(attempt.answers.all())
    if given:
        for answer in answers:
            answer.chosen, answer.typed = given[answer.number]
    context = {"attempt": attempt, "work": attempt.quiz, "answers": answers, "error": error}
    return render(request, "assessments/attempt.html", context)


def _result(request: SignedInRequest, attempt: Attempt) -> HttpResponse:
    quiz, course = attempt.quiz, attempt.quiz.lesson.course
    history, states = attempts.attempt_history(quiz, request.user), lesson_states(request.user, course)
    context = {
        "attempt": attempt,
        "work": quiz,
        "history": history,
        "answers": attempt.answers.all() if history.may_see_key else None,
        "state": states.get(quiz.lesson_id),
        "progress": summarise(course, states),
        "following": outline_of(course).neighbours(quiz.lesson_id)[1],
    }
    return render(request, "assessments/result.html", context)
