"""A quiz that is open in two places, and answers that wait in a queue past the deadline."""

from datetime import timedelta

import pytest

from assessments import attempts
from assessments.models import Attempt
from tests.support.assessments import ALL_RIGHT, make_quiz, start
from tests.support.forms import Tab

NOT_TAKEN = "not taken, because the attempt had ended"


@pytest.fixture
def tabs(sam, lesson):
    paper = start(sam, make_quiz(lesson, minutes=10))
    return Tab(sam, paper, "choice-1"), Tab(sam, paper, "choice-1")


def attempt():
    return Attempt.objects.get()


def saved():
    return [answer.as_text for answer in attempt().answers.all()]


def autosave(tab, changes):
    return tab.client.post(f"{tab.address}save/", tab.form.filled(changes))


def after_deadline(seconds):
    return attempt().deadline + timedelta(seconds=seconds)


def arriving(seconds):
    return {"lectern.arrived_at": after_deadline(seconds).timestamp()}


def test_submitting_from_an_old_tab_marks_what_the_other_saved(tabs):
    old, new = tabs
    assert autosave(new, ALL_RIGHT).status_code == 204
    page = old.send(follow=True)
    assert attempt().score == 5
    assert NOT_TAKEN not in page.text


def test_each_tab_saves_only_its_own_changes(tabs):
    autosave(tabs[0], {"choice-1": "1"})
    tabs[1].send({"text-4": "Au", "save": ""})
    assert saved() == ["1", "", "", "Au", ""]


def test_an_answer_can_still_be_cleared(tabs, sam):
    autosave(tabs[0], ALL_RIGHT)
    autosave(Tab(sam, tabs[0].address, "choice-1"), {"choice-2": None, "text-4": ""})
    assert saved() == ["1", "", "0", "", "3.14"]


def test_a_conflict_shows_both_answers_saves_the_rest_and_submits_nothing(tabs):
    old, new = tabs
    autosave(new, {"choice-1": "1"})
    assert autosave(old, {"choice-1": "0"}).status_code == 409
    page = old.send({"choice-1": "0", "text-4": "Au"})
    assert '<strong dir="auto">Lima</strong>' in page.text
    assert (saved(), attempt().finished_at) == (["1", "", "", "Au", ""], None)
    old.after(page).send()
    assert (saved()[0], attempt().score) == ("0", 1)


def test_a_change_after_a_save_whose_reply_was_lost_is_no_conflict(tabs):
    autosave(tabs[0], {"text-4": "Ag"})
    assert autosave(tabs[0], {"text-4": "", "shown-4": ["", "Ag"]}).status_code == 204
    assert saved()[3] == ""


def test_answers_are_judged_by_when_they_came(tabs, time_machine):
    time_machine.move_to(after_deadline(40))
    page = tabs[0].send(ALL_RIGHT, **arriving(4))
    assert attempt().score == 5
    assert NOT_TAKEN not in tabs[0].client.get(page.url).text


def test_an_attempt_submitted_in_time_did_not_run_out(tabs, time_machine):
    time_machine.move_to(after_deadline(40))
    tabs[0].send(ALL_RIGHT, **arriving(-30))
    assert (attempt().finished_at, attempt().ran_out_of_time) == (after_deadline(-30), False)


def test_an_attempt_marked_while_its_answers_waited_is_marked_again(tabs, time_machine):
    time_machine.move_to(after_deadline(40))
    attempts.close_all_overdue()
    assert attempt().score == 0
    tabs[0].send(ALL_RIGHT, **arriving(4))
    assert (attempt().score, attempt().is_passed, attempt().finished_at) == (5, True, attempt().deadline)


def test_the_api_judges_by_arrival_too(tabs, api, student, time_machine):
    client, answers = api(student), {"answers": [{"number": 1, "chosen": [1]}]}
    time_machine.move_to(after_deadline(40))
    address = f"/api/v1/quizzes/attempts/{attempt().pk}/answers"
    assert client.put(address, answers, **arriving(6)).json()["code"] == "ATTEMPT_CLOSED"
    assert client.put(address, answers, **arriving(4)).status_code == 200
    assert attempt().score == 1


def test_the_grace_gives_no_second_go_after_submitting(tabs, time_machine):
    time_machine.move_to(after_deadline(1))
    tabs[0].send()
    assert NOT_TAKEN in tabs[1].send(ALL_RIGHT, follow=True).text
    assert attempt().score == 0


def test_a_student_is_told_which_answers_came_too_late(tabs, time_machine):
    autosave(tabs[0], {"choice-1": "1"})
    time_machine.move_to(after_deadline(6))
    page = tabs[0].send({"choice-1": "1", "choice-3": "0", "text-4": "Au"}, follow=True)
    assert f"questions 3 and 4 were {NOT_TAKEN}" in page.text
    assert attempt().score == 1
