from decimal import Decimal

import pytest

from courses.access.enrollment import enroll
from courses.authoring import content
from courses.models import AccessPass, Category
from tests.contracts.mobile.replies import V1, code, data, refused_fields
from tests.support.factories import make_course


@pytest.fixture
def shelf(db):
    make_course("Φυσική", slug="a", price=Decimal(30), level="Advanced", category="Physics", students_count=5)
    make_course(slug="b", price=Decimal(90), discount_price=Decimal(10), students_count=9)
    make_course(slug="c", price=Decimal(20))
    make_course(slug="draft", is_published=False)


def slugs(reply):
    return "".join(course["slug"] for course in data(reply))


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, "cba"),
        ({"sort": "newest"}, "cba"),
        ({"sort": "popular"}, "bac"),
        ({"sort": "price_asc"}, "bca"),
        ({"sort": "price_desc"}, "acb"),
        ({"level": "advanced"}, "a"),
        ({"category": "science", "sort": "price_asc"}, "bc"),
        ({"search": "ΦΥΣΙΚΉ"}, "a"),
    ],
)
def test_sorting_and_filters(api, shelf, query, expected):
    assert slugs(api().get(f"{V1}/courses", query)) == expected


def test_a_category_can_be_given_by_its_id(api, shelf):
    assert slugs(api().get(f"{V1}/courses", {"category": Category.objects.get(name="Physics").pk})) == "a"


@pytest.mark.parametrize(
    ("query", "expected", "figures"),
    [
        ({}, "cba", (1, 1, 15, 3, 1, 3)),
        ({"per_page": 2, "page": 2}, "a", (2, 2, 2, 3, 3, 3)),
        ({"per_page": 500, "page": 7}, "", (7, 1, 50, 3, None, None)),
        ({"search": "nothing"}, "", (1, 1, 15, 0, None, None)),
    ],
)
def test_paging(api, shelf, query, expected, figures):
    reply, names = api().get(f"{V1}/courses/", query), ["current_page", "last_page", "per_page", "total", "from", "to"]
    assert slugs(reply) == expected
    assert reply.json()["meta"] == {"pagination": dict(zip(names, figures, strict=True))}


@pytest.mark.parametrize("query", [{"sort": "title"}, {"page": 0}, {"per_page": "many"}])
def test_a_bad_query_is_named(api, query):
    assert refused_fields(api().get(f"{V1}/courses", query)) == list(query)


def test_detail(api, root):
    prices = {"price": Decimal(3500), "discount_price": Decimal("2999.5"), "currency": "PKR", "rating": Decimal("4.5")}
    course = make_course("Optics", slug="optics", description="Light", duration_weeks=8, lessons=0, **prices)
    module = course.modules.get()
    content.update_module(module, {"order": 40}, actor=root)
    lesson = content.create_lesson(module, {"title": "Rays", "order": 9, "duration": 900, "is_free": True}, actor=root)
    entry = {"content_type": "article", "duration_seconds": 900, "order_index": 0, "is_preview": True}
    lessons = [{"id": str(lesson.pk), "title": "Rays", **entry}]
    detail = data(api().get(f"{V1}/courses/optics"))
    assert detail == {
        "id": str(course.pk),
        "title": "Optics",
        "slug": "optics",
        "description": "Light",
        "thumbnail": None,
        "promo_video_url": None,
        "price": "3500.00",
        "discount_price": "2999.50",
        "currency": "PKR",
        "is_free": False,
        "level": "beginner",
        "language": "english",
        "rating": "4.50",
        "total_students": 0,
        "total_lectures": 1,
        "total_duration": 900,
        "duration_weeks": 8,
        "instructor": {"id": root.pk, "name": root.name, "avatar": None, "bio": None},
        "category": {"id": course.category_id, "name": "Science"},
        "is_enrolled": False,
        "modules": [{"id": str(module.pk), "title": "First module", "order_index": 0, "lessons": lessons}],
    }
    assert data(api().get(f"{V1}/courses"))[0].items() <= detail.items()


def test_is_enrolled_follows_any_ground(api, shelf, student):
    client, free = api(student), make_course()
    enroll(student, free)
    assert [data(client.get(f"{V1}/courses/{slug}"))["is_enrolled"] for slug in (free.slug, "a")] == [True, False]
    AccessPass.objects.create(user=student)
    assert data(client.get(f"{V1}/courses/a"))["is_enrolled"] is True


def test_missing_courses(api, shelf):
    assert code(api().get(f"{V1}/courses/draft")) == (404, "COURSE_NOT_PUBLISHED")
    failure = {"success": False, "data": None, "message": "There is no such course.", "errors": {}, "code": "NOT_FOUND"}
    assert api().get(f"{V1}/courses/unknown").json() == failure
