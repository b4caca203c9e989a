"""Guardians who have a phone and no email, made as the office makes them."""

import re

from django.conf import settings

from tests.support.mailbox import run_jobs

WARDS, GUARDIANS = "/staff/institutions/wardenrollment/", "/staff/institutions/guardianship/"
#: Ofcom keeps 07700 900000 to 900999 for drama.
PHONE, NUMBER = "07700 900123", "+447700900123"
OTHER_PHONE, OTHER_NUMBER = "07700 900456", "+447700900456"


def send_ward_form(staff, institution, name="Mina", **fields):
    form = {
        "institution": institution.pk,
        "grade_level": "5",
        "academic_year": "2026-2027",
        "first_name": name,
        "last_name": "Example",
        "date_of_birth": "2015-03-21",
        "guardian_first_name": "Noor",
        "guardian_last_name": "Example",
        "guardian_phone": PHONE,
        "relation": "mother",
    }
    return staff.post(f"{WARDS}add/", form | fields)


def enrol(staff, institution, name="Mina", **fields):
    """The new ward's link to their guardian."""
    assert send_ward_form(staff, institution, name, **fields).status_code == 302
    return institution.guardianships.latest("created_at")


def edit(staff, link, **fields):
    form = {name: getattr(link, name) for name in ("first_name", "last_name", "phone", "relation")}
    return staff.post(f"{GUARDIANS}{link.pk}/change/", form | {"email": link.guardian.email or ""} | fields)


def errors(response):
    return dict(response.context["adminform"].form.errors)


def print_slips(staff, *links):
    form = {"action": "print_slips", "_selected_action": [link.pk for link in links], "confirmed": "1"}
    return staff.post(GUARDIANS, form, follow=True)


def slip_codes(page):
    return re.findall(r'slip-code"><bdi>([A-Z2-9-]+)', page.text)


def texted_codes(number=NUMBER):
    """The sign-in codes texted since the last call, by sender. It needs TEXT_FILE_PATH to be the test's own."""
    run_jobs()
    found = {}
    for path in settings.TEXT_FILE_PATH.glob(f"*{number}*"):
        found.update(re.findall(r"\A(.*): (\d{6}) is your sign-in code", path.read_text("utf-8")))
        path.unlink()
    return found
