from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.authentication import devices
from accounts.models import Role, Status, User
from institutions.members.people import change_status
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import PASSWORD, make_user

ADDRESS = "nadia@example.org"
NEWCOMER = {"name": "Nadia", "email": ADDRESS, "password": PASSWORD, "password_confirmation": PASSWORD}


@pytest.fixture
def login(api):
    return lambda user, **more: api().post(f"{V1}/auth/login", {"email": user.email, "password": PASSWORD, **more})


@pytest.fixture
def phone(api, login):
    return lambda user, **more: api(token=data(login(user, **more))["token"])


@pytest.fixture
def newcomer(api):
    return api(token=data(api().post(f"{V1}/auth/register", NEWCOMER), 201)["token"])


def me(client):
    return client.get(f"{V1}/auth/me")


def verify(client, digits):
    return client.post(f"{V1}/auth/verify-email", {"code": digits})


def test_registering(api):
    body = {**NEWCOMER, "email": "Nadia@Example.org", "phone": "555 0100", "gender": None, "role": "platform_admin"}
    made, user = data(api().post(f"{V1}/auth/register", body), 201), User.objects.get()
    assert made["requires_email_verification"] is True
    assert me(api(token=made["token"])).json() == {"success": True, "data": made["user"], "message": None, "meta": None}
    known = {"id": user.pk, "name": "Nadia", "email": ADDRESS, "user_type": "student", "phone": "555 0100"}
    assert made["user"] == known | dict.fromkeys(["avatar", "gender", "bio", "email_verified_at"])


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"name": " "}, "name"),
        ({"name": "x" * 256}, "name"),
        ({"email": "nadia"}, "email"),
        ({"email": "TAKEN@example.org"}, "email"),
        ({"password": "seven77", "password_confirmation": "seven77"}, "password"),
        ({"password_confirmation": "something else"}, "password"),
        ({"password_confirmation": None}, "password_confirmation"),
        ({"phone": "1" * 31}, "phone"),
        ({"gender": "unknown"}, "gender"),
    ],
)
def test_a_refused_registration_names_the_field(api, change, field):
    make_user(email="taken@example.org")
    assert refused_fields(api().post(f"{V1}/auth/register", NEWCOMER | change)) == [field]
    assert User.objects.count() == 1


def test_until_verified_only_auth_and_the_catalogue_answer(newcomer, login, mailbox):
    for path in ("dashboard", "enrollments", "payments", "payments/bank-details"):
        assert code(newcomer.get(f"{V1}/{path}")) == (403, "EMAIL_NOT_VERIFIED")
    assert code(newcomer.put(f"{V1}/profile", {"name": "N"})) == (403, "EMAIL_NOT_VERIFIED")
    assert [newcomer.get(path).status_code for path in (f"{V1}/courses", "/user/enrollments")] == [200, 403]
    assert data(login(User.objects.get()))["requires_email_verification"] is True
    assert data(verify(newcomer, mailbox.code(ADDRESS))) == {"verified": True}
    assert [newcomer.get(path).status_code for path in (f"{V1}/dashboard", "/user/enrollments")] == [200, 200]
    assert data(me(newcomer))["email_verified_at"] == f"{User.objects.get().email_verified_at:%Y-%m-%dT%H:%M:%SZ}"
    assert refused_fields(verify(newcomer, mailbox.code(ADDRESS))) == ["code"]


def test_a_code_dies_after_five_wrong_tries_and_a_new_one_works(newcomer, mailbox):
    right = mailbox.code(ADDRESS)
    for digits in [f"{(int(right) + 1) % 10**6:06d}"] * 5 + [right, "12345", 123456]:
        assert refused_fields(verify(newcomer, digits)) == ["code"]
    assert newcomer.post(f"{V1}/auth/resend-verification").json()["message"] == "Verification code sent"
    assert verify(newcomer, mailbox.code(ADDRESS)).status_code == 200


def test_a_code_expires(newcomer, mailbox, time_machine):
    time_machine.move_to(timezone.now() + timedelta(minutes=16))
    assert refused_fields(verify(newcomer, mailbox.code(ADDRESS))) == ["code"]


