import pytest
from playwright.sync_api import expect

from tests.browser.conftest import PHONE
from tests.support.factories import make_institution
from tests.support.school import make_timetabled_batch, seated_since_start

pytestmark = pytest.mark.postgresql_pass


@pytest.mark.parametrize("scripts", [True, False])
def test_a_teacher_takes_the_register_on_a_phone_and_the_student_sees_it(browse, scripts):
    batch = make_timetabled_batch(make_institution(), "Algebra evening")
    seated_since_start(batch, "Asha")
    ben = seated_since_start(batch, "Ben")

    page = browse(batch.timetable.teacher, PHONE, java_script_enabled=scripts)
    page.get_by_role("link", name="Teaching").click()
    page.get_by_role("link", name="Take register").click()
    page.get_by_role("button", name="All present").click()
    expect(page.get_by_text("Saved: 2 present, 0 absent.")).to_be_visible()
    absent = page.get_by_role("radiogroup", name="Ben").get_by_label("Absent")
    box = absent.bounding_box()
    assert box["height"] >= 40
    assert box["x"] + box["width"] <= PHONE["width"]
    absent.check()
    page.get_by_role("button", name="Save register").click()
    expect(page.get_by_text("Saved: 1 present, 1 absent.")).to_be_visible()

    page = browse(ben, PHONE)
    page.get_by_role("link", name="Classes", exact=True).click()
    page.get_by_role("link", name="Attendance").click()
    expect(page.locator(".calendar [aria-current]")).to_contain_text("Absent")
    expect(page.get_by_text("0 of 1 attended")).to_be_visible()
