from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.models.users import validate_username
from accounts.registration import suggest_username
from institutions.models import WardEnrollment
from institutions.students import wards
from tests.support.accounts import is_signed_in, sign_in
from tests.support.factories import make_batch, make_institution, make_member, make_user
from tests.support.rosters import NEW_PASSWORD, temporary_credentials

JOIN, FIRST, CHOOSE = "/account/institution/", "/first-sign-in", "/first-sign-in/username"


def choosing(username, password):
    return {"username": username, "password": password, "password_again": password}


@pytest.fixture
def ann(office):
    office.roster(("Ann", "ann@north.example", "007", "Year 1"))
    return make_user(email="ann@north.example")


@pytest.fixture
def proved(office, pages, mailbox):
    """A browser that has shown a ward's temporary credentials."""
    office.ward()
    code, password = temporary_credentials(mailbox)
    browser = pages()
    assert "not right" in browser.post(FIRST, {"code": code, "password": "wrong"}).text
    assert browser.get(CHOOSE).url == FIRST
    assert browser.post(FIRST, {"code": code, "password": f" {password} "}).url == CHOOSE
    return browser


def test_a_student_joins_from_the_link_that_google_sign_in_ends_at(pages, ann):
    browser = pages(ann)
    assert "North School" in browser.get("/?tab=institution&verify=north", follow=True).text
    assert "No waiting record has this id" in browser.post(JOIN, {"enrollment_id": "7"}).text
    joined = browser.post(JOIN, {"enrollment_id": "007"}, follow=True).text
    assert ("You have joined North School" in joined, "no seat" in joined) == (True, False)
    assert "You are a member of" in browser.get(JOIN).text


def test_a_student_is_told_of_a_full_batch(pages, office, ann):
    make_member(office.institution, batch=(full := make_batch(office.institution, "Full", capacity=1)))
    office.institution.student_records.update(batch=full)
    assert "no seat for you in Full" in pages(ann).post(JOIN, {"enrollment_id": "007"}, follow=True).text


def test_a_stranger_is_told_what_to_do(pages, student):
    assert "No institution has your address" in pages(student).post(JOIN, {"enrollment_id": "007"}).text
    assert pages().get(JOIN).url.startswith("/sign-in")


def test_guessing_ids_is_limited(pages, ann, rate_limits):
    browser = pages(ann)
    assert [browser.post(JOIN, {"enrollment_id": str(guess)}).status_code for guess in range(11)][-2:] == [200, 429]


def test_a_ward_chooses_a_username_and_is_signed_in(proved):
    make_user(username="taken")
    assert proved.get("/dashboard/").status_code == 302
    for username, password, wrong in (("Taken", NEW_PASSWORD, "username"), ("mina", "password", "password")):
        assert list(proved.post(CHOOSE, choosing(username, password)).context["form"].errors) == [wrong]
    slip = {**choosing("Mina", NEW_PASSWORD), "password_again": f"{NEW_PASSWORD}x"}
    assert "are not the same" in proved.post(CHOOSE, slip).text
    assert "sign in as mina" in proved.post(CHOOSE, choosing("Mina", NEW_PASSWORD), follow=True).text
    assert proved.get("/dashboard/").status_code == 200
    assert WardEnrollment.objects.get().status == "active"


def test_a_half_finished_first_sign_in_ends_after_an_hour(proved, time_machine):
    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    assert proved.post(CHOOSE, choosing("mina", NEW_PASSWORD)).url == FIRST


def test_new_credentials_end_a_half_finished_first_sign_in(proved, office):
    wards.resend_credentials(WardEnrollment.objects.get(), actor=office.admin)
    assert proved.post(CHOOSE, choosing("mina", NEW_PASSWORD)).url == FIRST


def test_an_empty_dashboard_offers_joining_to_those_who_have_not(pages, student):
    assert "an enrolment id?" in pages(student).get("/dashboard/").text
    assert "an enrolment id?" not in pages(make_member(make_institution())).get("/dashboard/").text


def test_a_child_with_no_address_is_offered_a_username_that_can_be_typed(proved, pages):
    make_user(username="mina.example")
    assert proved.get(CHOOSE).context["form"]["username"].value() == "mina.example2"
    proved.post(CHOOSE, choosing("mina.example2", NEW_PASSWORD))
    sign_in(browser := pages(), "Mina.Example2", NEW_PASSWORD)
    assert "mina.example2" in browser.get("/account/").text


@pytest.mark.parametrize(
    ("name", "username"),
    [("José María Núñez", "jose.nunez"), ("Bo", "bo2"), ("王芳", "王芳2"), ("--", "student"), ("x" * 99, "x" * 40)],
)
def test_any_name_gives_a_valid_username(db, name, username):
    assert suggest_username(name) == username
    validate_username(username)


def test_a_placeholder_username_still_signs_in(pages):
    make_user(email=None, username="ward_83c9aa01bb02cc")
    sign_in(browser := pages(), "ward_83c9aa01bb02cc")
    assert is_signed_in(browser)
