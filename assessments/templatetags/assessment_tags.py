from typing import Any

from django import template

from accounts.models import User, Visitor
from assessments.attempts import attempt_history
from assessments.grades import Grade, grade_in
from assessments.models import Assignment, Quiz, Submission
from courses.models import Lesson

register = template.Library()


@register.inclusion_tag("assessments/lesson_work.html", takes_context=True)
def lesson_work(context: template.Context, lesson: Lesson, user: Visitor) -> dict[str, Any]:
    """A card for the lesson's quiz, and one for its assignment."""
    shown: dict[str, Any] = {"user": user, "lesson": lesson, "request": context.get("request")}
    if Quiz.kind in lesson.work and (quiz := Quiz.objects.filter(lesson=lesson).first()):
        shown["quiz"] = quiz
        if isinstance(user, User):
            shown["history"] = history = attempt_history(quiz, user)
            shown["quiz_grade"] = Grade(quiz, history.attempts)
    if Assignment.kind in lesson.work and (assignment := Assignment.objects.filter(lesson=lesson).first()):
        shown["assignment"] = assignment
        assignment.lesson = lesson
        shown["assignment_grade"] = grade_in(assignment, user) if isinstance(user, User) else Grade(assignment, [])
    return shown


@register.simple_tag
def waiting_for_marks(user: User) -> int:
    return Submission.objects.markable_by(user).waiting().count()
