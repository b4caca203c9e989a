from unittest.mock import Mock

import pytest
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError
from django.utils.html import escape

from assessments.models import Assignment, Submission
from core.errors import Unavailable
from courses.access.enrollment import enroll
from tests.support.assessments import make_assignment, make_quiz
from tests.support.factories import PASSWORD, make_course
from tests.support.forms import Tab

ESSAY = "The <b>tide</b> comes in twice a day.\r\n</textarea> And goes out."


@pytest.fixture
def lesson(student):
    enroll(student, course := make_course())
    return course.lessons.first()


@pytest.fixture
def tab(pages, student, lesson):
    address = make_assignment(lesson).get_absolute_url()
    headers = {"Referer": f"http://testserver{address}", "Accept": "text/html"}
    return Tab(pages(student, enforce_csrf_checks=True, headers=headers), address, "text")


@pytest.mark.parametrize("text", [ESSAY, "潮水每天涨两次，也退两次，这是月亮和太阳共同造成的。"])
def test_work_sent_after_the_session_ended_is_given_back(tab, student, text):
    student.sign_ins.all().delete()
    page = tab.send({"text": text, "draft-id": "abc"})
    assert page.status_code == 403
    assert "You were signed out, so nothing was sent" in page.text
    assert escape(text) in page.text
    assert f'href="/sign-in?next={tab.address}"' in page.text
    assert "forget_draft" not in page.cookies
    assert not Submission.objects.exists()


def test_a_button_pressed_after_the_session_ended_leads_back_to_its_page(tab, student, lesson):
    student.sign_ins.all().delete()
    page = tab.client.post(f"/grades/quizzes/{make_quiz(lesson).pk}/start/", tab.form.values, follow=True)
    assert page.redirect_chain == [(f"/sign-in?next={tab.address}", 302)]
    assert "nothing was sent" in page.text


def test_admin_gives_writing_back_too(pages, root, lesson):
    address = f"/staff/courses/lesson/{lesson.pk}/change/"
    tab = Tab(pages(root, headers={"Referer": f"http://testserver{address}"}), address, "content")
    root.sign_ins.all().delete()
    assert escape(ESSAY) in tab.send({"content": ESSAY}).text


def test_a_tab_from_before_signing_in_again_gives_its_work_back(tab, student):
    student.sign_ins.all().delete()
    Tab(tab.client, "/sign-in", "login").send({"login": student.email, "password": PASSWORD})
    page = tab.send({"text": ESSAY})
    assert page.status_code == 403
    assert "Nothing was sent or changed" in page.text
    assert escape(ESSAY) in page.text


def test_no_password_and_no_other_sites_text_is_shown(pages):
    client, words = pages(enforce_csrf_checks=True), "five words make a passphrase"

    def is_shown(name, origin):
        return words in client.post("/sign-in", {name: words}, headers={"Origin": origin}).text

    assert is_shown("text", "http://testserver")
    assert not is_shown("current_password", "http://testserver")
    assert not is_shown("text", "http://elsewhere.example")


def test_a_draft_is_forgotten_once_its_form_is_taken(tab):
    assert "forget_draft" not in tab.send({"text": "", "draft-id": "abc"}).cookies
    assert tab.send({"text": ESSAY, "draft-id": "abc"}).cookies["forget_draft"].value == "abc"
    assert "Your work is handed in" in tab.client.get(tab.address).text


def test_a_draft_is_kept_when_the_password_has_to_be_changed_first(tab, student):
    student.must_change_password = True
    student.save()
    response = tab.send({"text": ESSAY, "draft-id": "abc"})
    assert (response.url, "forget_draft" in response.cookies) == ("/account/password/", False)


@pytest.mark.parametrize("address", ["/sign-out", "/account/devices/sign-out/", "/staff/logout/"])
def test_signing_out_forgets_every_draft(pages, root, address):
    assert pages(root).post(address).cookies["forget_draft"].value == "all"


def test_work_for_an_assignment_that_was_hidden_meanwhile_is_given_back(tab):
    Assignment.objects.update(is_published=False)
    page = tab.send({"text": ESSAY})
    assert (page.status_code, escape(ESSAY) in page.text) == (404, True)


@pytest.mark.parametrize(
    ("error", "status"), [(Unavailable("Storage is down."), 200), (OperationalError(), 503), (KeyError(), 500)]
)
def test_work_is_given_back_when_the_site_fails(tab, monkeypatch, error, status):
    monkeypatch.setattr(FileSystemStorage, "save", Mock(side_effect=error))
    tab.client.raise_request_exception = False
    page = tab.send({"text": ESSAY, "file": SimpleUploadedFile("essay.txt", b"Words")})
    assert (page.status_code, escape(ESSAY) in page.text) == (status, True)


def test_a_popups_draft_is_forgotten_along_with_its_parents(pages, root):
    client = pages(root)
    client.post("/staff/courses/category/add/", {"name": "Music", "_popup": "1", "draft-id": "abc"})
    client.post("/staff/courses/category/add/", {"name": "Art", "draft-id": "def"})
    assert client.cookies["forget_draft"].value == "abc_def"
