"""The office's way through a student's profile, and what comes out of the printer."""

import io

from pypdf import PdfReader

from tests.browser.conftest import PHONE
from tests.browser.inspection import Inspector
from tests.students.conftest import FATHER, MOTHER, STUDENTS, School, page_of
from tests.support.factories import picture

NAMES = ["Ζωή Παράδειγμα", "Олена Приклад", "مريم مثال", "आरव उदाहरण"]


def printed(page, address):
    page.goto(address)
    page.evaluate("document.fonts.ready")
    return [sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf(prefer_css_page_size=True))).pages]


def test_a_profile_on_a_phone(browse, pages):
    school, inspector = School(pages), Inspector()
    page = browse(school.admin, PHONE, reduced_motion="reduce")
    page.goto(STUDENTS)
    page.get_by_role("link", name="Mina Example").click()
    page.get_by_role("link", name="Photo", exact=True).click()
    page.set_input_files("[name=photo]", {"name": "a.png", "mimeType": "image/png", "buffer": picture().read()})
    page.get_by_role("button", name="Save").click()
    page.get_by_role("link", name="Change status").click()
    page.get_by_label("On leave").check()
    page.get_by_role("button", name="Change status").click()
    page.get_by_label("New note").fill("Back on Monday")
    page.get_by_role("button", name="Add note").click()
    page.get_by_text("The note is saved").wait_for()

    assert page_of(school.mina) in page.url
    assert page.locator(".profile-identity .profile-badge").inner_text() == "On leave"
    page.wait_for_function("() => document.querySelector('img.student-photo').naturalWidth === 40")
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    inspector.visit(page, "teach_student", school.mina.pk)
    assert not inspector.violations, "\n".join(inspector.violations)


def test_a_class_of_thirty_takes_one_sheet_and_its_cards_four(browse, pages):
    school = School(pages)
    father = FATHER._replace(phone="+1 202 555 0102")
    for number, name in enumerate([*NAMES, *(f"Pupil Number {each}" for each in range(25))], 8):
        school.add(name, roll_number=str(number), admission_number=f"B-{number}", guardians=[MOTHER, father])
    page = browse(school.admin)

    (sheet,) = printed(page, f"/students/batches/{school.batch.pk}/list/")
    assert (sheet.count("B-"), NAMES[1] in sheet) == (29, True)
    assert page.evaluate("[...document.fonts].map(font => font.status)") == ["loaded", "loaded"]
    cards = printed(page, f"/students/batches/{school.batch.pk}/cards/")
    assert [each.count("Hill School") for each in cards] == [8, 8, 8, 6]
