"""Bad input on every route of the published schema, so a new route is covered as soon as it exists."""

import io
import json
import re
from urllib.parse import quote, urlencode
from uuid import uuid4

import pytest
from django.db import transaction
from django.test import Client
from jsonschema import Draft202012Validator

from core.files import MB
from courses.access.enrollment import enroll
from institutions.models import MemberRole
from lms.api.reference import openapi_schema
from lms.management.first_run import ensure_home_institution
from tests.support.api import token_for
from tests.support.factories import PASSWORD, make_batch, make_course, make_member, platform_admin
from tests.support.school import give_timetable

SCHEMA = openapi_schema()
JSON = "application/json"
METHODS = {"get", "post", "put", "patch", "delete", "options", "trace"}

BROKEN_BODIES = {
    "cut short": b'{"title": ',
    "not UTF-8": b'{"title": "\xff"}',
    "an array": b"[{}]",
    "a string": b'"text"',
    "null": b"null",
    "NUL": b'{"title": "a\\u0000b"}',
    "NUL in a key": b'{"\\u0000": 1}',
    "a lone surrogate": b'{"title": "\\ud800"}',
    "NaN": b'{"price": NaN}',
    "infinity": b'{"price": 1e999}',
    "5000 digits": b'{"price": ' + b"9" * 5000 + b"}",
    "33 levels": b'{"a":' * 33 + b"1" + b"}" * 33,
    "100,000 levels": b"[" * 100_000,
}
OVERSIZE = b'{"title": "' + b"x" * (8 * MB) + b'"}'
BAD_IDS = ["nothing", "-1", "9" * 40, "²", "\x00", "' OR 1=1", str(uuid4())]
#: A field may take or refuse these, and must not fail on them.
ODD_VALUES = {
    "string": [None, "", "x" * 6000, "0001-01-01T00:00:00+14:00", "9999-12-31"],
    "integer": [None, -1, 2**31 - 1, 10**30],
    "number": [None, -1, 1e-320, 1e308, 10**400],
    "array": [None, [], [None]],
}
ODD_QUERIES = ["\x00", "-1", "9" * 40, "²", "9999-12-31", "x" * 3000]
SAMPLES = {"email": "someone@example.org", "date": "2030-01-01", "date-time": "2030-01-01T00:00:00Z"}


def resolved(schema):
    while "$ref" in schema:
        schema = SCHEMA["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    return schema


def kind_of(schema):
    kind = resolved(schema).get("type")
    return kind[0] if isinstance(kind, list) else kind


class Route:
    def __init__(self, path, method):
        self.path, self.method, self.spec = path, method, SCHEMA["paths"][path][method]
        self.parameters = re.findall(r"{(\w+)}", path)
        self.queries = [member["name"] for member in self.spec.get("parameters", []) if member["in"] == "query"]
        self.media = self.spec.get("requestBody", {}).get("content", {})
        body = self.media.get(JSON, {}).get("schema", {})
        self.bodies = [resolved(variant) for variant in body.get("anyOf", [body]) if variant]

    def __str__(self):
        return f"{self.method.upper()} {self.path}"


ROUTES = [Route(path, method) for path, methods in SCHEMA["paths"].items() for method in methods]


def routes(having):
    return pytest.mark.parametrize("route", [route for route in ROUTES if having(route)], ids=str)


class Site:
    """A little real data, and requests that are each rolled back."""

    def __init__(self):
        root, home, self.client = platform_admin(), ensure_home_institution(), Client()
        course, batch = make_course(lessons=1), make_batch(home)
        student, teacher = make_member(home, batch=batch), make_member(home, MemberRole.TEACHER)
        enroll(student, course)
        timetable = give_timetable(batch, teacher=teacher)
        self.tokens = [token_for(user) for user in (root, make_member(home, MemberRole.ADMIN), teacher, student)]
        self.known = {
            "slug": course.slug,
            "course": course.pk,
            "module": course.modules.get().pk,
            "lesson": course.lessons.get().pk,
            "batch": batch.pk,
            "teacher": teacher.uuid,
            "instrument": timetable.subject_id,
            "workingday": timetable.days_id,
            "workingtiming": timetable.times_id,
            "starttime": "10:00",
            "endtime": "11:00",
            "mobile": "9876543210",
            "zoomlink": "https://meet.example.org/1",
            "password": PASSWORD,
            **dict.fromkeys(["user", "student"], student.uuid),
            **dict.fromkeys(["org", "institution"], home.pk),
        }

    def named(self, name):
        return next((str(value) for word, value in self.known.items() if word in name.lower()), None)

    def sample(self, schema, name=""):
        """A plausible value, so that the one bad field is what the route has to deal with."""
        schema = resolved(schema)
        match kind_of(schema):
            case _ if "enum" in schema:
                return schema["enum"][0]
            case "object":
                return {key: self.sample(schema["properties"][key], key) for key in schema.get("required", [])}
            case "array":
                return [self.sample(schema["items"], name)]
            case "integer" | "number":
                return 1
            case "boolean":
                return True
        fallback = str(uuid4()) if schema.get("format") == "uuid" else "sample"
        return SAMPLES.get(schema.get("format")) or self.named(name) or fallback

    def send(self, route, body=b"{}", *, media=JSON, method=None, ids=None, query=None, **environ):
        """The status for the first role that the route lets in. A failure must be in the route's envelope."""
        ids = {name: self.named(name) or str(uuid4()) for name in route.parameters} | (ids or {})
        path = route.path.format_map({name: quote(value) for name, value in ids.items()})
        for token in self.tokens:
            self.client.cookies.clear()
            self.client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token}"
            with transaction.atomic():
                reply = self.client.generic(
                    method or route.method, f"{path}?{urlencode(query or {})}", body, media, **environ
                )
                transaction.set_rollback(True)
            if reply.status_code != 403:
                break
        assert reply["X-Request-ID"]
        responses, status = route.spec["responses"], reply.status_code
        assert status < 500 or str(status) in responses
        if status >= 400:
            failure = responses.get(str(status), responses["default"])["content"][JSON]["schema"]
            Draft202012Validator(failure).validate(reply.json())
        return status


