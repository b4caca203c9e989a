import json
from datetime import timedelta

import jwt
import pytest
from django.utils import timezone

from accounts.models import Role, Status, User
from core.actors import SYSTEM
from core.models import AuditEvent
from institutions.members import memberships, people
from institutions.models import MemberRole
from tests.support.accounts import NEW_PASSWORD, is_signed_in, log_in
from tests.support.factories import PASSWORD, make_batch, make_institution, make_member, make_user

AMINA = {"name": "Amina Noor", "email": "Amina@Example.org", "password": PASSWORD}


def refresh(api, token):
    client = api()
    client.cookies["refresh_token"] = token
    return client.post("/auth/refresh")


def payload(reply):
    return jwt.decode(reply.cookies["access_token"].value, options={"verify_signature": False})


def test_registering_verifying_and_signing_in_ignore_the_case_of_the_address(api, mailbox, settings):
    settings.FRONTEND_URL = "https://app.example.org"
    client, credentials = api(), {"email": "AMINA@example.ORG", "password": PASSWORD}
    assert client.post("/auth/register", {**AMINA, "role": "PLATFORM_ADMIN"}).status_code == 201
    again = client.post("/auth/register", {**AMINA, "email": "amina@example.org"})
    assert (again.status_code, again.json()) == (409, {"error": "Email already registered"})
    early = client.post("/auth/login", credentials)
    assert (early.status_code, early.json()) == (403, {"error": "Please verify your email before logging in"})

    link = mailbox.link("amina@example.org")
    assert client.get(link).url == "https://app.example.org/sign-in?verified=true"
    assert client.get(link).url == "https://app.example.org/sign-in?error=invalid_token"
    person = {
        "id": str(User.objects.get().uuid),
        "name": "Amina Noor",
        "email": "amina@example.org",
        "role": "STUDENT",
        "image": None,
    }
    assert client.post("/auth/login", credentials).json() == {"user": person, "memberships": []}
    me = client.get("/auth/me").json()["user"]
    assert me.items() > person.items()
    assert me["emailVerified"].endswith("Z")


@pytest.mark.parametrize(
    "change", [{"name": ""}, {"name": "x" * 101}, {"email": "no"}, {"password": "short"}, {"password": "x" * 129}]
)
def test_a_bad_registration_names_its_field(api, change):
    reply = api().post("/auth/register", {**AMINA, **change})
    assert (reply.status_code, list(reply.json()["details"]["fieldErrors"])) == (400, list(change))
    assert not User.objects.exists()


def test_a_verification_link_expires_and_serves_no_other_purpose(api, mailbox, time_machine):
    api().post("/auth/register", AMINA)
    token = mailbox.token("amina@example.org")
    assert api().post("/auth/reset-password", {"token": token, "password": NEW_PASSWORD}).status_code == 400
    assert api().get("/auth/verify-email").url.endswith("?error=invalid_token")
    time_machine.move_to(timezone.now() + timedelta(hours=25))
    assert api().get(f"/auth/verify-email?token={token}").url.endswith("?error=token_expired")


def test_wrong_unknown_and_passwordless_accounts_get_the_same_refusal(api, student):
    passwordless = make_user()
    passwordless.set_unusable_password()
    passwordless.save()
    for user, password in [(student, "wrong"), (User(email="no@example.org"), PASSWORD), (passwordless, PASSWORD)]:
        reply = log_in(api(), user, password)
        assert (reply.status_code, reply.json()) == (401, {"error": "Invalid email or password"})
        assert not reply.cookies


def test_a_suspended_account_is_told_so(api):
    reply = log_in(api(), make_user(status=Status.SUSPENDED))
    assert (reply.status_code, reply.json()) == (403, {"error": "Account is deactivated. Please contact support."})


