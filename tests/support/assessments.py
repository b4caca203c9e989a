"""Quizzes and assignments for tests."""

from assessments import authoring
from assessments.importing.reading import read_questions
from assessments.models import Assignment, Quiz
from tests.support.factories import platform_admin

QUESTIONS = """
Capital of Peru? {~Cusco =Lima ~Quito ####It lies on the coast.}

Which are prime? {~%50%2 ~4 ~%50%3}

The sun is a star. {TRUE}

Chemical symbol for gold? {=Aurum =Au}

Pi, to two places? {#3.14:0.005}
"""
#: What a student who knows it all posts, while the choices are not shuffled.
ALL_RIGHT = {"choice-1": "1", "choice-2": ["0", "2"], "choice-3": "0", "text-4": "au", "text-5": "3.14"}


def make_quiz(lesson, questions=QUESTIONS, **values):
    values = {"title": "Check yourself", "shuffles_choices": False, **values}
    quiz = authoring.create_work(Quiz, lesson, values, actor=platform_admin())
    if questions:
        authoring.add_questions(quiz, read_questions(questions).questions, actor=platform_admin())
    return quiz


def make_assignment(lesson, **values):
    return authoring.create_work(Assignment, lesson, {"title": "An essay", **values}, actor=platform_admin())


def start(client, quiz):
    """The address of the attempt, or of the lesson if none could be started."""
    return client.post(f"/grades/quizzes/{quiz.pk}/start/").url


def sit(client, quiz, answers=ALL_RIGHT):
    return client.post(start(client, quiz), answers, follow=True)


def hand_in(client, assignment, text="My essay", **extra):
    return client.post(assignment.get_absolute_url(), {"text": text, **extra}, follow=True)


def mark(client, submission, score, **extra):
    return client.post(f"/teach/marking/{submission.pk}/", {"score": score, **extra}, follow=True)
