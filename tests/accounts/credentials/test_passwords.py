from datetime import timedelta

import pytest
from django.contrib.auth.hashers import make_password
from django.utils import timezone

from accounts.authentication import sign_ins
from accounts.credentials import passwords
from accounts.errors import BadCredentials, PasswordReused, WrongPassword
from accounts.models import Reach, SignIn, User
from lms import settings as real_settings
from tests.support.accounts import NEW_PASSWORD, is_signed_in, sign_in
from tests.support.factories import PASSWORD, make_user

CHANGE = {"current_password": PASSWORD, "password": NEW_PASSWORD, "password_again": NEW_PASSWORD}


def test_the_real_settings_hash_with_argon2id_and_owasps_parameters(settings):
    settings.PASSWORD_HASHERS = real_settings.PASSWORD_HASHERS
    assert make_password(PASSWORD).startswith("argon2$argon2id$v=19$m=19456,t=2,p=1$")


def test_a_forgotten_password_is_replaced_by_a_link_that_works_once(pages, mailbox, student):
    browser, elsewhere = pages(), pages(student)
    replies = [
        browser.post("/account/forgot/", {"email": to}, follow=True) for to in (student.email.upper(), "n@example.org")
    ]
    assert all("If that address has an account" in reply.text for reply in replies)
    assert len(mailbox.all()) == 1
    link = mailbox.link(student.email)

    page = browser.get(link)
    assert page["Referrer-Policy"] == "strict-origin"
    assert "no-store" in page["Cache-Control"]
    assert "too common" in browser.post(link, {"password": "password123"}).text
    assert "used that password recently" in browser.post(link, {"password": PASSWORD}).text
    assert browser.post(link, {"password": NEW_PASSWORD}).url == "/sign-in"
    assert not is_signed_in(elsewhere)
    assert "already been used" in browser.post(link, {"password": "another-Good-one"}).text
    assert sign_in(browser, student.email, NEW_PASSWORD).status_code == 302


def test_a_reset_link_that_is_missing_wrong_or_old_says_so(pages, student, time_machine):
    link = passwords.reset_link(student)
    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    for path, reason in [("/account/reset", "is not right"), (f"{link}x", "is not right"), (link, "has expired")]:
        page = pages().get(path)
        assert (page.status_code, reason in page.text) == (400, True)


def test_a_reset_gives_an_unverified_account_to_the_owner_of_its_address(pages):
    user = make_user(verified=False, unverified_reach=Reach.EVERYTHING)
    maker = pages(user)
    pages().post(passwords.reset_link(user), {"password": NEW_PASSWORD})
    user.refresh_from_db()
    assert (user.is_verified, user.check_password(NEW_PASSWORD), is_signed_in(maker)) == (True, True, False)


def test_changing_a_password_keeps_this_device_only_and_voids_reset_links(pages, student):
    here, elsewhere, link = pages(student), pages(student), passwords.reset_link(student)
    assert here.post("/account/password/", CHANGE).url == "/account/"
    assert (is_signed_in(here), is_signed_in(elsewhere)) == (True, False)
    assert pages().get(link).status_code == 400


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"current_password": "wrong"}, "current_password"),
        ({"password_again": "different"}, "password_again"),
        ({"password": "password123", "password_again": "password123"}, "password"),
        ({"password": PASSWORD, "password_again": PASSWORD}, "password"),
    ],
)
def test_a_refused_change_names_its_field(pages, student, change, field):
    assert list(pages(student).post("/account/password/", {**CHANGE, **change}).context["form"].errors) == [field]
    student.refresh_from_db()
    assert student.check_password(PASSWORD)


def test_the_current_password_cannot_be_guessed_at_speed(pages, student, rate_limits):
    browser = pages(student)
    replies = [browser.post("/account/password/", {**CHANGE, "current_password": "wrong"}) for _ in range(11)]
    assert [reply.status_code for reply in replies] == [200] * 10 + [429]


def test_a_given_password_has_to_be_replaced_before_anything_else(pages):
    user, browser = make_user(must_change_password=True), pages()
    sign_in(browser, user.email)
    assert {browser.get(path).url for path in ("/", "/account/", "/staff/")} == {"/account/password/"}
    assert [browser.get(path).status_code for path in ("/sign-out", "/account/forgot/")] == [200, 200]
    assert "Choose your own password" in browser.get("/account/password/").text
    assert browser.post("/account/password/", CHANGE).url == "/dashboard/"
    assert is_signed_in(browser)


def test_someone_without_a_password_is_offered_a_link(pages, student):
    student.set_unusable_password()
    student.save()
    assert "no password yet" in pages(student).get("/account/password/").text


def test_the_last_five_passwords_cannot_come_back(student):
    later = [f"{NEW_PASSWORD}-{number}" for number in range(5)]
    for password in later:
        passwords.set_password(student, password, actor=student)
    for password in later:
        with pytest.raises(PasswordReused):
            passwords.set_password(student, password, actor=student)
    passwords.set_password(student, PASSWORD, actor=student)
    assert student.check_password(PASSWORD)


def test_a_password_that_was_replaced_meanwhile_neither_signs_in_nor_changes_itself(student):
    first, second = User.objects.get(pk=student.pk), User.objects.get(pk=student.pk)
    passwords.set_password(student, NEW_PASSWORD, actor=student)
    with pytest.raises(BadCredentials):
        sign_ins.start(first, SignIn.Kind.CLIENT)
    with pytest.raises(WrongPassword):
        passwords.change_password(second, PASSWORD, "a-third-password")
