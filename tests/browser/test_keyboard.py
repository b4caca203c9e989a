"""The lesson player and the register, with no pointer."""

import pytest
from playwright.sync_api import expect

from courses.models import LessonProgress
from tests.browser.conftest import DESKTOP, PHONE
from tests.browser.test_player import clip, lesson, report_of  # noqa: F401
from tests.support.factories import make_institution
from tests.support.school import make_timetabled_batch, seated_since_start

pytestmark = pytest.mark.postgresql_pass

#: The ring is drawn on the control, on the label that stands for it, or on its frame.
SHOWS_FOCUS = """control => {
  const {left, top, width, height} = control.getBoundingClientRect();
  const isUncovered = control.contains(document.elementFromPoint(left + width / 2, top + height / 2));
  const rings = [control, control.nextElementSibling, control.closest(".frame")];
  return isUncovered && rings.some(ring => ring && getComputedStyle(ring).outlineStyle !== "none");
}"""


def tab_to(control):
    for _ in range(40):
        control.page.keyboard.press("Tab")
        if control.evaluate("control => control === document.activeElement"):
            assert control.evaluate(SHOWS_FOCUS)
            return
    pytest.fail(f"Tab does not reach {control}")


def follow(control):
    tab_to(control)
    with control.page.expect_navigation():
        control.page.keyboard.press("Enter")


@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_a_student_plays_completes_and_goes_back(browse, student, lesson, clip, viewport):  # noqa: F811
    page = browse(student, viewport)
    page.goto(lesson.get_absolute_url())
    follow(page.get_by_role("link", name="Skip to content"))
    expect(page.get_by_role("main")).to_be_focused()
    video = page.locator("video")
    tab_to(video)
    with report_of(page, "started=true"):
        page.keyboard.press("Space")
    page.keyboard.press("Space")
    expect(video).to_have_js_property("paused", True)

    follow(page.get_by_role("button", name="Complete and continue"))
    expect(page.get_by_role("heading", level=1)).to_have_text("Lesson 2")
    assert LessonProgress.objects.get(lesson=lesson).is_completed
    if viewport == PHONE:
        tab_to(page.locator(".sheet > summary"))
        page.keyboard.press("Enter")
    follow(page.get_by_role("navigation", name="Lessons").get_by_role("link", name="Lesson 1"))
    expect(page.get_by_role("heading", level=1)).to_have_text("Lesson 1")


def test_a_refused_form_moves_to_its_first_error(browse):
    page = browse(viewport=PHONE)
    page.goto("/sign-up")
    for name, value in {"name": "Nia", "email": "nia@example.org", "password": "password"}.items():
        page.fill(f"[name={name}]", value)
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.locator("[name=password][aria-invalid]")).to_be_focused()


def test_a_teacher_takes_the_register(browse):
    batch = make_timetabled_batch(make_institution(), "Algebra evening")
    for name in ("Asha", "Ben", "Cleo", "Dev", "Eli", "Fay", "Gus"):
        seated_since_start(batch, name)
    page = browse(batch.timetable.teacher, PHONE)
    follow(page.get_by_role("link", name="Take register"))

    def mark(name, key):
        tab_to(page.get_by_role("radiogroup", name=name).get_by_label("Present"))
        page.keyboard.press(key)

    mark("Asha", "Space")
    mark("Ben", "ArrowRight")
    with page.expect_navigation():
        page.keyboard.press("Enter")
    expect(page.get_by_text("Saved: 1 present, 1 absent, 5 not marked.")).to_be_visible()

    mark("Gus", "ArrowRight")
    follow(page.get_by_role("button", name="Save register"))
    expect(page.get_by_text("Saved: 1 present, 2 absent, 4 not marked.")).to_be_visible()
    follow(page.get_by_role("button", name="The rest are present"))
    expect(page.get_by_text("Saved: 5 present, 2 absent.")).to_be_visible()
