import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from assessments.models import Assignment, Question, Quiz
from institutions.models import MemberRole
from tests.support.assessments import QUESTIONS, make_assignment, make_quiz, sit
from tests.support.factories import make_member

ADMIN = "/staff/assessments"


@pytest.fixture
def staff(pages, root):
    return pages(root)


def test_writing_a_quiz_from_its_lesson(staff, sam, lesson):
    add = f"{ADMIN}/quiz/add/?lesson={lesson.pk}"
    assert add in staff.get(f"/staff/courses/lesson/{lesson.pk}/change/").text
    assert lesson.title in staff.get(f"{ADMIN}/quiz/add/").text
    settings = {"title": "Mine", "pass_mark": 50, "reveal": "when_done", "is_published": "on", "is_required": "on"}
    assert "no questions yet" in staff.post(add, settings, follow=True).text
    assert "already has one" in staff.post(add, settings).text
    quiz = Quiz.objects.get()
    add = f"{ADMIN}/question/add/?quiz={quiz.pk}"
    for values in [
        {"kind": "single", "choices": ["a", "", "b"], "choices_right": ["2"]},
        {"kind": "multiple", "choices": ["a", "b", "c"], "choices_right": ["0", "2"]},
        {"kind": "true_false", "truth": "1", "choices": ["left over"]},
        {"kind": "short_text", "accepted": "one\r\n1"},
        {"kind": "numeric", "value": "0", "tolerance": "0.5"},
    ]:
        assert staff.post(add, {"text": "Well?", "points": 2, "_addanother": "", **values}).url == add
    keys = [question.right_answers for question in quiz.questions.all()]
    assert keys == [["b"], ["a", "c"], ["False"], ["one", "1"], ["0 ± 0.5"]]
    answers = {"choice-1": "1", "choice-2": ["0", "2"], "choice-3": "1", "text-4": "One", "text-5": "-0.5"}
    assert "10 out of 10" in sit(sam, quiz, answers).text


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"kind": "single", "choices": ["kept", "b"]}, "Mark which choice is right"),
        ({"kind": "single", "choices": ["kept", "b"], "choices_right": ["0", "1"]}, "only one"),
        ({"kind": "single", "choices": ["kept", "\x00"], "choices_right": ["0"]}, "Null"),
        ({"kind": "short_text", "choices": ["kept"]}, "at least one accepted"),
        ({"kind": "numeric", "choices": ["kept"]}, "right number"),
    ],
)
def test_a_question_without_a_key_comes_back_as_typed(staff, lesson, values, message):
    quiz = make_quiz(lesson, "")
    page = staff.post(f"{ADMIN}/question/add/?quiz={quiz.pk}", {"text": "Well?", "points": 1, **values}).text
    assert message in page
    assert 'value="kept"' in page
    assert not Question.objects.exists()


def test_changing_moving_and_deleting_questions(staff, lesson):
    quiz = make_quiz(lesson)
    first, second, *_rest = quiz.questions.all()
    assert 'value="1" checked' in staff.get(f"{ADMIN}/question/{first.pk}/change/").text
    values = {"kind": "single", "text": "Changed", "points": 1, "choices": first.choices, "choices_right": "2"}
    staff.post(f"{ADMIN}/question/{first.pk}/change/", values)
    staff.post(f"{ADMIN}/question/{first.pk}/move/")
    assert list(quiz.questions.all()[:2]) == [second, first]
    page = staff.post(f"{ADMIN}/question/{second.pk}/delete/", {"post": "yes"}, follow=True)
    assert page.context["rows"][0].question.right_answers == ["Quito"]
    assert page.context["original"].question_count == 4


def test_an_import_is_whole_unless_asked_and_repeats_harmlessly(staff, lesson):
    address, text = f"{ADMIN}/quiz/{make_quiz(lesson, '').pk}/import/", f"<i>Essay {{}}\n{QUESTIONS}"
    page = staff.post(address, {"file": SimpleUploadedFile("q.gift", text.encode("utf-16"))})
    assert "Line 1: Essay" in page.text
    assert "<i>" not in page.text
    assert (page.context["form"]["text"].value(), Question.objects.count()) == (text, 0)
    assert "5 questions were added" in staff.post(address, {"text": text, "skips_errors": "on"}, follow=True).text
    assert "already in the quiz: 5" in staff.post(address, {"text": QUESTIONS}, follow=True).text
    assert "Choose a file" in staff.post(address).text


def test_a_guessed_encoding_is_shown_before_anything_is_imported(staff, lesson):
    upload = SimpleUploadedFile("q.gift", "Un café? {T}".encode("cp1252"))
    page = staff.post(f"{ADMIN}/quiz/{make_quiz(lesson, '').pk}/import/", {"file": upload})
    assert "not in UTF-8" in page.text
    assert (page.context["form"]["text"].value(), Question.objects.count()) == ("Un café? {T}", 0)


def test_setting_and_deleting_an_assignment(staff, lesson):
    values = {"title": "Essay", "accepts": "file", "points": 20, "pass_mark": 50, "is_published": "on"}
    due = {"due_at_0": "2031-01-02", "due_at_1": "18:00"}
    assert (
        "2 Jan 2031, 18:00 UTC"
        in staff.post(f"{ADMIN}/assignment/add/?lesson={lesson.pk}", values | due, follow=True).text
    )
    staff.post(f"{ADMIN}/assignment/{Assignment.objects.get().pk}/delete/", {"post": "yes"})
    lesson.refresh_from_db()
    assert (lesson.work, Assignment.objects.count()) == ({}, 0)


def test_only_platform_admins_write(pages, staff, home, lesson):
    quiz, assignment, registrar = make_quiz(lesson), make_assignment(lesson), pages(make_member(home, MemberRole.ADMIN))
    question = quiz.questions.first()
    for page in [
        *(f"quiz/{tail}" for tail in ("", "add/", f"{quiz.pk}/change/", f"{quiz.pk}/questions/", f"{quiz.pk}/import/")),
        f"assignment/{assignment.pk}/change/",
        f"question/{question.pk}/change/",
        f"question/add/?quiz={quiz.pk}",
    ]:
        assert [client.get(f"{ADMIN}/{page}").status_code for client in (staff, registrar)] == [200, 403], page
    assert registrar.post(f"{ADMIN}/question/{question.pk}/move/").status_code == 403
