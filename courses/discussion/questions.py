"""Questions and answers under a lesson. They are for the course's students, and the teachers who moderate them."""

from dataclasses import dataclass
from typing import Any, TypeVar
from uuid import UUID

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import require_self
from core.errors import Conflict, DomainError, Forbidden
from core.locks import lock
from core.lookups import fetch, validate
from courses import notices
from courses.access.rules import access_to
from courses.discussion import posts
from courses.errors import NotEnrolled, PostHidden, QuestionNotFound
from courses.models import Lesson, LessonAnswer, LessonQuestion
from courses.permissions import asked_in_batch_of
from notifications.sending import notify

MOST_ANSWERS = 100
Written = TypeVar("Written", LessonQuestion, LessonAnswer)


@dataclass(frozen=True)
class Board:
    """A lesson's questions as one reader sees them. What is hidden still shows to its author and the teacher."""

    reader: User
    lesson: Lesson
    #: They teach the whole course, or are a platform admin.
    is_author: bool
    #: The reader can open the lesson. A batch's teacher who cannot still sees their own students' questions.
    is_admitted: bool = True

    def questions(self) -> QuerySet[Any]:
        rows = LessonQuestion.objects.filter(lesson=self.lesson)
        if not self.is_author:
            taught = Q(asked_in_batch_of(self.reader))
            rows = rows.filter(taught | self._unhidden if self.is_admitted else taught)
        return rows.with_answer_counts().select_related("author")

    def answers_to(self, question: LessonQuestion) -> QuerySet[LessonAnswer]:
        return question.answers.filter(Q() if self.teaches(question) else self._unhidden).select_related("author")

    def teaches(self, question: LessonQuestion) -> bool:
        """Whether the reader answers and moderates under this question as its teacher."""
        return self.is_author or LessonQuestion.objects.filter(asked_in_batch_of(self.reader), pk=question.pk).exists()

    @property
    def _unhidden(self) -> Q:
        return Q(hidden_at=None) | Q(author=self.reader)


def open_board(reader: User, lesson: Lesson) -> Board:
    access = access_to(reader, lesson.course)
    refusal = access.refusal(lesson)
    if not refusal and access.is_insider:
        return Board(reader, lesson, access.is_author)
    if LessonQuestion.objects.taught_by(reader).filter(lesson=lesson).exists():
        return Board(reader, lesson, is_author=False, is_admitted=False)
    raise refusal or _for_students()


def open_question(reader: User, question_id: UUID | str) -> tuple[Board, LessonQuestion]:
    lesson = fetch(Lesson.objects.select_related("course"), QuestionNotFound, asked__pk=question_id)
    board = open_board(reader, lesson)
    return board, fetch(board.questions(), QuestionNotFound, pk=question_id)


@transaction.atomic
def ask(lesson: Lesson, text: str, *, actor: User) -> LessonQuestion:
    board = open_board(actor, lesson)
    if not board.is_admitted:
        raise _for_students()
    return _publish(LessonQuestion(lesson=lock(lesson)), text, actor, by_teacher=board.is_author)


@transaction.atomic
def answer(question: LessonQuestion, text: str, *, actor: User) -> LessonAnswer:
    """Tells whoever asked, and whoever wrote the answer before this one."""
    board = open_board(actor, question.lesson)
    by_teacher = board.teaches(question)
    if not (by_teacher or board.is_admitted):
        raise _for_students()
    if lock(question).hidden_at:
        raise PostHidden
    if not by_teacher and question.answers.count() >= MOST_ANSWERS:
        raise Conflict(_("This question has as many answers as it can hold. Ask a new one."))
    previous = question.answers.filter(hidden_at=None).last()
    written = _publish(LessonAnswer(question=question), text, actor, by_teacher=by_teacher)
    for person in {question.author, (previous or question).author} - {actor}:
        _tell(person, written, board.lesson)
    return written


@transaction.atomic
def endorse(written: LessonAnswer, *, is_endorsed: bool, actor: User) -> None:
    _require_teacher(written, actor)
    if lock(written).is_endorsed != is_endorsed:
        written.is_endorsed = is_endorsed
        written.save(update_fields=["is_endorsed"])
        posts.record(written, "endorsed" if is_endorsed else "unendorsed", actor)


@transaction.atomic
def moderate(post: LessonQuestion | LessonAnswer, *, is_hidden: bool, actor: User) -> None:
    """A batch's teacher hides students' posts. They cannot hide a teacher's, or undo what a moderator did."""
    board = _require_teacher(post, actor)
    if not board.is_author and (post.by_teacher or not is_hidden):
        raise Forbidden
    posts.set_hidden(post, is_hidden, actor=actor)


@transaction.atomic
def retract(post: LessonQuestion | LessonAnswer, *, actor: User) -> None:
    """Delete one's own post, unless that would take other people's answers with it."""
    require_self(actor, lock(post).author_id)
    if post.hidden_at:
        raise PostHidden
    if isinstance(post, LessonQuestion) and post.answers.exclude(author=actor).exists():
        raise Conflict(_("Others have answered this question, so it stays. The teacher can hide it."))
    posts.record(post, "deleted", actor)
    post.delete()


def _for_students() -> NotEnrolled:
    return NotEnrolled(_("Questions and answers are for students of this course. Enrol to join in."))


def _require_teacher(post: LessonQuestion | LessonAnswer, actor: User) -> Board:
    question = post.question if isinstance(post, LessonAnswer) else post
    board = open_board(actor, question.lesson)
    if not board.teaches(question):
        raise Forbidden
    return board


def _publish(post: Written, text: str, author: User, *, by_teacher: bool) -> Written:
    post.author, post.by_teacher, post.text = author, by_teacher, text.strip()
    validate(post)
    post.save()
    posts.record(post, "written", author)
    return post


def _tell(person: User, written: LessonAnswer, lesson: Lesson) -> None:
    try:
        open_board(person, lesson)
    except DomainError:
        return
    values = {"id": written.pk, "name": written.byline, "lesson": lesson.title, "page": written.get_absolute_url()}
    notify(notices.reply, [person], values, event=str(written.pk), sender=written.author)