@pytest.fixture(scope="module")
def _site(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), transaction.atomic():
        yield Site()
        transaction.set_rollback(True)


@pytest.fixture
def site(_site, db, bunny):
    return _site


def chunked(body, **environ):
    return {"CONTENT_LENGTH": "", "HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input": io.BytesIO(body), **environ}


@routes(lambda route: route.media or route.parameters or route.queries)
def test_bad_input_is_refused_in_the_envelope(site, route):
    for check in (broken_bodies, wrong_media, bad_fields, bad_ids, odd_queries):
        check(site, route)


def broken_bodies(site, route):
    if not route.media:
        return
    for name, body in BROKEN_BODIES.items():
        assert site.send(route, body) in (400, 415, 422), name
    assert site.send(route, OVERSIZE) in (400, 413, 415, 422)
    assert site.send(route, **chunked(b"{}")) == 411
    assert site.send(route, **chunked(OVERSIZE, **{"wsgi.input_terminated": True})) == 413


def wrong_media(site, route):
    if not route.media:
        return
    for media in ("text/plain", "application/xml", "application/x-www-form-urlencoded"):
        assert site.send(route, b"title=x", media=media) in (400, 415), media
    assert site.send(route, b"junk", media="multipart/form-data") in (400, 415)


def bad_fields(site, route):
    for schema in route.bodies:
        sound = site.sample(schema)
        for name, member in schema.get("properties", {}).items():
            if (kind := kind_of(member)) is None:
                continue
            wrong = "text" if kind in ("array", "object") else {"$ne": None}
            assert site.send(route, json.dumps({**sound, name: wrong})) in (400, 422), name
            for value in ODD_VALUES.get(kind, [None]):
                site.send(route, json.dumps({**sound, name: value}))


def bad_ids(site, route):
    body = json.dumps(site.sample(route.bodies[0]) if route.bodies else {})
    # A route that checks a token answers "not valid" with a 200.
    for name in [name for name in route.parameters if name != "token"]:
        for value in BAD_IDS:
            assert 400 <= site.send(route, body, ids={name: value}) < 500, (name, value)


def odd_queries(site, route):
    for name in route.queries:
        for value in ODD_QUERIES:
            site.send(route, query={name: value})


def test_every_other_method_is_refused(site):
    for route in {route.path: route for route in ROUTES}.values():
        for method in METHODS - set(SCHEMA["paths"][route.path]):
            assert site.send(route, method=method) == 405, (method, route.path)


def test_a_chunked_body_is_read_where_the_server_marks_its_end(api, site):
    environ = chunked(b'{"title": "Optics", "slug": "optics"}', **{"wsgi.input_terminated": True})
    reply = api(token=site.tokens[0]).post("/admin/courses", {}, **environ)
    assert reply.json()["course"]["title"] == "Optics"
