from datetime import UTC, datetime

import pytest
from django.utils.html import escape

from assessments.models import Submission
from courses.access.enrollment import enroll
from courses.authoring import content
from tests.support.assessments import hand_in, make_assignment, make_quiz
from tests.support.factories import make_course
from tests.support.forms import Tab
from tests.support.payments import make_plan

CONFLICT = "While you had this page open"


@pytest.fixture
def lesson(db):
    return make_course().lessons.first()


@pytest.fixture
def tab(pages, root, lesson):
    content.update_lesson(lesson, {"content": "First\n\ndraft"}, actor=root)
    return Tab(pages(root, enforce_csrf_checks=True), f"/staff/courses/lesson/{lesson.pk}/change/", "content")


def test_an_old_page_saves_only_what_its_person_changed(tab, lesson, root):
    newer = {
        "content": "Newer\n\ntext",
        "is_preview": True,
        "duration": 200,
        "opens_at": datetime(2031, 3, 1, 9, tzinfo=UTC),
        "resources": [{"title": "Map", "url": "https://example.org/map"}],
        "module": content.create_module(lesson.course, {"title": "Second"}, actor=root),
    }
    content.update_lesson(lesson, dict(newer), actor=root)
    assert tab.send({"title": "Renamed"}).status_code == 302
    lesson.refresh_from_db()
    assert {name: getattr(lesson, name) for name in [*newer, "title"]} == newer | {"title": "Renamed"}


def test_a_conflict_shows_both_and_a_second_save_decides(tab, lesson, root):
    content.update_lesson(lesson, {"content": "<i>Theirs</i>", "notes": "Their notes"}, actor=root)
    page = tab.send({"content": "Mine", "title": "Renamed"})
    assert page.text.count(CONFLICT) == 1
    assert escape("<i>Theirs</i>") in page.text
    again = tab.after(page)
    assert [again.form.values[name] for name in ("content", "title", "notes")] == [
        ["Mine"],
        ["Renamed"],
        ["Their notes"],
    ]
    lesson.refresh_from_db()
    assert (lesson.content, lesson.title) == ("<i>Theirs</i>", "Lesson 1")
    again.send()
    lesson.refresh_from_db()
    assert (lesson.content, lesson.title, lesson.notes) == ("Mine", "Renamed", "Their notes")


def test_the_same_change_made_twice_is_no_conflict(tab, lesson, root):
    content.update_lesson(lesson, {"content": "Same\ntext", "duration": 120}, actor=root)
    assert tab.send({"content": "Same\r\ntext", "duration": "2"}).status_code == 302


def test_a_conflicting_choice_is_named_in_words(tab, lesson, root):
    theirs = content.create_module(lesson.course, {"title": "Their module"}, actor=root)
    mine = content.create_module(lesson.course, {"title": "My module"}, actor=root)
    content.update_lesson(lesson, {"module": theirs}, actor=root)
    assert ">Their module</span>" in tab.send({"module": mine.pk}).text


def test_an_old_question_page_keeps_a_corrected_key(pages, root, lesson):
    question = make_quiz(lesson).questions.first()
    old, older, new = (
        Tab(pages(root), f"/staff/assessments/question/{question.pk}/change/", "text") for _tab in range(3)
    )
    new.send({"choices_right": "0"})
    old.send({"points": "3"})
    question.refresh_from_db()
    assert (question.right_choices, question.points) == ([0], 3)
    assert "☑ Cusco\n☐ Lima" in older.send({"choices_right": "2"}).text


def test_a_profile_keeps_what_the_office_corrected(pages, student):
    tab = Tab(pages(student), "/account/", "name")
    student.name, student.gender = "Samira Student", "female"
    student.save()
    tab.send({"phone": "020 7946 0000"})
    student.refresh_from_db()
    assert (student.name, student.gender, student.phone) == ("Samira Student", "female", "020 7946 0000")
    assert "Samira Student</span>" in tab.send({"name": "Sam S."}).text


def test_two_markers_see_each_others_mark(pages, root, student, lesson):
    enroll(student, lesson.course)
    hand_in(pages(student), make_assignment(lesson))
    first, second = (Tab(pages(root), f"/teach/marking/{Submission.objects.get().pk}/", "score") for _tab in range(2))
    first.send({"score": "7", "feedback": "Good"})
    page = second.send({"score": "4"})
    assert ">7</span>" in page.text
    second.after(page).send()
    assert Submission.objects.values_list("score", "feedback").get() == (4, "Good")


def test_a_value_can_be_changed_back_after_a_conflict(pages, root):
    plan = make_plan()
    old, new = (Tab(pages(root), f"/staff/payments/passplan/{plan.pk}/change/", "price") for _tab in range(2))
    new.send({"price": "11", "currency": "EUR"})
    old.after(old.send({"price": "12"})).send({"currency": "USD"})
    plan.refresh_from_db()
    assert (plan.price, plan.currency) == (12, "USD")
