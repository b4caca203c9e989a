from decimal import Decimal

import pytest

from courses.access.enrollment import enroll
from courses.authoring import content, courses
from tests.support.factories import make_course, picture


def slugs(reply):
    return [course["id"] for course in reply.json()["data"]["courses"]]


@pytest.fixture
def shelf(db):
    make_course("Ωμέγα Straße", slug="greek", category="Data Science", level="Advanced", is_featured=True)
    make_course("Optics", slug="optics", description="Про СВЕТ", short_description="Lenses, 100% clear")
    make_course("Hidden optics", slug="draft", is_published=False, is_featured=True)


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ({}, ["optics", "greek"]),
        ({"category": "data-science"}, ["greek"]),
        ({"category": "nothing"}, []),
        ({"level": "Beginner"}, ["optics"]),
        ({"featured": "true"}, ["greek"]),
        ({"featured": "false", "search": "", "limit": ""}, ["optics", "greek"]),
        ({"search": "ΩΜΈΓΑ"}, ["greek"]),
        ({"search": "STRASSE"}, ["greek"]),
        ({"search": "свет"}, ["optics"]),
        ({"search": "LENSES"}, ["optics"]),
        ({"search": "%"}, ["optics"]),
        ({"search": "_"}, []),
        ({"search": "optics", "level": "Advanced"}, []),
    ],
)
def test_filters(api, shelf, query, expected):
    assert slugs(api().get("/courses", query)) == expected


@pytest.mark.parametrize(
    ("query", "expected", "window"),
    [
        ({}, ["optics", "greek"], (20, 0, False)),
        ({"limit": 1}, ["optics"], (1, 0, True)),
        ({"limit": 1, "offset": 1}, ["greek"], (1, 1, False)),
        ({"limit": 500, "offset": 9}, [], (100, 9, False)),
    ],
)
def test_paging(api, shelf, query, expected, window):
    reply = api().get("/courses/", query)
    assert slugs(reply) == expected
    assert reply.json()["data"]["pagination"] == dict(zip(["limit", "offset", "hasMore"], window, strict=True), total=2)


@pytest.mark.parametrize(("name", "value"), [("limit", "0"), ("limit", "ten"), ("offset", "-1")])
def test_a_bad_window_is_named(api, name, value):
    error = api().get("/courses", {name: value}).json()["error"]
    assert (error["statusCode"], error["message"], list(error["details"]["fieldErrors"])) == (
        400,
        "Invalid input",
        [name],
    )


def test_a_card(api):
    values = {"description": "All about light", "price": Decimal("49.99"), "rating": Decimal("4.5"), "tags": ["Light"]}
    course = make_course(
        "Optics", slug="optics", lessons=[{"duration": 100}, {"duration": 50}], cover=picture(), **values
    )
    assert api().get("/courses").json()["data"]["courses"] == [
        {
            "id": "optics",
            "title": "Optics",
            "slug": "optics",
            "description": "All about light",
            "shortDescription": None,
            "thumbnail": f"http://testserver{course.cover.url}",
            "price": 49.99,
            "category": "Science",
            "level": "Beginner",
            "tags": ["Light"],
            "studentsCount": 0,
            "rating": 4.5,
            "reviewsCount": 0,
            "totalModules": 1,
            "totalLessons": 2,
            "totalDurationMinutes": 3,
            "isFeatured": False,
        }
    ]


def test_the_price_shown_is_what_a_buyer_pays(api):
    course = make_course(price=Decimal(50), discount_price=Decimal(30))
    assert api().get(f"/courses/{course.slug}").json()["data"]["course"]["price"] == 30


def test_cards_prefer_the_short_description_and_detail_the_long(api, root):
    course = make_course(description="Base", short_description="Short")
    path = f"/courses/{course.slug}"
    assert api().get("/courses").json()["data"]["courses"][0]["description"] == "Short"
    assert api().get(path).json()["data"]["course"]["description"] == "Base"
    courses.update_course(course, {"long_description": "Long"}, actor=root)
    assert api().get(path).json()["data"]["course"]["description"] == "Long"


def test_featured_are_the_three_newest(api, shelf):
    for slug in "abc":
        make_course(slug=slug, is_featured=True, lessons=0)
    make_course(lessons=0)
    assert slugs(api().get("/courses/featured")) == ["c", "b", "a"]


def test_detail_lists_the_outline_and_shows_an_edit_at_once(api, root):
    course = make_course(lessons=[{"type": "video", "duration": 150, "is_preview": True}, {"duration": 29}])
    first = course.lessons.first()
    (module,) = api().get(f"/courses/{course.slug}").json()["data"]["modules"]
    assert [module[name] for name in ("totalLessons", "lessonCount", "videoCount", "totalDurationMinutes")] == [
        2,
        2,
        1,
        3,
    ]
    assert module["lessons"][0] == {
        "id": str(first.pk),
        "title": "Lesson 1",
        "type": "video",
        "isFree": False,
        "isPreview": True,
        "duration": 150,
        "videoDurationMinutes": 3,
        "order": 1,
    }
    content.update_lesson(first, {"title": "Renamed"}, actor=root)
    assert api().get(f"/courses/{course.slug}").json()["data"]["modules"][0]["lessons"][0]["title"] == "Renamed"


def test_has_access_follows_the_caller(api, student):
    course = make_course()

    def has_access(client):
        return client.get(f"/courses/{course.slug}").json()["data"]["hasAccess"]

    assert has_access(api(student)) is False
    enroll(student, course)
    assert [has_access(client) for client in (api(student), api(), api(token="stale"))] == [True, False, False]


@pytest.mark.parametrize("slug", ["draft", "unknown"])
def test_a_draft_is_as_missing_as_an_unknown_course(api, shelf, root, slug):
    error = {"code": "Course not found", "message": "Course not found", "statusCode": 404}
    assert api(root).get(f"/courses/{slug}").json() == {"success": False, "error": error}


def test_the_hundred_and_first_request_in_a_minute_waits(api, student, rate_limits):
    client = api(student)
    assert {client.get("/user/enrollments").status_code for _ in range(100)} == {200}
    refused = client.get("/courses")
    assert (refused.status_code, refused.json()["error"]["message"]) == (429, "Rate limit exceeded")
    assert 1 <= int(refused["Retry-After"]) <= 60
    assert client.get("/admin/users").json() == {"error": "Rate limit exceeded"}
    assert api().get("/courses").status_code == 200
