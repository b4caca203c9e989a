"""The requests that are measured, each sent by many different signed-in students."""

import json
import random
from dataclasses import dataclass
from datetime import timedelta

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from accounts.authentication import sign_ins, tokens
from accounts.models import Role, SignIn, User
from benchmarks.seed import BIG_COURSE
from courses.models import Lesson

SIGNED_IN = 2000


@dataclass(frozen=True)
class Route:
    name: str
    path: str
    #: Text that every reply must hold.
    expected: str
    #: The share of the baseline's rate that Lectern aims for.
    target: float = 0
    is_page: bool = False
    body: str = ""


@dataclass(frozen=True)
class Caller:
    number: int
    cookie: str
    token: str
    lesson: str


BASELINE = Route("Baseline", "/people/{number}", "Student")
LESSON_PAGE = Route("Lesson page", "/learn/{course}/{lesson}/", "Part 5", 0.30, is_page=True)
ROUTES = [
    Route("Catalogue page", "/catalog/", "Benchmark course 199", 0.35, is_page=True),
    Route("Course page", "/catalog/{course}/", "Continue", 0.30, is_page=True),
    LESSON_PAGE,
    Route("Dashboard", "/dashboard/", "Benchmark course 0", 0.25, is_page=True),
    Route("Course detail, learning", "/courses/{course}", '"hasAccess":true', 0.55),
    Route("Course detail, mobile", "/api/v1/courses/{course}", '"is_enrolled":true', 0.55),
    Route("Lesson, learning", "/courses/{course}/lessons/{lesson}", "Part 5", 0.40),
    Route("Lesson, mobile", "/api/v1/courses/{course}/lessons/{lesson}", '"watch_count"', 0.40),
    Route(
        "Progress write",
        "/courses/{course}/lessons/{lesson}/progress",
        '"watchedSeconds":400',
        0.45,
        body=json.dumps({"watchedSeconds": 400}),
    ),
]


def sign_in_students() -> list[Caller]:
    chance = random.Random(1)  # noqa: S311
    lessons = list(Lesson.objects.filter(course__slug=BIG_COURSE).values_list("pk", flat=True))
    everyone = list(User.objects.filter(role=Role.STUDENT).order_by("pk").values_list("pk", flat=True))
    callers = []
    for user in User.objects.filter(pk__in=chance.sample(everyone, min(SIGNED_IN, len(everyone)))):
        token = tokens.access_token(sign_ins.start(user, SignIn.Kind.CLIENT), timedelta(days=1))
        callers.append(Caller(user.pk, cookie_for(user), token, str(chance.choice(lessons))))
    return callers


def cookie_for(user: User) -> str:
    browser = Client()
    browser.force_login(user)
    # A browser that has seen one page has a CSRF cookie.
    return f"sessionid={browser.cookies['sessionid'].value}; csrftoken={'a' * 32}"


def path_of(route: Route, caller: Caller) -> str:
    return route.path.format(course=BIG_COURSE, lesson=caller.lesson, number=caller.number)


def headers_of(route: Route, caller: Caller) -> dict[str, str]:
    identity = {"Cookie": caller.cookie} if route.is_page else {"Authorization": f"Bearer {caller.token}"}
    return {"Host": "127.0.0.1", **identity}


def raw_request(route: Route, caller: Caller) -> str:
    headers = headers_of(route, caller)
    if route.body:
        headers |= {"Content-Type": "application/json", "Content-Length": str(len(route.body))}
    lines = [f"{'POST' if route.body else 'GET'} {path_of(route, caller)} HTTP/1.1", *map(": ".join, headers.items())]
    return "\r\n".join([*lines, "", route.body])


def count_queries(route: Route, caller: Caller) -> int:
    """Of a request made once the process's caches are warm."""
    client = Client(headers=headers_of(route, caller))
    for _attempt in range(2):
        with CaptureQueriesContext(connection) as queries:
            client.generic("POST" if route.body else "GET", path_of(route, caller), route.body, "application/json")
    return len(queries)
