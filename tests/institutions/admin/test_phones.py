from importlib import import_module
from types import SimpleNamespace

import pytest
from django.apps import apps
from django.db import connection

from institutions.models import Guardianship, Import, WardEnrollment
from tests.support import rosters
from tests.support.phones import GUARDIANS, NUMBER, PHONE, WARDS, edit, enrol, errors, send_ward_form
from tests.support.rosters import GUARDIAN, Office, as_csv, refusals, ward_row


@pytest.fixture
def office(db):
    return Office(country="GB")


@pytest.fixture
def staff(pages, office):
    return pages(office.admin)


def bring(office, phone, **cells):
    content = as_csv([*rosters.WARDS, "Parent phone"], [*ward_row(**cells), phone])
    return refusals(office.bring(Import.Kind.WARDS, content))


def set_country(staff, institution, country):
    form = {"name": institution.name, "time_zone": "UTC", "country": country}
    return staff.post(f"/staff/institutions/institution/{institution.pk}/change/", form)


def phones():
    return list(Guardianship.objects.order_by("created_at").values_list("phone", "number"))


def test_a_new_wards_guardian_needs_an_address_or_a_readable_number(staff, office):
    assert list(errors(send_ward_form(staff, office.institution, guardian_phone=""))) == ["guardian_email"]
    short = send_ward_form(staff, office.institution, guardian_phone="07700 9", guardian_email=GUARDIAN)
    assert list(errors(short)) == ["guardian_phone"]
    set_country(staff, office.institution, "")
    assert "set the institution's country" in errors(send_ward_form(staff, office.institution))["guardian_phone"][0]
    assert phones() == []


def test_a_child_is_known_again_by_their_guardians_number(staff, office):
    link = enrol(staff, office.institution)
    assert list(errors(send_ward_form(staff, office.institution, guardian_phone=NUMBER))) == ["academic_year"]
    assert enrol(staff, office.institution, academic_year="2027-2028") == link
    assert bring(office, PHONE, year="2028-2029") == {}
    assert [each.student for each in WardEnrollment.objects.all()] == [link.ward] * 3


def test_an_import_keeps_an_unreadable_phone_which_blocks_no_other_edit(staff, office):
    assert bring(office, "12345") == {}
    assert edit(staff, link := Guardianship.objects.get(), first_name="Nur").status_code == 302
    assert phones() == [("12345", "")]
    assert list(errors(edit(staff, link, phone="123456"))) == ["phone"]
    assert list(errors(edit(staff, link, email=""))) == ["phone"]
    assert list(errors(edit(staff, link, email="", phone=""))) == ["email"]
    assert bring(office, PHONE, year="2027-2028") == {}
    assert phones() == [(PHONE, NUMBER)]
    assert bring(office, "54321", year="2028-2029") == {}
    assert phones() == [("54321", "")]


def test_an_import_needs_an_email_or_a_phone(office):
    rows = [*ward_row(guardian=""), PHONE], [*ward_row("Lio Muster", guardian=""), ""]
    stored = office.bring(Import.Kind.WARDS, as_csv([*rosters.WARDS, "Parent phone"], *rows))
    assert refusals(stored) == {3: "Parent email: This cell is empty."}


def test_the_ward_contract_reads_the_number(api, office):
    student = {"firstName": "Mina", "lastName": "New", "dateOfBirth": "2015-03-21", "gender": "Female"}
    guardian = {"firstName": "Noor", "lastName": "New", "email": GUARDIAN, "phone": PHONE, "relation": "Mother"}
    entry = {"student": student, "guardian": guardian, "enrollment": {"gradeLevel": "5", "academicYear": "2026-2027"}}
    body = {"organizationId": str(office.institution.pk), "enrollmentData": entry}
    api(office.admin).post("/api/enrollment/single", body)
    assert phones() == [(PHONE, NUMBER)]


def test_changing_the_country_reads_phones_again_but_moves_no_sign_in(staff, office):
    enrol(staff, office.institution)
    bring(office, PHONE, name="Lio Muster")
    set_country(staff, office.institution, "")
    assert phones() == [(NUMBER, NUMBER), (PHONE, "")]
    set_country(staff, office.institution, "IN")
    assert phones() == [(NUMBER, NUMBER), (PHONE, "+917700900123")]
    assert list(errors(set_country(staff, office.institution, "ZZ"))) == ["country"]


def test_language_is_offered_only_when_there_is_a_choice(staff, office, settings, tmp_path):
    address = f"/staff/institutions/institution/{office.institution.pk}/change/"
    assert 'name="language"' not in staff.get(address).text
    (tmp_path / "fr/LC_MESSAGES").mkdir(parents=True)
    (tmp_path / "fr/LC_MESSAGES/django.mo").touch()
    settings.LOCALE_PATHS = [tmp_path]
    staff.post(address, {"name": "North School", "time_zone": "UTC", "language": "fr"})
    office.institution.refresh_from_db()
    assert office.institution.language == "fr"


def test_the_migration_reads_what_it_can(office):
    bring(office, NUMBER)
    bring(office, "12345", name="Lio Muster")
    Guardianship.objects.update(number="")
    migration = import_module("institutions.migrations.0003_read_guardians_numbers")
    migration.read_numbers(apps, SimpleNamespace(connection=connection))
    assert phones() == [(NUMBER, NUMBER), ("12345", "")]


def test_lists_exports_and_the_contract_cope_with_no_email(staff, office, api, pages, root):
    link = enrol(staff, office.institution)
    enrollment = link.enrollments.get()
    for address in (WARDS, GUARDIANS, f"{WARDS}{enrollment.pk}/change/", f"{GUARDIANS}{link.pk}/change/"):
        assert "Noor" in staff.get(address).text
    assert pages(root).get(f"/staff/accounts/user/{link.guardian_id}/change/").status_code == 200
    assert f"Noor,Example,,{PHONE}" in staff.post(f"{WARDS}export/", {"format": 0, "resource": 0}).text
    listed = api(office.admin).get(f"/api/enrollment/organization/{office.institution.pk}")
    assert '"guardianEmail":null' in listed.getvalue().decode()
