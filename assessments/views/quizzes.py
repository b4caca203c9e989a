"""Taking a quiz, and seeing how it went."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.utils.text import get_text_list
from django.utils.translation import gettext as _
from django.utils.translation import ngettext
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_http_methods, require_POST

from accounts.middleware import SignedInRequest
from assessments import attempts
from assessments.attempts import Given
from assessments.errors import AttemptClosed
from assessments.lookups import find_attempt, find_quiz
from assessments.models import Answer, Attempt
from core.edits import SHOWN, as_shown
from core.errors import Busy, Conflict, Invalid
from core.idempotency import repeatable
from courses.outline import outline_of
from courses.progress.lessons import lesson_states
from courses.progress.summaries import summarise

#: For each question's number, what the page showed as its answer.
Shown = Mapping[int, Sequence[str]]


@dataclass
class PaperRow:
    answer: Answer
    shown: Sequence[str]
    #: The answer that was saved elsewhere, where the student has just sent another.
    newer: str = ""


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
    given, shown = _posted(request.POST, attempt)
    try:
        conflicts = attempts.save_answers(attempt, given, shown=shown, actor=request.user)
        if conflicts and not attempt.finished_at and attempt.seconds_left != 0:
            return _paper(request, attempt, {number: given[number] for number in conflicts}, conflicts=conflicts)
        if "save" not in request.POST:
            attempts.submit_attempt(attempt, actor=request.user)
        elif not conflicts:
            messages.success(request, _("Your answers are saved."))
    except AttemptClosed:
        pass
    except (Invalid, Busy) as error:
        unsaved = _unsaved(attempt, given, shown)
        return _paper(request, attempt, unsaved, error=error.message, shown=shown)
    if unsaved := _unsaved(attempt, given, shown):
        warning = ngettext(
            "Your last change to question %(numbers)s was not taken, because the attempt had ended.",
            "Your last changes to questions %(numbers)s were not taken, because the attempt had ended.",
            len(unsaved),
        )
        messages.warning(request, warning % {"numbers": get_text_list([str(each) for each in unsaved], _("and"))})
    return redirect(attempt)


@repeatable
@require_POST
@login_required
def autosave(request: SignedInRequest, attempt_id: UUID) -> HttpResponse:
    """On a 409, quiz.js sends the form itself, and the page that comes back says what was not saved."""
    attempt = find_attempt(request.user, attempt_id)
    given, shown = _posted(request.POST, attempt)
    return HttpResponse(status=409 if attempts.save_answers(attempt, given, shown=shown, actor=request.user) else 204)


def _posted(posted: QueryDict, attempt: Attempt) -> tuple[dict[int, Given], Shown]:
    """The page sends every question, so one that is missing is blank there."""
    numbers = list(attempt.answers.values_list("number", flat=True))
    try:
        given = {
            number: Given(list(map(int, posted.getlist(f"choice-{number}"))), posted.get(f"text-{number}", ""))
            for number in numbers
        }
    except ValueError:
        raise Invalid from None
    return given, {number: posted.getlist(f"{SHOWN}{number}") for number in numbers}


def _unsaved(attempt: Attempt, given: dict[int, Given], shown: Shown) -> dict[int, Given]:
    """What the student changed on the page, and is not stored."""
    edits = ((answer, given[answer.number].edit(shown[answer.number])) for answer in attempt.answers.all())
    return {
        answer.number: given[answer.number] for answer, edit in edits if edit.is_touched and edit.sent != answer.as_text
    }


def _paper(
    request: SignedInRequest,
    attempt: Attempt,
    unsaved: dict[int, Given] | None = None,
    *,
    conflicts: Sequence[int] = (),
    error: str = "",
    shown: Shown | None = None,
) -> HttpResponse:
    rows = []
    for answer in attempt.answers.all():
        row = PaperRow(answer, [as_shown(answer.as_text)])
        if answer.number in conflicts:
            row.newer = "; ".join(answer.options[place] for place in answer.chosen) or answer.typed or _("(empty)")
        if unsaved and answer.number in unsaved:
            answer.chosen, answer.typed = unsaved[answer.number]
            row.shown = (shown or {}).get(answer.number) or row.shown
        rows.append(row)
    context = {"attempt": attempt, "work": attempt.quiz, "rows": rows, "error": error, "conflicts": conflicts}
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
