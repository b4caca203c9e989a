"""Setting quizzes and assignments on lessons, and writing questions."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

from django.db.models import Max
from django.utils.translation import gettext as _

from accounts.models import User
from assessments.attempts import ASKED
from assessments.models import Assignment, Kind, Question, Quiz, Work
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction, Severity
from courses.authoring.content import editing
from courses.models import Lesson
from courses.progress.requirements import set_work

MAX_QUESTIONS = 200
W = TypeVar("W", Quiz, Assignment)
ACTIONS: dict[type, dict[str, AuditAction]] = {
    Quiz: {
        "created": AuditAction.QUIZ_CREATED,
        "updated": AuditAction.QUIZ_UPDATED,
        "deleted": AuditAction.QUIZ_DELETED,
    },
    Assignment: {
        "created": AuditAction.ASSIGNMENT_CREATED,
        "updated": AuditAction.ASSIGNMENT_UPDATED,
        "deleted": AuditAction.ASSIGNMENT_DELETED,
    },
}


def create_work(model: type[W], lesson: Lesson, values: dict[str, Any], *, actor: User) -> W:
    with _editing(lesson, actor):
        if model.objects.filter(lesson=lock(lesson)).exists():
            raise Conflict(_("This lesson already has one. A lesson takes one quiz and one assignment."), "lesson")
        work = model(lesson=lesson)
        _save(work, values, actor)
    return work


def update_work(work: W, values: dict[str, Any], *, actor: User) -> W:
    """Marks that have been given stay as they are."""
    with _editing(work.lesson, actor):
        _save(lock(work), values, actor)
    return work


def delete_work(work: Work, *, actor: User) -> None:
    """Also deletes its attempts or submissions. Completed lessons stay completed."""
    with _editing(work.lesson, actor):
        description = f"The {work.kind} {work} was deleted"
        audit.record(ACTIONS[type(work)]["deleted"], description, actor=actor, target=work, severity=Severity.WARNING)
        work.lesson.requirements_met.filter(kind=work.kind).delete()
        type(work).objects.filter(pk=work.pk).delete()


def draft_question(values: dict[str, Any]) -> Question:
    """A validated, unsaved question that is in no quiz yet."""
    question = Question()
    _fill(question, values)
    return question


def add_questions(quiz: Quiz, drafts: Sequence[Question], *, actor: User) -> list[Question]:
    """Put questions at the end, and return those that were new: the same file twice adds nothing."""
    with _editing(quiz.lesson, actor):
        seen = set(map(_identity, lock(quiz).questions.all()))
        last = quiz.questions.aggregate(last=Max("order", default=0))["last"]
        added: list[Question] = []
        for question in drafts:
            if _identity(question) not in seen:
                seen.add(_identity(question))
                added.append(question)
                question.quiz, question.order = quiz, last + len(added)
        if quiz.question_count + len(added) > MAX_QUESTIONS:
            raise Invalid(_("A quiz holds at most %(count)d questions.") % {"count": MAX_QUESTIONS})
        if added:
            Question.objects.bulk_create(added)
            _recount(quiz, AuditAction.QUESTIONS_ADDED, f"{len(added)} question(s) were added to {quiz}", actor)
    return added


def update_question(question: Question, values: dict[str, Any], *, actor: User) -> Question:
    with _editing(question.quiz.lesson, actor):
        if before := _fill(lock(question), values):
            question.save()
            description = f"A question of {question.quiz} was changed"
            audit.record(AuditAction.QUESTION_UPDATED, description, actor=actor, target=question, before=before)
    return question


def delete_question(question: Question, *, actor: User) -> None:
    with _editing(question.quiz.lesson, actor):
        Question.objects.filter(pk=question.pk).delete()
        _recount(question.quiz, AuditAction.QUESTION_DELETED, f"“{question}” was deleted from {question.quiz}", actor)


def move_question(question: Question, steps: int, *, actor: User) -> None:
    with _editing((quiz := question.quiz).lesson, actor):
        questions = list(quiz.questions.all())
        place = questions.index(lock(question))
        questions.insert(max(place + steps, 0), questions.pop(place))
        for order, each in enumerate(questions, 1):
            each.order = order
        Question.objects.bulk_update(questions, ["order"])
        audit.record(
            AuditAction.QUESTIONS_REORDERED, f"The questions of {quiz} were reordered", actor=actor, target=quiz
        )


def publish_work(lesson: Lesson) -> None:
    """Update `Lesson.work` from the lesson's quiz and assignment. A hidden or empty quiz is never required."""
    shown: list[Work] = [*Quiz.objects.shown().filter(lesson=lesson), *Assignment.objects.shown().filter(lesson=lesson)]
    set_work(lesson, {work.kind: work.is_required for work in shown})


@contextmanager
def _editing(lesson: Lesson, actor: User) -> Iterator[None]:
    with editing(lesson.course, actor):
        yield
        publish_work(lesson)


def _save(work: Work, values: dict[str, Any], actor: User) -> None:
    is_new = work._state.adding
    before = assign(
        work, values, [field.name for field in work._meta.fields if field.editable and not field.is_relation]
    )
    if is_new or before:
        validate(work)
        work.save()
        verb = "created" if is_new else "updated"
        description = f"The {work.kind} {work} was {verb}"
        audit.record(
            ACTIONS[type(work)][verb], description, actor=actor, target=work, before=None if is_new else before
        )


def _fill(question: Question, values: dict[str, Any]) -> dict[str, Any]:
    """Set the values, and empty the parts of the key that belong to other kinds of question."""
    kind = values.get("kind", question.kind)
    unused: dict[str, Any] = {}
    if kind not in (Kind.SINGLE, Kind.MULTIPLE):
        unused["choices"] = []
    if kind in (Kind.SHORT_TEXT, Kind.NUMERIC):
        unused["right_choices"] = []
    if kind != Kind.SHORT_TEXT:
        unused["accepted"] = []
    if kind != Kind.NUMERIC:
        unused |= {"value": None, "tolerance": 0}
    before = assign(question, values | unused, ASKED)
    validate(question)
    return before


def _identity(question: Question) -> tuple[object, ...]:
    return question.kind, question.text, tuple(question.choices), tuple(question.right_answers)


def _recount(quiz: Quiz, action: AuditAction, description: str, actor: User) -> None:
    quiz.question_count = quiz.questions.count()
    quiz.save(update_fields=["question_count"])
    audit.record(action, description, actor=actor, target=quiz)