@pytest.mark.parametrize("https", [False, True])
def test_cookies_have_their_lifetimes_paths_and_flags(api, student, settings, https):
    settings.SESSION_COOKIE_SECURE = https
    client = api()
    opened, closed = log_in(client, student).cookies, client.post("/auth/logout").cookies
    for name, seconds, path in [("access_token", 900, "/"), ("refresh_token", 604800, "/auth/refresh")]:
        cookie = opened[name]
        assert (cookie["max-age"], cookie["path"], cookie["samesite"]) == (seconds, path, "Lax")
        assert (cookie["httponly"], bool(cookie["secure"])) == (True, https)
        assert (closed[name].value, closed[name]["max-age"], closed[name]["path"]) == ("", 0, path)


def test_the_token_names_the_person_and_their_current_memberships(api, root):
    school, former = make_institution("North School"), make_institution()
    batch = make_batch(school)
    user = make_member(school, batch=batch)
    memberships.remove_member(memberships.add_member(former, user, MemberRole.STUDENT, actor=root), actor=root)
    reply = log_in(api(), user)
    expected = [
        {
            "organizationId": str(school.pk),
            "organizationName": "North School",
            "role": "STUDENT",
            "isVerified": True,
            "batchId": str(batch.pk),
        }
    ]
    claims = payload(reply)
    assert (claims["userId"], claims["email"], claims["role"]) == (str(user.uuid), user.email, "STUDENT")
    assert claims["memberships"] == reply.json()["memberships"] == expected
    assert claims["exp"] - claims["iat"] == 900


def test_many_memberships_fit_the_cookie_and_the_query_budget(api, student, django_assert_num_queries):
    for _ in range(20):
        memberships.add_member(make_institution("مدرسة " * 8), student, MemberRole.STUDENT, actor=SYSTEM)
    client = api()
    assert len(log_in(client, student).cookies["access_token"].OutputString()) < 4096
    with django_assert_num_queries(2):
        assert len(client.get("/auth/me").json()["memberships"]) == 20


def test_an_expired_access_token_is_renewed_until_the_refresh_token_expires(api, student, time_machine):
    client = api()
    log_in(client, student)
    for _ in range(2):
        time_machine.move_to(timezone.now() + timedelta(days=6))
        assert client.get("/auth/me").status_code == 401
        assert client.post("/auth/refresh").json() == {"success": True}
        assert client.get("/auth/me").status_code == 200
    time_machine.move_to(timezone.now() + timedelta(days=7, seconds=1))
    assert client.post("/auth/refresh").status_code == 401


def test_a_refresh_token_used_twice_signs_its_owner_out_everywhere_once(api, pages, student):
    first, browser = log_in(api(), student).cookies["refresh_token"].value, pages(student)
    second = refresh(api, first).cookies["refresh_token"].value
    assert second != first
    assert refresh(api, first).status_code == 401
    assert refresh(api, second).status_code == 401
    assert not is_signed_in(browser)
    assert AuditEvent.objects.filter(action="TOKEN_REUSE_DETECTED").count() == 1

    afresh = api(student)
    assert refresh(api, first).status_code == 401
    assert afresh.get("/auth/me").status_code == 200


@pytest.mark.parametrize("token", ["", "unknown"])
def test_refreshing_needs_a_known_token(api, token):
    assert refresh(api, token).status_code == 401


def test_an_unsigned_or_altered_token_is_refused(api, student):
    claims = payload(log_in(api(), student))
    for token in (jwt.encode(claims, None, "none"), jwt.encode(claims, "k" * 40), "a.b.c"):
        assert api(token=token).get("/auth/me").status_code == 401


@pytest.mark.parametrize(("path", "elsewhere"), [("/auth/logout", 200), ("/auth/logout-all", 401)])
def test_logging_out_ends_both_tokens_at_once(api, student, path, elsewhere):
    client, other = api(), api(student)
    kept = {name: cookie.value for name, cookie in log_in(client, student).cookies.items()}
    assert client.post(path).json() == {"success": True}
    assert api(token=kept["access_token"]).get("/auth/me").status_code == 401
    assert other.get("/auth/me").status_code == elsewhere
    assert refresh(api, kept["refresh_token"]).status_code == 401
    assert client.post(path).status_code == 401