@pytest.mark.parametrize(
    ("role", "word"),
    [
        (Role.PLATFORM_ADMIN, "admin"),
        (Role.TEACHER, "instructor"),
        (Role.INSTITUTION_ADMIN, "student"),
        (Role.GUEST, "student"),
    ],
)
def test_user_types(login, role, word):
    assert data(login(make_user(role=role)))["user"]["user_type"] == word


def test_refused_sign_ins(login, student):
    wrong = login(student, password="not the password")
    assert code(wrong) == (401, "INVALID_CREDENTIALS")
    assert login(student, email="nobody@example.org").json() == wrong.json()
    assert code(login(make_user(status=Status.SUSPENDED))) == (403, "ACCOUNT_INACTIVE")
    assert code(login(make_user(verified=False))) == (403, "EMAIL_NOT_VERIFIED")


def test_how_a_token_ends(api, phone, student, root, time_machine):
    first, second, other = phone(student), phone(student), make_user()
    assert first.post(f"{V1}/auth/logout").json()["message"] == "Logged out"
    assert code(me(first)) == code(me(api())) == code(me(api(token="junk"))) == (401, "UNAUTHENTICATED")
    suspended = phone(other)
    change_status(other, Status.SUSPENDED, actor=root)
    assert code(me(suspended)) == (403, "ACCOUNT_INACTIVE")
    time_machine.move_to(timezone.now() + timedelta(days=29, hours=23))
    assert me(second).status_code == 200
    time_machine.shift(timedelta(hours=2))
    assert code(me(second)) == (401, "TOKEN_EXPIRED")


def test_a_device_replaces_its_own_sign_in(phone, student):
    clients = [phone(student, device_id=name) for name in ("tablet", "phone", None, None, "phone")]
    assert [me(client).status_code for client in clients] == [200, 401, 200, 200, 200]


def test_past_the_device_limit_the_oldest_is_blocked(api, phone, student, root):
    devices.set_limit(2, actor=root)
    web, other = api(student), phone(make_user(), device_id="a")
    oldest, _replaced, kept = (phone(student, device_id=name) for name in "abb")
    assert me(oldest).status_code == 200
    newest = phone(student)
    assert code(me(oldest)) == (401, "DEVICE_BLOCKED")
    assert {me(client).status_code for client in (web, other, kept, newest)} == {200}


def test_forgot_password_answers_alike(api, student, mailbox):
    known, unknown = (
        api().post(f"{V1}/auth/forgot-password", {"email": email}).json() for email in (student.email, ADDRESS)
    )
    assert known == unknown
    assert known["message"] == "Reset link sent if email exists"
    assert mailbox.link(student.email).startswith("/account/reset?token=")
    assert len(mailbox.all()) == 1


def test_a_password_that_must_change_opens_only_the_way_to_change_it(phone):
    client = phone(make_user(must_change_password=True))
    assert code(client.get(f"{V1}/dashboard")) == (403, "PASSWORD_CHANGE_REQUIRED")
    body = {"current_password": PASSWORD, "password": "my own words", "password_confirmation": "my own words"}
    assert client.put(f"{V1}/profile/password", body).status_code == 200
    assert client.get(f"{V1}/dashboard").status_code == 200


def test_five_sign_ins_a_minute_for_each_account(login, student, rate_limits):
    assert [login(student, password="guess").status_code for _ in range(5)] == [401] * 5
    refused = login(student)
    assert (code(refused), "Retry-After" in refused) == ((429, "TOO_MANY_REQUESTS"), True)
    assert login(make_user()).status_code == 200


def test_five_registrations_a_minute_whatever_token_is_sent(api, rate_limits):
    client, statuses = api(), []
    for number in range(6):
        reply = client.post(f"{V1}/auth/register", {**NEWCOMER, "email": f"new{number}@example.org"})
        statuses.append(reply.status_code)
        client = api(token=(reply.json()["data"] or {}).get("token"))
    assert statuses == [201] * 5 + [429]


def test_six_resends_and_sixty_requests_a_minute(api, newcomer, student, rate_limits):
    assert [newcomer.post(f"{V1}/auth/resend-verification").status_code for _ in range(7)] == [200] * 6 + [429]
    assert [me(newcomer).status_code for _ in range(61)] == [200] * 60 + [429]
    assert me(api(student)).status_code == 200
