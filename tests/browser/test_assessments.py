from datetime import timedelta

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from accounts.models import Role
from assessments.models import Attempt
from courses.access.enrollment import enroll
from tests.browser.conftest import PHONE
from tests.support.assessments import make_assignment, make_quiz
from tests.support.factories import make_course, make_user

pytestmark = pytest.mark.postgresql_pass


def press(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).click()


def test_from_a_lesson_to_a_verified_certificate(browse, student):
    teacher = make_user("Tess Teacher", role=Role.TEACHER)
    enroll(student, course := make_course("General knowledge", instructor=teacher))
    first, second = course.lessons.all()
    make_quiz(first, is_required=True, shuffles_choices=True, shuffles_questions=True, attempt_limit=2)
    make_assignment(second, is_required=True)

    page = browse(student, PHONE)
    page.goto(first.get_absolute_url())
    expect(page.get_by_role("button", name="Complete and continue")).to_have_count(0)
    press(page, "Start the quiz")
    page.get_by_label("Cusco").check()
    expect(page.locator("#saving")).to_have_text("Saved")
    page.reload()
    expect(page.get_by_label("Cusco")).to_be_checked()
    page.once("dialog", lambda unanswered: unanswered.accept())
    press(page, "Submit answers")
    expect(page.get_by_role("heading", name="Not passed this time")).to_be_visible()
    assert "Lima" not in page.content()

    press(page, "Try again")
    page.get_by_label("as a number").fill("3,14")
    page.get_by_label("as a number").press("Enter")
    page.get_by_label("Your answer", exact=True).fill("Au")
    for choice in ("Lima", "2", "3", "True"):
        page.get_by_label(choice, exact=True).check()
    press(page, "Submit answers")
    expect(page.get_by_text("5 out of 5 (100%)")).to_be_visible()
    expect(page.get_by_text("It lies on the coast.")).to_be_visible()

    press(page, "Next lesson", "link")
    press(page, "Open the assignment", "link")
    page.get_by_label("Your file").set_input_files({"name": "essay.txt", "mimeType": "text/plain", "buffer": b"Words"})
    press(page, "Hand in")
    expect(page.get_by_text("Waiting for a mark", exact=True)).to_be_visible()
    assert not student.certificates.exists()

    desk = browse(teacher)
    desk.goto("/teach/marking/")
    press(desk, "Sam Student: An essay", "link")
    expect(desk.get_by_role("link", name="essay.txt")).to_be_visible()
    desk.get_by_label("Mark out of 10").fill("8")
    desk.get_by_label("Feedback").fill("Well argued.")
    press(desk, "Save and go to the next")

    page.reload()
    expect(page.get_by_text("Well argued.")).to_be_visible()
    press(page, "Back to the lesson", "link")
    press(page, "Finish", "link")
    press(page, "See your certificate", "link")
    code = page.locator(".certificate code").inner_text()

    employer = browse()
    employer.goto(page.get_by_role("link", name="Verify another certificate").get_attribute("href"))
    employer.get_by_role("textbox").fill(code)
    press(employer, "Verify")
    expect(employer.get_by_text("This certificate is valid.")).to_be_visible()
    expect(employer.locator(".certificate-name")).to_have_text("Sam Student")


def test_answers_outlast_a_lost_connection_and_the_clock_submits_them(browse, student):
    enroll(student, course := make_course())
    quiz, page = make_quiz(course.lessons.first(), minutes=5), browse(student)
    page.clock.install()
    page.goto(quiz.get_absolute_url())
    press(page, "Start the quiz")
    page.context.set_offline(True)
    page.get_by_label("Lima").check()
    expect(page.locator("#saving")).to_contain_text("Not saved yet")
    page.context.set_offline(False)
    page.clock.fast_forward("00:04")
    expect(page.locator("#saving")).to_have_text("Saved")
    Attempt.objects.update(deadline=timezone.now() - timedelta(minutes=1))
    with page.expect_navigation():
        page.clock.fast_forward("05:00")
    expect(page.get_by_text("1 out of 5 (20%)")).to_be_visible()


def test_a_quiz_without_javascript(browse, student):
    enroll(student, course := make_course())
    page = browse(student, java_script_enabled=False)
    page.goto(make_quiz(course.lessons.first()).get_absolute_url())
    press(page, "Start the quiz")
    page.get_by_label("Lima").check()
    press(page, "Save")
    press(page, "Submit answers")
    expect(page.get_by_text("1 out of 5 (20%)")).to_be_visible()
