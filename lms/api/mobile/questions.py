"""Questions and answers under a lesson."""

from typing import Any

from rest_framework import serializers
from rest_framework.request import Request

from core.errors import Conflict
from core.lookups import fetch
from courses.discussion import questions
from courses.discussion.posts import limit_posting
from courses.errors import NotEnrolled
from courses.models import LessonAnswer, LessonQuestion
from courses.models.discussion import LONGEST_POST
from lms.api import fields
from lms.api.content import published_lesson
from lms.api.mobile.envelope import MobileView, Paged, PageQuery, Reply, done, ok, paged
from lms.api.mobile.reviews import PostFacts, post_facts
from lms.api.views import operation


class QuestionRow(PostFacts):
    lesson_id: str
    by_teacher: bool
    answer_count: int
    is_answered: bool


class AnswerRow(PostFacts):
    by_teacher: bool
    is_endorsed: bool


class Thread(QuestionRow):
    answers: list[AnswerRow]


class PostBody(serializers.Serializer):
    text = fields.Text(max_length=LONGEST_POST, help_text="Plain text.")


class BoardView(MobileView):
    section = "Questions"


class QuestionsView(BoardView):
    @operation("List a lesson's questions", query=PageQuery, raises=[NotEnrolled])
    def get(self, request: Request, lesson_id: str, query: dict[str, Any]) -> Paged[QuestionRow]:
        """Newest first. `is_answered` means that the teacher has answered, or has endorsed an answer."""
        board = questions.open_board(self.user, published_lesson(lesson_id))
        return paged(board.questions(), query, lambda question: _question(question, request))

    @operation("Ask a question", body=PostBody, status=201, raises=[NotEnrolled])
    def post(self, request: Request, lesson_id: str, body: dict[str, Any]) -> Reply[QuestionRow]:
        limit_posting(request._request, self.user)
        return ok(_question(questions.ask(published_lesson(lesson_id), body["text"], actor=self.user), request))


class QuestionView(BoardView):
    @operation("Read a question and its answers", raises=[NotEnrolled])
    def get(self, request: Request, question_id: str) -> Reply[Thread]:
        board, question = questions.open_question(self.user, question_id)
        answers = [_answer(answer, request) for answer in board.answers_to(question)]
        return ok({**_question(question, request), "answers": answers})

    @operation("Delete my question", raises=[Conflict])
    def delete(self, request: Request, question_id: str) -> Reply[None]:
        """It stays once someone else has answered it."""
        _board, question = questions.open_question(self.user, question_id)
        questions.retract(question, actor=self.user)
        return done("Your question is deleted.")


class AnswersView(BoardView):
    @operation("Answer a question", body=PostBody, status=201, raises=[NotEnrolled, Conflict])
    def post(self, request: Request, question_id: str, body: dict[str, Any]) -> Reply[AnswerRow]:
        limit_posting(request._request, self.user)
        _board, question = questions.open_question(self.user, question_id)
        return ok(_answer(questions.answer(question, body["text"], actor=self.user), request))


class AnswerView(BoardView):
    @operation("Delete my answer", raises=[Conflict])
    def delete(self, request: Request, question_id: str, answer_id: str) -> Reply[None]:
        board, question = questions.open_question(self.user, question_id)
        questions.retract(fetch(board.answers_to(question), pk=answer_id), actor=self.user)
        return done("Your answer is deleted.")


def _question(question: LessonQuestion, request: Request) -> QuestionRow:
    """A question that was just created lacks the answer count annotations, so they have defaults."""
    return {
        **post_facts(question, request),
        "lesson_id": str(question.lesson_id),
        "by_teacher": question.by_teacher,
        "answer_count": getattr(question, "answer_count", 0),
        "is_answered": getattr(question, "is_answered", False),
    }


def _answer(answer: LessonAnswer, request: Request) -> AnswerRow:
    return {**post_facts(answer, request), "by_teacher": answer.by_teacher, "is_endorsed": answer.is_endorsed}
