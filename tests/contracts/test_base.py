"""What every contract inherits."""

from uuid import uuid4

import pytest
from django.db import OperationalError
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.validation import validate_schema

from lms.api.learning import courses
from lms.api.reference import openapi_schema
from tests.support.api import token_for
from tests.support.factories import make_course


def test_the_schema_is_valid_and_generates_without_warnings():
    GENERATOR_STATS.reset()
    validate_schema(openapi_schema.__wrapped__())
    assert not GENERATOR_STATS


def test_the_reference_groups_every_operation_under_its_contract(api):
    schema = api().get("/docs/openapi.json").json()
    grouped = {tag for group in schema["x-tagGroups"] for tag in group["tags"] if not tag.endswith(": ")}
    operations = [member for path in schema["paths"].values() for member in path.values()]
    assert [member["operationId"] for member in operations if not grouped.issuperset(member["tags"])] == []
    assert [group["name"] for group in schema["x-tagGroups"]] == ["Campus", "Learning", "Mobile", "School", "Ward"]


@pytest.mark.parametrize("path", ["/auth/me", "/user/enrollments", "/api/v1/dashboard", "/api/users/profile"])
def test_the_reference_shows_a_refusal_as_it_is_sent(api, path):
    shown = openapi_schema()["paths"][path]["get"]["responses"]["401"]["content"]["application/json"]["examples"]
    assert api().get(path).json() in [example["value"] for example in shown.values()]


@pytest.mark.parametrize(
    ("path", "name", "rule"),
    [
        ("/api/v1/profile/avatar", "avatar", {"format": "binary"}),
        ("/institutions/{org_id}/students/upload", "file", {"format": "binary"}),
        ("/api/attendance/mark", "records", {"minItems": 1}),
        ("/admin/courses", "title", {"minLength": 1}),
    ],
)
def test_the_schema_says_what_a_field_takes(path, name, rule):
    [media] = openapi_schema()["paths"][path]["post"]["requestBody"]["content"].values()
    body = openapi_schema()["components"]["schemas"][media["schema"]["$ref"].rpartition("/")[2]]
    assert rule.items() <= body["properties"][name].items()


@pytest.mark.parametrize("path", ["/api/attendance", "/api/admin/system/audit/critical"])
def test_an_unknown_institution_gets_a_404_that_the_schema_declares(api, root, path):
    assert api(root).get(path, {"organizationId": uuid4(), "fromDate": "2030-01-01"}).status_code == 404
    assert "404" in openapi_schema()["paths"][path]["get"]["responses"]


@pytest.mark.parametrize(
    ("origin", "status"), [(None, 201), ("http://testserver", 201), ("https://other.example.org", 403), ("null", 403)]
)
def test_a_write_on_a_cookie_must_come_from_this_site(api, student, origin, status):
    client = api()
    client.cookies["access_token"] = token_for(student)
    reply = client.post(f"/user/enrollments/{make_course().slug}", headers={"Origin": origin} if origin else {})
    assert (reply.status_code, student.enrollments.count()) == (status, status == 201)


@pytest.mark.parametrize(("error", "status"), [(OperationalError("secret"), 503), (KeyError("secret"), 500)])
def test_a_fault_is_answered_in_the_envelope_without_its_details(api, monkeypatch, error, status):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(courses, "published_course", fail)
    reply = api(raise_request_exception=False).get("/courses/optics")
    assert (reply.status_code, reply.json()["error"]["statusCode"]) == (status, status)
    assert b"secret" not in reply.content


def test_replies_are_json_and_never_cached(api):
    reply = api().get("/api/v1/dashboard", headers={"Accept": "text/html"})
    headers = [reply[name] for name in ("Content-Type", "Cache-Control", "WWW-Authenticate")]
    assert headers == ["application/json", "no-store", "Bearer"]
    assert api().head("/courses").status_code == 200
    assert api().put("/courses")["Allow"] == "GET, HEAD"


def test_json_may_start_with_a_byte_order_mark(api, root):
    assert api(root).post("/admin/courses", '\ufeff{"title": "Optics", "slug": "optics"}'.encode()).status_code == 201


@pytest.mark.parametrize("path", ["/api/v1/nothing", "/admin/lessons/a/b", "/learn/lessons/a", "/api/v1/courses/%00"])
def test_unknown_mobile_routes_get_its_envelope(api, path):
    assert api().get(path).json()["code"] == "NOT_FOUND"