@pytest.mark.parametrize(
    ("remove", "status"),
    [
        (lambda user, actor: people.change_status(user, Status.SUSPENDED, actor=actor), 403),
        (lambda user, actor: people.change_role(user, Role.STUDENT, actor=actor), 401),
        (lambda user, actor: people.delete_account(user, actor=actor), 404),
    ],
    ids=["suspended", "demoted", "deleted"],
)
def test_tokens_and_staff_rights_do_not_outlive_removal(api, pages, root, remove, status):
    admin, client = make_user(role=Role.PLATFORM_ADMIN), api()
    log_in(client, admin)
    browser = pages(admin)
    assert browser.get("/staff/accounts/user/").status_code == 200
    remove(admin, root)
    assert client.get("/auth/me").status_code == status
    assert client.post("/auth/refresh").status_code == 401
    assert browser.get("/staff/accounts/user/").status_code == 302


def test_a_reset_works_once_and_ends_every_sign_in(api, mailbox, student):
    earlier = api(student)
    known = api().post("/auth/forgot-password", {"email": student.email.upper()}, HTTP_HOST="localhost")
    assert known.json() == api().post("/auth/forgot-password", {"email": "nobody@example.org"}).json()
    assert "http://testserver/account/reset?token=" in mailbox.to(student.email)[0].body
    body = {"token": mailbox.token(student.email), "password": NEW_PASSWORD}
    assert api().post("/auth/reset-password", {**body, "password": PASSWORD}).status_code == 400
    assert api().post("/auth/reset-password", body).status_code == 200
    again = api().post("/auth/reset-password", {**body, "password": "a-third-password"})
    assert (again.status_code, list(again.json()["details"]["fieldErrors"])) == (400, ["token"])
    assert earlier.get("/auth/me").status_code == 401
    assert [log_in(api(), student, password).status_code for password in (PASSWORD, NEW_PASSWORD)] == [401, 200]
    assert body["token"] not in json.dumps(list(AuditEvent.objects.values()), default=str)


@pytest.mark.parametrize("path", ["/auth/logout", "/auth/logout-all", "/auth/refresh"])
@pytest.mark.parametrize(
    ("origin", "status"), [("https://other.example.org", 403), ("null", 403), ("http://testserver", 200)]
)
def test_a_foreign_origin_cannot_write_with_cookies(api, student, path, origin, status):
    client = api()
    log_in(client, student)
    assert client.post(path, HTTP_ORIGIN=origin).status_code == status


def test_a_form_on_a_foreign_page_cannot_sign_a_visitor_in_as_someone_else(api, student):
    form = {"email": student.email, "password": PASSWORD}
    reply = api().upload("/auth/login", form, HTTP_ORIGIN="https://other.example.org")
    assert (reply.status_code, list(reply.cookies)) == (415, [])


@pytest.mark.parametrize(
    ("path", "allowed"), [("/auth/login", 10), ("/auth/register", 5), ("/auth/forgot-password", 3)]
)
def test_rate_limits(api, rate_limits, path, allowed):
    *within, over = (api().post(path, AMINA) for _ in range(allowed + 1))
    assert 429 not in [reply.status_code for reply in within]
    assert (over.status_code, over.json()) == (429, {"error": "Rate limit exceeded"})
    assert 1 <= int(over["Retry-After"]) <= 60


def test_malformed_sign_ins_count_against_their_address(api, rate_limits):
    client = api()
    assert [client.post("/auth/login", {}).status_code for _ in range(201)] == [400] * 200 + [429]


def test_guesses_at_one_account_share_a_count_across_interfaces_and_spare_its_classmates(
    api, pages, rate_limits, student
):
    for _ in range(10):
        pages().post("/sign-in", {"login": student.email.upper(), "password": "wrong"})
    assert log_in(api(), student).status_code == 429
    assert log_in(api(), make_user()).status_code == 200
