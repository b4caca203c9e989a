import re

import pytest

from courses.authoring.courses import update_course
from tests.support.factories import make_course, picture


def titles(reply):
    return re.findall(r'<h3 dir="auto"><a [^>]*>([^<]*)', reply.text)


@pytest.fixture
def courses(db):
    make_course("Édition", lessons=0, category="Fine Arts", price=30, discount_price=5, is_featured=True)
    make_course("Optics", lessons=0, level="Advanced", price=20, students_count=9)
    make_course("Tides", lessons=0, tags=["Moon"])
    make_course("Unready", lessons=0, category="Secrets", is_published=False)


@pytest.mark.usefixtures("courses")
@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("", ["Tides", "Optics", "Édition"]),
        ("q=éDITION", ["Édition"]),
        ("q=moon", ["Tides"]),
        ("category=Fine+Arts", ["Édition"]),
        ("category=science&level=advanced", ["Optics"]),
        ("sort=popular", ["Optics", "Tides", "Édition"]),
        ("sort=price_asc", ["Tides", "Édition", "Optics"]),
        ("sort=price_desc", ["Optics", "Édition", "Tides"]),
        ("sort=title&level=wizard&page=-x", ["Tides", "Optics", "Édition"]),
        ("q=%25", []),
        ("category=secrets", []),
    ],
)
def test_the_address_holds_the_filters(pages, query, expected):
    reply = pages().get(f"/catalog/?{query}")
    assert titles(reply) == expected
    assert ("No courses match" in reply.text) == (not expected)
    assert "Secrets" not in reply.text


@pytest.mark.usefixtures("courses")
def test_home_puts_featured_courses_first(pages):
    assert titles(pages().get("/")) == ["Édition", "Tides", "Optics"]


def test_paging_keeps_the_filters(pages):
    for number in range(13):
        make_course(f"Knot {number}", lessons=0)
    first = pages().get("/catalog/?q=knot")
    assert len(titles(first)) == 12
    assert 'href="?q=knot&amp;page=2"' in first.text
    assert titles(pages().get("/catalog/?q=knot&page=2")) == titles(pages().get("/catalog/?page=99")) == ["Knot 0"]


@pytest.mark.parametrize("address", ["/", "/catalog/", "/catalog/?q=tides"])
def test_an_empty_site_says_so_and_tells_its_admin_what_to_do(pages, root, address):
    visitors = pages().get(address).text
    assert "No courses yet" in visitors
    assert "Add a course" not in visitors
    assert "Add a course" in pages(root).get(address).text


def test_a_drawn_cover_stands_in_until_there_is_a_picture(pages, root):
    course = make_course("“tides”")
    addresses = ["/catalog/", course.get_absolute_url()]
    (drawn,) = {re.search(r"cover cover-[1-6].*?</span>", pages().get(address).text)[0] for address in addresses}
    assert drawn.endswith("<span>T</span>")
    update_course(course, {"cover": picture()}, actor=root)
    assert all(course.cover.url in pages().get(address).text for address in addresses)
