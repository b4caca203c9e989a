import pytest

from accounts.models import Reach, Role, Status
from lms.api import shared_paths
from lms.api.campus import urls as campus
from lms.api.reference import openapi_schema
from lms.api.urls import contract_at
from lms.api.ward import urls as ward
from tests.support.factories import PASSWORD, make_user

LOGIN = "/api/auth/login"


def test_the_body_chooses_the_contract(api, student):
    body = {"email": student.email.upper(), "password": PASSWORD}
    school, campus = api().post(LOGIN, body), api().post(f"{LOGIN}/", {**body, "userType": "student"})

    assert school.json()["user"]["role"] == "STUDENT"
    assert "BATCH:READ:OWN" in school.json()["user"]["permissions"]
    cookie = school.cookies["refreshToken"]
    assert (cookie["path"], cookie["httponly"], cookie["samesite"]) == ("/api/auth", True, "Lax")
    assert campus.json()["user"]["userType"] == "student"
    assert not campus.cookies


def test_a_username_counts_only_without_an_email_or_a_user_type(api, student):
    body = {"username": student.email, "password": PASSWORD}
    assert api().post(LOGIN, body).json()["data"]["user"]["role"] == "ORG_USER"
    assert api().post(LOGIN, {**body, "username": "x", "email": student.email}).json()["user"]["role"] == "STUDENT"
    assert api().post(LOGIN, {**body, "email": None}).json()["error"] == "VALIDATION_ERROR"
    assert api().post(LOGIN, {**body, "userType": "student"}).json()["details"][0]["field"] == "email"


@pytest.mark.parametrize(
    ("body", "status"),
    [
        (b'{"userType": ', 400),
        (b'["userType"]', 400),
        (b"\xff\xfe", 400),
        (b"[" * 100_000, 400),
        (None, 400),
        (b'{"userType": "' + b"a" * 3_000_000 + b'"}', 413),
    ],
    ids=["cut short", "a list", "not UTF-8", "too deep", "empty", "too large"],
)
def test_an_unreadable_body_is_answered_by_the_school_contract(api, body, status):
    reply = api().post(LOGIN, body)
    assert (reply.status_code, reply.json()["error"]) == (status, "VALIDATION_ERROR")


def test_a_wrong_method_is_refused_in_an_envelope(api):
    assert api().get(LOGIN).json()["statusCode"] == 405


@pytest.mark.parametrize(
    ("fields", "password", "status", "code"),
    [
        ({}, PASSWORD, 200, None),
        ({"verified": False, "role": Role.GUEST, "unverified_reach": Reach.GUEST}, PASSWORD, 200, None),
        ({}, "not-the-password", 401, "AUTHENTICATION_ERROR"),
        ({"verified": False}, PASSWORD, 403, "AUTHORIZATION_ERROR"),
        ({"status": Status.SUSPENDED}, PASSWORD, 403, "AUTHORIZATION_ERROR"),
    ],
)
def test_school_sign_in_by_username(api, fields, password, status, code):
    make_user(username="little.ward", **fields)
    reply = api().post(LOGIN, {"email": "Little.Ward", "password": password})
    assert (reply.status_code, reply.json().get("error")) == (status, code)


def test_the_reference_shows_every_variant():
    login = openapi_schema()["paths"][LOGIN]["post"]
    bodies = login["requestBody"]["content"]["application/json"]["schema"]["anyOf"]
    assert [body["$ref"].rpartition("/")[2] for body in bodies] == [
        "SchoolLoginRequest",
        "CampusLoginRequest",
        "WardLoginRequest",
    ]
    replies = login["responses"]["200"]["content"]["application/json"]["schema"]["anyOf"]
    assert [{"accessToken", "data", "token"} & set(reply["properties"]) for reply in replies] == [
        {"accessToken"},
        {"data"},
        {"token"},
    ]


@pytest.mark.parametrize(
    ("path", "body", "allowed"),
    [
        ("forgot-password", {}, 3),
        ("forgot-password", {"userType": "admin"}, 3),
        ("register", {}, 5),
        ("admin/register", {}, 5),
    ],
)
def test_an_address_has_one_share_whichever_accounts_it_names(api, rate_limits, path, body, allowed):
    replies = [api().post(f"/api/auth/{path}", {**body, "email": f"{n}@example.org"}) for n in range(allowed + 1)]
    assert [reply.status_code == 429 for reply in replies] == [False] * allowed + [True]


def test_each_route_lies_under_a_prefix_of_its_own_contract():
    for route in [*ward.urlpatterns, *campus.urlpatterns, *shared_paths.urlpatterns]:
        view = route.callback.view_class
        assert contract_at(f"/{route.pattern}") is getattr(view, "otherwise", view).contract, route
