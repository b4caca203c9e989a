"""The pages that students load most stay cheap, and their caches are never stale."""

import gzip
import re
from pathlib import Path

import pytest
from django.contrib.staticfiles import finders
from django.db import connection
from django.test.utils import CaptureQueriesContext

from accounts.models import User
from courses.access.enrollment import enroll
from courses.authoring import content
from courses.authoring.courses import update_course
from courses.models import Category
from courses.progress.recording import record_progress
from tests.support.factories import make_course, make_user

#: Each includes the query that finds who is signed in, and the one for their menu.
BUDGETS = {"home": 3, "catalog": 5, "course": 5, "lesson": 5, "dashboard": 6}


def studied(student, lessons):
    enroll(student, course := make_course(lessons=lessons, instructor=make_user(), category=f"Of {lessons}"))
    for lesson in list(course.lessons.all())[:-1]:
        record_progress(student, lesson, completed=True)
    return course


def addresses(course):
    return {
        "home": "/",
        "catalog": "/catalog/",
        "course": course.get_absolute_url(),
        "lesson": course.lessons.last().get_absolute_url(),
        "dashboard": "/dashboard/",
    }


def queries(client, course):
    counts = {}
    for name, address in addresses(course).items():
        client.get(address)
        with CaptureQueriesContext(connection) as made:
            assert client.get(address).status_code == 200
        counts[name] = len(made)
    return counts


def test_queries_do_not_grow_with_the_data(pages, student):
    client = pages(student)
    few = queries(client, studied(student, 2))
    many = queries(client, [studied(student, lessons) for lessons in (1, 3, 4, 20)][-1])
    assert many == few
    assert {name: count for name, count in many.items() if count > BUDGETS[name]} == {}


def test_a_lesson_among_a_hundred_weighs_under_60_kb(pages, student):
    enroll(student, course := make_course(lessons=[{"video_url": "https://vimeo.com/12345"}] * 100))
    page = pages(student).get(course.lessons.last().get_absolute_url())
    assets = set(re.findall(r'"/static/([^"#]+)', page.text))
    assert {"css/lectern.css", "js/player.js"} <= assets
    parts = [page.content, *(Path(finders.find(name)).read_bytes() for name in assets)]
    assert sum(len(gzip.compress(part)) for part in parts) < 60_000


@pytest.mark.parametrize(
    ("edited", "shown_on"),
    [
        ("course", {"home", "catalog", "course", "lesson", "dashboard"}),
        ("module", {"course", "lesson"}),
        ("lesson", {"course", "lesson", "dashboard"}),
        ("teacher", {"home", "catalog", "course"}),
        ("category", {"home", "catalog", "course"}),
    ],
)
def test_an_edit_shows_at_once(pages, student, root, edited, shown_on):
    client, course = pages(student), studied(student, 2)

    def showing():
        return {name for name, address in addresses(course).items() if "Renamed" in client.get(address).text}

    assert showing() == set()
    {
        "course": lambda: update_course(course, {"title": "Renamed"}, actor=root),
        "module": lambda: content.update_module(course.modules.get(), {"title": "Renamed"}, actor=root),
        "lesson": lambda: content.update_lesson(course.lessons.last(), {"title": "Renamed"}, actor=root),
        "teacher": lambda: User.objects.filter(pk=course.instructor_id).update(name="Renamed"),
        "category": lambda: Category.objects.update(name="Renamed"),
    }[edited]()
    assert showing() == shown_on
