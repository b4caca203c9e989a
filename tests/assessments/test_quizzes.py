from datetime import timedelta

import pytest
from django.utils import timezone

from assessments import authoring, scoring
from assessments.models import Answer, Attempt, Kind, Reveal
from assessments.tasks import close_overdue_attempts
from courses.access.enrollment import enroll
from tests.support.assessments import ALL_RIGHT, make_quiz, sit, start
from tests.support.factories import make_user

SECRETS = ["It lies on the coast", "Aurum", "0.005", "Right answer", "Wrong"]


def shows_key(reply):
    return any(secret in reply.text for secret in SECRETS)


@pytest.mark.parametrize(
    ("changes", "score"),
    [
        ({}, 5),
        ({"choice-1": "0"}, 4),
        ({"choice-2": ["0"]}, 4),
        ({"choice-2": ["0", "1", "2"]}, 4),
        ({"choice-3": "1", "text-4": "silver", "text-5": "3.15"}, 2),
        ({name: [] for name in ALL_RIGHT}, 0),
    ],
)
def test_each_kind_is_marked(sam, lesson, changes, score):
    assert f"{score} out of 5" in sit(sam, make_quiz(lesson), ALL_RIGHT | changes).text
    assert Attempt.objects.get().is_passed == (score >= 3)


@pytest.mark.parametrize(
    ("value", "tolerance", "right", "wrong"),
    [
        (0.4, 0.1, ["0.3", "0,5", ".4", "2/5", "4e-1", "٠٫٤"], ["0.29", "4", "1/0", "nan", "", "1e999999999"]),
        (-1500, 0, ["-1500", "−1,500", "-1 500.0"], ["1500", "-15,00", "-1500 m"]),
        (6.022e23, 1e20, ["6.022e23", "6.0225E+23"], ["6e23"]),
    ],
)
def test_numbers_as_people_type_them(value, tolerance, right, wrong):
    answers = [Answer(kind=Kind.NUMERIC, value=value, tolerance=tolerance, typed=typed) for typed in right + wrong]
    assert [answer.typed for answer in answers if scoring.is_right(answer)] == right


def test_text_ignores_capitals_spaces_and_curly_quotes_but_not_accents():
    answers = [
        Answer(kind=Kind.SHORT_TEXT, accepted=["l'été indien"], typed=t) for t in ("L’ÉTÉ  indien", "l'ete indien")
    ]
    assert list(map(scoring.is_right, answers)) == [True, False]


def test_answers_are_saved_as_given_and_the_attempt_resumes(sam, lesson):
    paper = start(sam, quiz := make_quiz(lesson))
    assert sam.post(f"{paper}save/", {"choice-1": "2", "text-4": "<b>"}).status_code == 204
    assert start(sam, quiz) == paper
    page = sam.post(paper, {"choice-1": "2", "text-4": "<b>", "save": ""}, follow=True).text
    assert 'name="choice-1" value="2" checked' in page
    assert 'value="&lt;b&gt;"' in page
    assert Attempt.objects.get().finished_at is None


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"text-5": "3.14 cm"}, "Question 5 needs a number"),
        ({"choice-1": "7"}, "Question 1 has no such choice"),
        ({"choice-1": ["0", "1"]}, "Question 1 takes one choice"),
        ({"text-5": "1" * 501}, "up to 500 characters"),
        ({"text-5": "\x00"}, "plain text"),
    ],
)
def test_a_bad_answer_is_named_and_nothing_is_lost(sam, lesson, bad, message):
    page = sit(sam, make_quiz(lesson), ALL_RIGHT | bad).text
    assert message in page
    assert 'value="au"' in page
    assert Attempt.objects.get().finished_at is None


@pytest.mark.parametrize(
    ("reveal", "after_first", "after_last"),
    [(Reveal.WHEN_DONE, False, True), (Reveal.EACH_ATTEMPT, True, True), (Reveal.NEVER, False, False)],
)
def test_the_key_waits_for_its_moment(sam, api, student, lesson, reveal, after_first, after_last):
    quiz = make_quiz(lesson, attempt_limit=2, reveal=reveal)

    def shown():
        seen = set()
        for attempt in Attempt.objects.all():
            questions = api(student).get(f"/api/v1/quizzes/attempts/{attempt.pk}").json()["data"]["questions"]
            seen |= {shows_key(sam.get(attempt.get_absolute_url())), *(each["key"] is not None for each in questions)}
        assert not shows_key(sam.get(lesson.get_absolute_url()))
        return seen

    first = start(sam, quiz)
    assert shown() == {False}
    sam.post(first)
    assert shown() == {after_first}
    second = start(sam, quiz)
    assert shown() == {False}
    sam.post(second)
    assert shown() == {after_last}


