"""Every export imports again."""

import pytest

from institutions import seats
from institutions.batches import delete_batch
from institutions.models import Batch, Guardianship, StudentStatus
from institutions.students.status import set_status
from tests.institutions.imports.test_students import guardians_of, member, roll
from tests.support.factories import make_batch, make_user
from tests.support.mailbox import run_jobs
from tests.support.rosters import WARDS, Office, as_csv, refusals, ward_row
from tests.support.spreadsheets import read_rows

SHEET = """Adm No,Name,Class,Roll No,DOB,Gender,Father,Father phone,Mother,Mother email,Guardian,Guardian phone,Relation
001,"de la Cruz, Ana",9-A,1,2012-03-04,F,Sam Cruz,+44 7700 900001,Noor Cruz,noor@example.org,Kit,+44 7700 900002,Aunt
002,Sukarni,9-B,,,,,,Noor Cruz,noor@example.org,,,
003,=Bo Sample,9-B,,,,,,,,,,
"""


@pytest.fixture(params=[0, 1], ids=["one format", "the other"])
def export(request, pages, office):
    def of(model):
        form = {"format": request.param, "resource": 0}
        return pages(office.admin).post(f"/staff/institutions/{model}/export/", form).content

    return of


def test_students(office, export):
    office.bring("students", SHEET)
    seats.take_seat(make_batch(office.institution, "Guitar"), member(office, "001").user, actor=office.admin)
    set_status(member(office, "003"), StudentStatus.SUSPENDED, actor=office.admin)
    content = export("studentmembership")
    assert office.bring("students", content).counts == {"unchanged": 3}

    other = Office("South School")
    assert refusals(other.bring("students", content)) == {}
    assert (roll(other), member(other, "003").status) == (roll(office), StudentStatus.SUSPENDED)
    assert guardians_of(other, "001") == guardians_of(office, "001")
    assert len(guardians_of(other, "001")) == 3


def test_students_who_came_other_ways(office, export):
    office.ward()
    stranger = make_user("Real Name", email="real@example.org", phone="07700 900009")
    office.roster(("Listed Name", stranger.email, "7", "Year 1"))
    content = export("studentmembership")
    assert office.bring("students", content).counts == {"unchanged": 2}
    assert not {"Real", stranger.phone} & {cell for row in read_rows(content) for cell in row.cells}


def test_a_long_list_of_students_is_exported_by_a_job(pages, office, monkeypatch):
    monkeypatch.setattr("core.admin.exports.MOST_ROWS_AT_ONCE", 1)
    office.bring("students", SHEET)
    staff = pages(office.admin)
    page = staff.post("/staff/institutions/studentmembership/export/", {"format": 0, "resource": 0}, follow=True)
    run_jobs()
    (made := page.context["export"]).refresh_from_db()
    with made.file.open() as file:
        content = file.read()
    assert office.bring("students", content).counts == {"unchanged": 3}
    assert "noor@example.org" in {cell for row in read_rows(content) for cell in row.cells}


def test_rosters(office, export):
    make_user(email="ann@north.example")
    office.roster(("Example, Ann", "ann@north.example", "001", "Year 1"), ("Bo", "bo@north.example", "2", "Gone"))
    delete_batch(Batch.objects.get(name="Gone"), actor=office.admin)
    assert office.bring("roster", export("studentrecord")).counts == {"unchanged": 2, "claimed": 1}


def test_wards(office, export):
    rows = [
        (*ward_row("Sukarni", guardian=""), "+44 7700 900001"),
        ward_row("Mina Rose Example", email="mina@example.org"),
        ward_row("Mina Rose Example", email="mina@example.org", year="2027-2028"),
    ]
    assert office.bring("wards", as_csv([*WARDS, "Parent phone"], *rows)).counts == {"added": 3}
    assert office.bring("wards", export("wardenrollment")).counts == {"unchanged": 3}
    assert Guardianship.objects.count() == 2
