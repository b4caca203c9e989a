import pytest

from institutions.models import MemberRole
from institutions.students.enrolling import NewStudent, add_students
from institutions.students.guardians import NewGuardian
from tests.browser.conftest import DESKTOP, PHONE
from tests.support.factories import make_batch, make_institution, make_member


@pytest.mark.parametrize("viewport", [PHONE, DESKTOP], ids=["phone", "desktop"])
def test_the_office_finds_a_child_from_any_page(browse, viewport):
    school = make_institution(country="PK")
    admin, batch = make_member(school, MemberRole.ADMIN), make_batch(school, "5-A")
    father = NewGuardian("Omar", "Núñez", phone="0300 5550142", relation="father")
    children = [NewStudent(name, batch=batch, guardians=[father]) for name in ("Álvaro Núñez", "bilal Núñez")]
    alvaro, _bilal = add_students(school, children, actor=admin)
    page = browse(admin, viewport=viewport)
    for address in ("/staff/", "/staff/institutions/batch/"):
        page.goto(address)
        box = page.get_by_label("Search by name, admission number or phone")
        box.fill("nunez")
        with page.expect_navigation():
            box.press("Enter")
        assert page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
    page.get_by_role("link", name="Álvaro Núñez").click()
    page.wait_for_url(f"**/{alvaro.pk}/change/")
