"""What the scripts add to keeping typed work: drafts, and a quiz that saves as it goes."""

import pytest
from playwright.sync_api import expect

from assessments.models import Attempt, Submission
from courses.access.enrollment import enroll
from courses.authoring import content
from payments.models import PassPlan
from tests.support.assessments import make_assignment, make_quiz
from tests.support.factories import PASSWORD, make_course, make_user

pytestmark = pytest.mark.postgresql_pass

ESSAY = "The tide comes in twice a day.\nAnd it goes out twice too."


@pytest.fixture
def lesson(student):
    enroll(student, course := make_course())
    return course.lessons.first()


@pytest.fixture
def essay(browse, student, lesson):
    page = browse(student)
    page.goto(make_assignment(lesson).get_absolute_url())
    page.get_by_label("Your answer").fill(ESSAY)
    return page


@pytest.fixture
def paper(browse, student, lesson):
    make_quiz(lesson)
    page = browse(student)
    page.goto(lesson.get_absolute_url())
    press(page, "Start the quiz")
    return page


def press(page, name, role="button"):
    with page.expect_navigation():
        page.locator("main").get_by_role(role, name=name, exact=True).first.click()


def sign_in(page, user):
    page.fill("[name=login]", user.email)
    page.fill("[name=password]", PASSWORD)
    press(page, "Sign in")


def drafts(page):
    return page.evaluate("Object.keys(localStorage).filter((key) => key.startsWith('draft')).length")


def answer(page, label):
    with page.expect_response("**/save/"):
        page.get_by_label(label, exact=True).check()


def saved():
    return [each.as_text for each in Attempt.objects.get().answers.all()]


def test_an_essay_outlasts_its_session_and_its_draft_goes_when_it_is_handed_in(essay, student):
    student.sign_ins.all().delete()
    press(essay, "Hand in")
    expect(essay.get_by_role("heading", name="Nothing was sent")).to_be_visible()
    expect(essay.get_by_role("textbox")).to_have_value(ESSAY)
    press(essay, "Sign in", "link")
    sign_in(essay, student)
    expect(essay.get_by_text("This is your draft. It has not been sent.")).to_be_visible()
    expect(essay.get_by_label("Your answer")).to_have_value(ESSAY)
    press(essay, "Hand in")
    assert (Submission.objects.get().text, drafts(essay)) == (ESSAY, 0)


def test_a_draft_can_be_discarded(essay):
    essay.reload()
    essay.get_by_role("button", name="Discard the draft").click()
    expect(essay.get_by_label("Your answer")).to_have_value("")
    assert drafts(essay) == 0


def test_signing_out_clears_drafts_and_other_tabs_keep_no_more(essay):
    other = essay.context.new_page()
    other.goto(essay.url)
    assert drafts(essay) == 1
    essay.locator(".site-account summary").click()
    with essay.expect_navigation():
        essay.get_by_role("button", name="Sign out").click()
    other.get_by_label("Your answer").press("x")
    assert drafts(essay) == 0


def test_the_next_person_at_the_computer_is_not_shown_a_draft(essay, student, lesson):
    enroll(classmate := make_user(), lesson.course)
    student.sign_ins.all().delete()
    essay.reload()
    sign_in(essay, classmate)
    expect(essay.get_by_label("Your answer")).to_have_value("")


def test_an_old_draft_in_admin_is_offered_and_meets_the_newer_text(browse, root, lesson):
    content.update_lesson(lesson, {"content": "First"}, actor=root)
    page = browse(root)
    page.on("dialog", lambda leaving: leaving.accept())
    page.goto(f"/staff/courses/lesson/{lesson.pk}/change/")
    page.fill("[name=content]", ESSAY)
    content.update_lesson(lesson, {"content": "Newer"}, actor=root)
    page.reload()
    expect(page.locator("[name=content]")).to_have_value("Newer")
    page.get_by_role("button", name="Use the draft").click()
    with page.expect_navigation():
        page.click("[name=_save]")
    expect(page.locator(".newer-value")).to_have_text("Newer")
    with page.expect_navigation():
        page.click("[name=_save]")
    lesson.refresh_from_db()
    assert (lesson.content, drafts(page)) == (ESSAY, 0)


def test_a_quiz_in_two_tabs_keeps_both_and_asks_about_a_conflict(paper):
    other = paper.context.new_page()
    other.goto(paper.url)
    for label in ("Quito", "Lima", "Quito", "Lima"):
        answer(other, label)
    answer(paper, "True")
    assert saved() == ["1", "", "0", "", ""]
    with paper.expect_navigation():
        paper.get_by_label("Cusco").check()
    expect(paper.get_by_text("Saved elsewhere: Lima")).to_be_visible()
    expect(paper.get_by_label("Cusco")).to_be_checked()
    answer(paper, "2")
    assert saved() == ["0", "0", "0", "", ""]


def test_a_quiz_whose_save_had_no_reply_does_not_conflict_with_itself(paper):
    def lose_the_reply(route):
        route.fetch()
        route.abort()

    paper.route("**/save/", lose_the_reply, times=1)
    paper.get_by_label("Cusco").check()
    expect(paper.locator("#saving")).to_contain_text("Not saved yet")
    paper.get_by_label("Lima").check()
    expect(paper.locator("#saving")).to_have_text("Saved")
    assert saved()[0] == "1"


def test_a_quiz_says_that_its_session_ended_and_goes_on_after_signing_in(paper, student):
    student.sign_ins.all().delete()
    paper.get_by_label("Lima").check()
    with paper.context.expect_page() as opened:
        paper.get_by_role("link", name="Sign in in a new tab").click()
    sign_in(opened.value, student)
    expect(paper.locator("#saving")).to_have_text("Saved", timeout=30_000)
    assert saved()[0] == "1"


@pytest.mark.parametrize("scripts", [True, False])
def test_back_neither_makes_a_second_row_nor_undoes_newer_text(browse, root, lesson, scripts):
    def save():
        with page.expect_navigation():
            page.click("[name=_save]")

    page = browse(root, java_script_enabled=scripts)
    page.goto("/staff/payments/passplan/add/")
    for name, value in {"name": "Monthly", "price": "20"}.items():
        page.fill(f"[name={name}]", value)
    save()
    page.go_back()
    save()
    assert PassPlan.objects.count() == 1

    page.goto(f"/staff/courses/lesson/{lesson.pk}/change/")
    page.fill("[name=title]", "Mine")
    page.fill("[name=content]", "My text")
    save()
    content.update_lesson(lesson, {"title": "Newer", "content": "Newer text"}, actor=root)
    page.go_back()
    page.fill("[name=description]", "About it")
    save()
    lesson.refresh_from_db()
    assert (lesson.title, lesson.content, lesson.description) == ("Newer", "Newer text", "About it")
