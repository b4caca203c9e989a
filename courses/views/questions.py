"""A lesson's questions, one question with its answers, and the questions that wait for a teacher."""

from collections.abc import Callable
from functools import partial
from uuid import UUID

from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods, require_POST, require_safe

from accounts.middleware import SignedInRequest
from core.errors import Conflict, Invalid, TooManyRequests
from core.forms import errors_on
from core.lookups import fetch
from courses.discussion import questions
from courses.discussion.posts import limit_posting
from courses.lookups import find_lesson
from courses.models import LessonQuestion
from courses.permissions import teachers_only
from courses.views.forms import AnswerForm, QuestionForm

PER_PAGE = 20
POST_ACTIONS: dict[str, Callable[..., None]] = {
    "hide": partial(questions.moderate, is_hidden=True),
    "restore": partial(questions.moderate, is_hidden=False),
    "delete": questions.retract,
}
ANSWER_ACTIONS = POST_ACTIONS | {
    "endorse": partial(questions.endorse, is_endorsed=True),
    "unendorse": partial(questions.endorse, is_endorsed=False),
}


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def question_list(request: SignedInRequest, slug: str, lesson_id: UUID) -> HttpResponse:
    board = questions.open_board(request.user, find_lesson(slug, lesson_id))
    form = QuestionForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form, TooManyRequests):
            limit_posting(request, request.user)
            asked = questions.ask(board.lesson, form.cleaned_data["text"], actor=request.user)
            messages.success(request, _("Your question is posted."))
            return redirect(asked)
    page = Paginator(board.questions(), PER_PAGE).get_page(request.GET.get("page"))
    return render(
        request, "questions/list.html", {"board": board, "lesson": board.lesson, "form": form, "page_obj": page}
    )


@require_http_methods(["GET", "HEAD", "POST"])
@login_required
def thread(request: SignedInRequest, question_id: UUID) -> HttpResponse:
    board, question = questions.open_question(request.user, question_id)
    form = AnswerForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        with errors_on(form, TooManyRequests):
            limit_posting(request, request.user)
            return redirect(questions.answer(question, form.cleaned_data["text"], actor=request.user))
    context = {"board": board, "question": question, "answers": board.answers_to(question), "form": form}
    return render(
        request, "questions/thread.html", {**context, "lesson": board.lesson, "is_teacher": board.teaches(question)}
    )


@require_POST
@login_required
def act(request: SignedInRequest, question_id: UUID) -> HttpResponse:
    """The buttons under a question, or under the answer that the form names."""
    board, question = questions.open_question(request.user, question_id)
    answer_id = request.POST.get("answer")
    post = fetch(board.answers_to(question), pk=answer_id) if answer_id else question
    action = (ANSWER_ACTIONS if answer_id else POST_ACTIONS).get(request.POST.get("action", ""))
    if action is None:
        raise Invalid
    try:
        action(post, actor=request.user)
    except Conflict as refusal:
        messages.error(request, refusal.message)
    if post.pk:
        return redirect(post)
    messages.success(request, _("Deleted."))
    return redirect(question) if answer_id else redirect("lesson_questions", board.lesson.course.slug, board.lesson.pk)


@require_safe
@teachers_only
def unanswered(request: SignedInRequest) -> HttpResponse:
    waiting = LessonQuestion.objects.taught_by(request.user).unanswered().select_related("author", "lesson__course")
    rows = waiting.defer("lesson__content", "lesson__course__long_description").order_by("created_at", "pk")
    page = Paginator(rows, PER_PAGE).get_page(request.GET.get("page"))
    return render(request, "teach/questions.html", {"page_obj": page})
