from functools import partial
from threading import Barrier

import pytest

from assessments import attempts
from assessments.models import Attempt, Submission
from core.models import AuditEvent
from courses.access.enrollment import enroll
from courses.models import LessonProgress
from notifications.models import Notification
from tests.support.assessments import ALL_RIGHT, hand_in, make_assignment, make_quiz, mark, sit, start
from tests.support.factories import make_course


@pytest.fixture
def lesson(at_once, student):
    enroll(student, course := make_course())
    return course.lessons.first()


def times_marked():
    return AuditEvent.objects.filter(action="QUIZ_MARKED").count()


def test_starting_at_once_makes_one_attempt(at_once, pages, student, lesson):
    quiz = make_quiz(lesson)
    papers = at_once([partial(start, pages(student), quiz) for _ in range(8)])
    assert set(papers) == {Attempt.objects.get().get_absolute_url()}


def test_no_rush_gets_past_the_attempt_limit(at_once, api, student, lesson):
    quiz = make_quiz(lesson, attempt_limit=2)

    def until_refused(client):
        while (reply := client.post(f"/api/v1/quizzes/{quiz.pk}/attempts")).status_code == 201:
            client.post(f"/api/v1/quizzes/attempts/{reply.json()['data']['id']}/submit")
        return reply.json()["code"]

    assert set(at_once([partial(until_refused, api(student)) for _ in range(8)])) == {"NO_ATTEMPTS_LEFT"}
    assert (Attempt.objects.count(), times_marked()) == (2, 2)


def test_submitting_at_once_marks_once_what_was_saved(at_once, pages, student, lesson):
    paper = start(pages(student), make_quiz(lesson))
    replies = at_once([partial(pages(student).post, paper, ALL_RIGHT if n % 2 else {}) for n in range(8)])
    assert ({reply.status_code for reply in replies}, times_marked()) == ({302}, 1)
    attempt = Attempt.objects.get()
    assert attempt.score == (5 if attempt.answers.first().chosen else 0)


def test_without_the_lock_an_attempt_is_marked_twice(at_once, pages, student, lesson, monkeypatch):
    start(pages(student), make_quiz(lesson))
    both_have_looked, finish = Barrier(2), attempts._finish

    def after_both_have_looked(*arguments):
        both_have_looked.wait(10)
        finish(*arguments)

    monkeypatch.setattr(attempts, "lock", lambda row: row)
    monkeypatch.setattr(attempts, "_finish", after_both_have_looked)
    at_once([partial(attempts.submit_attempt, Attempt.objects.get(), actor=student) for _ in range(2)])
    assert times_marked() == 2


def test_handing_in_and_marking_at_once_happen_once(at_once, pages, student, root, lesson):
    assignment = make_assignment(lesson)
    at_once([partial(hand_in, pages(student), assignment) for _ in range(6)])
    at_once([partial(mark, pages(root), Submission.objects.get(), 8) for _ in range(6)])
    assert Notification.objects.filter(kind="marked").count() == 1


def test_two_passes_at_once_complete_the_lesson(at_once, pages, student, root, lesson):
    quiz = make_quiz(lesson, is_required=True)
    hand_in(pages(student), make_assignment(lesson, is_required=True))
    at_once([partial(sit, pages(student), quiz), partial(mark, pages(root), Submission.objects.get(), 8)])
    assert LessonProgress.objects.get().is_completed