def test_a_pass_that_shows_the_key_ends_the_quiz(sam, lesson):
    assert shows_key(sit(sam, quiz := make_quiz(lesson)))
    assert start(sam, quiz) == lesson.get_absolute_url()


def test_the_limit_holds_until_a_teacher_allows_one_more(pages, sam, student, teacher, lesson, root):
    quiz, allow = make_quiz(lesson, attempt_limit=2), f"allow/{student.uuid}/"
    sit(sam, quiz, {})
    sit(sam, quiz, {})
    assert start(sam, quiz) == lesson.get_absolute_url()
    authoring.update_work(quiz, {"attempt_limit": 1}, actor=root)
    assert sam.post(f"/teach/quizzes/{quiz.pk}/{allow}").status_code == 403
    assert "Allow another" in pages(teacher).get(f"/teach/grades/{lesson.course.slug}/{student.uuid}/").text
    for _ in range(2):
        pages(teacher).post(f"/teach/quizzes/{quiz.pk}/{allow}")
    sit(sam, quiz, {})
    assert start(sam, quiz) == lesson.get_absolute_url()
    assert Attempt.objects.count() == 3


@pytest.mark.parametrize("closed_by", ["the student", "the clock"])
def test_the_server_keeps_the_time(sam, lesson, time_machine, closed_by):
    paper = start(sam, make_quiz(lesson, minutes=10))
    sam.post(f"{paper}save/", {"choice-1": "1"})
    time_machine.move_to(timezone.now() + timedelta(minutes=10, seconds=6))
    if closed_by == "the clock":
        close_overdue_attempts()
        assert Attempt.objects.get().score == 1
    assert sam.post(f"{paper}save/", ALL_RIGHT).status_code == 409
    page = sam.post(paper, ALL_RIGHT, follow=True).text
    assert "1 out of 5" in page
    assert "Time ran out" in page


def test_answers_sent_as_the_clock_runs_out_count(sam, lesson, time_machine):
    paper = start(sam, make_quiz(lesson, minutes=1))
    time_machine.move_to(Attempt.objects.get().deadline + timedelta(seconds=2), tick=False)
    assert "4 out of 5" in sam.post(paper, ALL_RIGHT | {"text-5": "3.1e"}, follow=True).text


def test_shuffling_keeps_the_key_with_its_choice(sam, lesson):
    questions = "\n\n".join(f"Q{n} {{=right {' '.join(f'~w{c}' for c in range(9))}}}" for n in range(20))
    paper = start(sam, make_quiz(lesson, questions, shuffles_choices=True, shuffles_questions=True))
    asked = [row.answer for row in sam.get(paper).context["rows"]]
    given = {f"choice-{answer.number}": answer.choices.index("right") for answer in asked}
    assert len(set(given.values())) > 1
    assert [answer.text for answer in asked] != [f"Q{n}" for n in range(20)]
    assert "20 out of 20" in sam.post(paper, given, follow=True).text


def test_editing_a_quiz_disturbs_no_attempt(sam, lesson, root):
    paper = start(sam, quiz := make_quiz(lesson))
    first, second, *_rest = quiz.questions.all()
    authoring.update_question(first, {"right_choices": [0], "points": 9}, actor=root)
    authoring.delete_question(second, actor=root)
    assert "5 out of 5" in sam.post(paper, ALL_RIGHT, follow=True).text


def test_a_quiz_is_as_private_as_its_lesson_and_an_attempt_is_its_students(pages, sam, lesson):
    paper = start(sam, quiz := make_quiz(lesson))
    enroll(classmate := make_user(), lesson.course)
    assert pages(make_user()).post(f"/grades/quizzes/{quiz.pk}/start/").status_code == 403
    assert pages().get(paper).url.startswith("/sign-in")
    assert {pages(classmate).post(url, ALL_RIGHT).status_code for url in (paper, f"{paper}save/")} == {404}
