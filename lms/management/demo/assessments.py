"""A quiz in every course, three assignments, and the results of the students who have come that far."""

from datetime import timedelta
from decimal import Decimal
from pathlib import Path
from typing import Any

from django.core.files.base import ContentFile
from django.utils import timezone

from accounts.models import User
from assessments import attempts, authoring, submissions
from assessments.importing.reading import read_questions
from assessments.models import Accepts, Answer, Assignment, Quiz, Reveal, Submission
from courses.models import Lesson
from lms.management.demo.cast import Cast

FOLDER = Path(__file__).parent / "questions"
#: By the course's slug, which also names its file of questions: the lesson's title, and the quiz's settings.
QUIZZES: dict[str, tuple[str, dict[str, Any]]] = {
    "python-first-steps": ("Lists and loops", {"title": "Decisions and loops", "is_required": True}),
    "mechanics-motion-and-forces": (
        "Net force",
        {"title": "Newton's first two laws", "is_required": True, "attempt_limit": 3, "minutes": 10},
    ),
    "clear-writing": ("Cut the padding", {"title": "Spot the padding", "reveal": Reveal.EACH_ATTEMPT}),
    "sql-for-everyday-questions": ("Missing values", {"title": "Thinking with NULL"}),
    "spanish-for-the-first-week": ("Day 4: at the café", {"title": "Order for yourself"}),
    "statistics-you-can-trust": ("Which average?", {"title": "Mean or median?", "reveal": Reveal.EACH_ATTEMPT}),
    "reading-music": ("Counting rhythm", {"title": "Count the beats", "shuffles_questions": True}),
}
DROPS = [
    ("I dropped a ball from 2.0 m. The mean of five times was 0.65 s, so g = 2 × 2.0 ÷ 0.65² = 9.5 m/s².", 17),
    ("The ball fell 1.5 m in about 0.5 s, so g is 3.", 8),
    ("From 2.5 m the mean was 0.72 s, giving 9.6 m/s². My reaction time is the largest error, so I filmed it.", 20),
    ("Height 1.8 m. Times: 0.59, 0.62, 0.60, 0.63 and 0.61 s. That gives g = 9.7 m/s².", None),
    ("I timed ten drops from a 3 m stairwell. The mean was 0.80 s and g came to 9.4 m/s², a little low.", None),
]
PROGRAM = b"""from collections import Counter

words = open("book.txt").read().lower().split()
print(Counter(words).most_common(10))
"""


def seed(cast: Cast) -> None:
    for slug, (title, values) in QUIZZES.items():
        quiz = authoring.create_work(Quiz, Lesson.objects.get(course__slug=slug, title=title), values, actor=cast.admin)
        parsed = read_questions((FOLDER / f"{slug}.gift").read_text("utf-8"))
        authoring.add_questions(quiz, parsed.questions, actor=cast.admin)
        takers = cast.students[1:7] if quiz.minutes else _past(quiz.lesson)
        for place, student in enumerate(takers):
            if not _sit(quiz, student, slips=place % 4) and not quiz.minutes:
                _sit(quiz, student, slips=0)
    _experiment(cast)
    _project(cast)
    rewrite = {
        "title": "Rewrite a real notice",
        "instructions": "Find a notice or an email that made you read it twice. Paste it, then your own version.",
        "accepts": Accepts.TEXT,
    }
    authoring.create_work(Assignment, Lesson.objects.get(title="Edit in passes"), rewrite, actor=cast.admin)


def _past(lesson: Lesson) -> list[User]:
    return [progress.user for progress in lesson.progress.completed().order_by("user")]


def _sit(quiz: Quiz, student: User, *, slips: int) -> bool:
    """An attempt that gets its first few questions wrong."""
    attempt = attempts.start_attempt(quiz, actor=student)
    given = {answer.number: _give(answer, answer.number > slips) for answer in attempt.answers.all()}
    attempts.save_answers(attempt, given, actor=student)
    return attempts.submit_attempt(attempt, actor=student).is_passed


def _give(answer: Answer, is_right: bool) -> attempts.Given:
    if answer.options:
        wrong = [place for place in range(len(answer.options)) if place not in answer.right_choices]
        return attempts.Given(answer.right_choices if is_right else wrong[:1])
    if answer.value is not None:
        return attempts.Given(typed=f"{answer.value if is_right else answer.value + 2:g}")
    return attempts.Given(typed=answer.accepted[0] if is_right else "not sure")


def _experiment(cast: Cast) -> None:
    due_at = timezone.now().replace(hour=18, minute=0, second=0, microsecond=0) - timedelta(days=2)
    values = {
        "title": "Measure g with a falling ball",
        "instructions": "Drop a ball from a height that you have measured, and time it at least five times.\n\n"
        "1. Give the height and your times.\n2. Work out g from *h = ½gt²*.\n3. Say what limits your accuracy.",
        "points": 20,
        "due_at": due_at,
    }
    lesson = Lesson.objects.filter(course__slug="mechanics-motion-and-forces").earliest("module__order", "order")
    assignment = authoring.create_work(Assignment, lesson, values, actor=cast.admin)
    lesson.course.enrollments.filter(created_at__gt=due_at).update(created_at=due_at - timedelta(weeks=1))
    for place, (student, (text, score)) in enumerate(zip(cast.students, DROPS, strict=False)):
        submission = submissions.hand_in(assignment, text, actor=student)
        Submission.objects.filter(pk=submission.pk).update(created_at=due_at + timedelta(hours=20 * place - 70))
        if score is not None:
            feedback = "Clear working, and a sensible result." if score > 10 else "Use h = ½gt², then hand it in again."
            submissions.mark_submission(submission, Decimal(score), feedback, actor=cast.teachers[0])


def _project(cast: Cast) -> None:
    values = {
        "title": "Count the words of a book",
        "instructions": "Write a program that prints the ten commonest words of a book. Hand in its `.py` file.",
        "accepts": Accepts.FILE,
        "is_required": True,
    }
    lesson = Lesson.objects.get(title="Project: count the words")
    assignment = authoring.create_work(Assignment, lesson, values, actor=cast.admin)
    for student in _past(lesson):
        submission = submissions.hand_in(assignment, file=ContentFile(PROGRAM, "words.py"), actor=student)
        feedback = "It works. Strip the punctuation too, so that “rain.” counts as “rain”."
        submissions.mark_submission(submission, Decimal(8), feedback, actor=cast.teachers[1])
