import pytest
from playwright.sync_api import expect

from courses.authoring import content
from tests.support.authoring import titles
from tests.support.factories import make_course

pytestmark = pytest.mark.postgresql_pass


@pytest.fixture
def course(root):
    course = make_course(lessons=3)
    content.create_module(course, {"title": "Second module"}, actor=root)
    return course


@pytest.fixture
def page(browse, root, course):
    page = browse(root)
    page.goto(f"/staff/courses/course/{course.pk}/outline/")
    return page


def drag(page, title, onto, share=0.5):
    """Drag a row by its handle to a share of the way down another element."""
    page.locator(".staff-line", has_text=title).locator(".staff-handle").hover()
    box = onto.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + 40, box["y"] + box["height"] * share, steps=10)
    # Rows make way on a timer, not on the pointer's events.
    page.wait_for_timeout(600)
    with page.expect_response("**/arrange/"):
        page.mouse.up()


def test_dragging_orders_lessons_and_modules(page, course):
    drag(page, "Lesson 2", page.locator("[data-lesson]").first, 0.2)
    assert titles(course)[0] == ("First module", ["Lesson 2", "Lesson 1", "Lesson 3"])
    drag(page, "Lesson 3", page.locator("[data-lessons]").last)
    drag(page, "Second module", page.locator("[data-module]").first, 0.05)
    assert titles(course) == [("Second module", ["Lesson 3"]), ("First module", ["Lesson 2", "Lesson 1"])]


def test_the_keyboard_does_the_same_and_a_stale_page_is_told(page, course, root):
    page.get_by_label("Move Lesson 2 down").focus()
    for _press in range(2):
        with page.expect_response("**/arrange/"):
            page.keyboard.press("Enter")
    assert titles(course) == [("First module", ["Lesson 1", "Lesson 3"]), ("Second module", ["Lesson 2"])]
    content.create_module(course, {"title": "Added elsewhere"}, actor=root)
    page.get_by_label("Move Second module up").click()
    expect(page.locator("[data-outline-status]")).to_contain_text("The outline has changed")


def test_an_old_page_does_not_undo_a_newer_order(page, course):
    newer = page.context.new_page()
    newer.goto(page.url)
    with newer.expect_response("**/arrange/"):
        newer.get_by_label("Move Lesson 1 down").click()
    page.get_by_label("Move Second module up").click()
    expect(page.locator("[data-outline-status]")).to_contain_text("The outline has changed")
    assert titles(course)[0] == ("First module", ["Lesson 2", "Lesson 1", "Lesson 3"])
