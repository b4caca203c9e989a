import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from institutions.models import Guardianship, StudentRecord, WardEnrollment
from tests.support.factories import make_batch, make_user
from tests.support.rosters import GUARDIAN, Office, student_rows, temporary_credentials, ward_row, ward_rows

RECORDS, WARDS, GUARDIANS, IMPORTS = (
    f"/staff/institutions/{name}/" for name in ("studentrecord", "wardenrollment", "guardianship", "import")
)


@pytest.fixture
def staff(pages, office):
    return pages(office.admin)


@pytest.fixture
def signs_in(api):
    return lambda pair: (
        api().post("/api/auth/temp-login", {"tempCode": pair[0], "password": pair[1]}).status_code == 200
    )


def act(staff, action, row, **fields):
    return staff.post(WARDS, {"action": action, "_selected_action": row.pk, "confirmed": "1", **fields}, follow=True)


def export(staff, address):
    return staff.post(f"{address}export/", {"format": 0, "resource": 0}).content


def test_lists_filters_exports_and_actions_hold_one_institution(staff, office):
    south = Office("South School")
    south.roster(("Southern Student", "s@south.example", "1", "Southern batch"))
    ward = south.ward("Southern Child", grade="Southern grade")
    office.roster(*student_rows(1))
    office.ward()
    for address in (RECORDS, WARDS, GUARDIANS, IMPORTS, f"{RECORDS}add/", f"{WARDS}add/"):
        page = staff.get(address)
        assert (page.status_code, "South" in page.text) == (200, False), address
    assert b"South" not in export(staff, RECORDS) + export(staff, WARDS)
    for address, row in (
        (RECORDS, south.institution.student_records.get()),
        (WARDS, ward),
        (GUARDIANS, ward.guardianship),
    ):
        for page in ("change", "history", "delete"):
            assert staff.get(f"{address}{row.pk}/{page}/").status_code in (302, 404)
    act(staff, "change_status", ward, status="withdrawn")
    assert WardEnrollment.objects.get(pk=ward.pk).status == "pending"


def test_lists_cost_the_same_for_any_number(staff, office):
    def costs(count):
        office.roster(*student_rows(count))
        office.wards(*ward_rows(count))
        with CaptureQueriesContext(connection) as made:
            for address in (RECORDS, WARDS, GUARDIANS, IMPORTS):
                assert staff.get(address).status_code == 200
        return len(made)

    assert costs(2) >= costs(20)


def test_an_export_imports_unchanged(staff, office):
    office.roster(("=Ann", "ann@north.example", "007", "Year 1"))
    office.ward("Zoë Example")
    for address, kind in ((RECORDS, "roster"), (WARDS, "wards")):
        content = export(staff, address)
        assert content.startswith(b"\xef\xbb\xbf")
        assert office.bring(kind, content).counts == {"unchanged": 1}


def test_a_record_is_added_corrected_and_linked_by_hand(staff, office):
    batch, ann = make_batch(office.institution), make_user(email="ann@north.example")
    form = {"institution": office.institution.pk, "name": "Ann", "enrollment_id": "007", "batch": batch.pk}
    staff.post(f"{RECORDS}add/", {**form, "email": "typo@north.example"})
    assert "Another record has this id" in staff.post(f"{RECORDS}add/", {**form, "email": "b@north.example"}).text
    staff.post(f"{RECORDS}{StudentRecord.objects.get().pk}/change/", {**form, "email": "Ann@north.example"})
    assert (StudentRecord.objects.get().claimed_by, ann.seats.get().batch) == (ann, batch)
    staff.post(f"{RECORDS}{StudentRecord.objects.get().pk}/delete/", {"post": "yes"})
    assert not ann.memberships.current().exists()


def test_a_ward_is_added_by_hand_under_the_imports_rules(staff, office, mailbox, signs_in):
    form = {
        "institution": office.institution.pk,
        "first_name": "Mina",
        "last_name": "Example",
        "date_of_birth": "2015-03-04",
        "grade_level": "5",
        "academic_year": "2026/27",
        "guardian_first_name": "Noor",
        "guardian_last_name": "Example",
        "relation": "mother",
    }
    refused = staff.post(f"{WARDS}add/", {**form, "guardian_email": "nowhere"})
    assert list(refused.context["adminform"].form.errors) == ["guardian_email"]
    assert staff.post(f"{WARDS}add/", {**form, "guardian_email": GUARDIAN}).status_code == 302
    assert signs_in(temporary_credentials(mailbox))
    address = f"{WARDS}{WardEnrollment.objects.get().pk}"
    staff.post(f"{address}/change/", {"status": "inactive", "grade_level": "6"})
    staff.post(f"{address}/delete/", {"post": "yes"})
    ward = WardEnrollment.objects.get()
    assert (ward.status, ward.grade_level, bool(ward.deleted_at)) == ("inactive", "6", True)


def test_a_wards_pages_link_only_to_what_their_admin_can_open(staff, office):
    ward = office.ward()
    student = f"/staff/institutions/studentmembership/{ward.student.memberships.get().pk}/change/"
    for address in (f"{WARDS}{ward.pk}/change/", f"{GUARDIANS}{ward.guardianship_id}/change/"):
        page = staff.get(address).text
        assert (student in page, "/staff/accounts/user/" in page) == (True, False)
    assert staff.get(student).status_code == 200


def test_resending_credentials_ends_the_earlier_ones(staff, office, mailbox, signs_in):
    ward = office.ward()
    earlier = temporary_credentials(mailbox)
    assert "Credentials queued: 1" in act(staff, "resend_credentials", ward).text
    assert (signs_in(earlier), signs_in(temporary_credentials(mailbox))) == (False, True)
    act(staff, "change_status", ward, status="withdrawn")
    assert "Only a pending or active ward" in act(staff, "resend_credentials", ward).text


def test_correcting_a_guardians_address_moves_the_credentials(staff, office, mailbox, signs_in):
    link = office.ward(guardian="typo@example.org").guardianship
    misdirected = temporary_credentials(mailbox, "typo@example.org")
    form = {"email": GUARDIAN, "first_name": "Noor", "last_name": "Example", "relation": "mother"}
    assert staff.post(f"{GUARDIANS}{link.pk}/change/", form).status_code == 302
    assert not signs_in(misdirected)
    assert signs_in(temporary_credentials(mailbox))


def test_a_ward_keeps_their_last_guardian(staff, office):
    ward = office.ward(email="mina@example.org")
    remove = f"{GUARDIANS}{ward.guardianship_id}/delete/"
    assert "A ward needs a guardian" in staff.post(remove, {"post": "yes"}, follow=True).text
    office.wards(ward_row(email="mina@example.org", guardian="father@example.org"))
    staff.post(remove, {"post": "yes"})
    assert WardEnrollment.objects.get().guardianship == Guardianship.objects.get(guardian__email="father@example.org")
