"""How an import changes existing records."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.models import User
from core.models import AuditEvent, Job
from institutions.imports.plans import CHUNK
from institutions.models import Batch, Guardianship, Import, Seat
from tests.support.factories import make_batch, make_course, make_member, make_user
from tests.support.rosters import GUARDIAN, ROSTER, WARDS, as_csv, refusals, student_rows, ward_row, ward_rows

ANN, BO = ("Ann", "ann@north.example", "1", "Year 1"), ("Bo", "bo@north.example", "2", "Year 1")


def test_the_same_file_twice_changes_nothing(office, mailbox):
    make_user(email=ANN[1])

    def bring():
        counts = office.roster(ANN, BO).counts, office.wards(*ward_rows(3)).counts
        rows = [list(model.objects.order_by("pk").values()) for model in (User, Guardianship, Seat, Batch, AuditEvent)]
        return counts, (office.records(), rows, len(mailbox.all()))

    (_counts, first), (counts, second) = bring(), bring()
    assert counts == ({"unchanged": 2, "claimed": 1}, {"unchanged": 3})
    assert second == first


def test_repeats_and_contradictions_name_the_earlier_line(office):
    stored = office.roster(ANN, ANN, ("Cai", "cai@north.example", "1", ""), ("Di", "ANN@north.example", "4", ""), BO)
    assert refusals(stored) == {
        3: "Student ID: This row repeats line 2.",
        4: "Student ID: Line 2 has the same id, with other details.",
        5: "Email: Line 2 has the same address, with another id.",
    }
    assert office.records() == [ANN, BO]
    assert refusals(office.wards(ward_row(), ward_row(grade="6"), ward_row("Omar Example", email=GUARDIAN))) == {
        3: "Academic year: Line 2 enrols the same child for the same year, with other details."
    }


def test_a_record_is_corrected_but_its_id_is_not_given_to_another(office):
    office.roster(ANN, BO)
    stored = office.roster(("Ann", "new@north.example", "1", "YEAR 1"), ("Cai", "cai@north.example", "2", ""))
    assert refusals(stored) == {3: "Student ID: This id already belongs to Bo (bo@north.example)."}
    assert office.records() == [("Ann", "new@north.example", "1", "Year 1"), BO]


def test_leaving_something_out_never_deletes_it(office):
    office.roster(ANN, BO)
    office.bring(Import.Kind.ROSTER, as_csv(ROSTER[:3], ANN[:3]))
    assert office.records() == [ANN, BO]

    mina = ward_row(email="mina@example.org")
    office.bring(Import.Kind.WARDS, as_csv([*WARDS, "Parent phone"], [*mina, "0300 1234567"]))
    assert office.wards((*mina[:5], "Sam Example", "father@example.org")).counts == {"changed": 1}
    assert office.wards(ward_row(grade="6")).counts == {"changed": 1}
    ward = office.institution.ward_enrollments.get()
    assert (ward.grade_level, ward.student.email, ward.guardianship.phone) == ("6", "mina@example.org", "0300 1234567")
    assert ward.student.guardian_links.count() == 2


def test_a_curled_apostrophe_does_not_make_a_second_child(office):
    office.ward("Mina O'Example")
    assert office.wards(ward_row("MINA O\u2019Example")).counts == {"unchanged": 1}


def test_a_renamed_child_is_found_by_either_name(office):
    User.objects.filter(pk=office.ward("Mnia Example").student_id).update(name="Mina Example")
    for name in ("Mnia Example", "Mina Example"):
        assert office.wards(ward_row(name)).counts == {"unchanged": 1}


def test_siblings_in_different_chunks_share_a_guardian(office, monkeypatch):
    monkeypatch.setattr("institutions.imports.plans.CHUNK", 1)
    office.wards(ward_row(), ward_row("Omar Example", guardian=GUARDIAN.upper()))
    assert [link.guardian.email for link in Guardianship.objects.all()] == [GUARDIAN, GUARDIAN]


def test_a_batch_takes_no_more_than_its_capacity(office):
    batch = make_batch(office.institution, "Year 1", capacity=2)
    make_member(office.institution, batch=batch)
    ann, bo = make_user(email=ANN[1]), make_user(email=BO[1])
    assert refusals(office.roster(ANN, BO)) == {3: "Batch: The batch Year 1 is full."}
    assert not bo.memberships.exists()

    assert refusals(office.roster((*ANN[:3], "Year 2"), BO)) == {}
    assert batch.seats.open().count() == 2
    assert [seat.batch.name for seat in ann.seats.open()] == ["Year 2"]


def statements(work):
    """SQLite limits a statement's values, so there one bulk insert is a run of statements: they count as one."""
    with CaptureQueriesContext(connection) as made:
        work()
    starts = [query["sql"].partition("(")[0] for query in made]
    is_split = connection.vendor == "sqlite"
    return sum(
        not (is_split and start.startswith("INSERT") and start == before)
        for before, start in zip(["", *starts], starts, strict=False)
    )


def test_a_thousand_students_take_as_many_queries_as_ten(office):
    make_course()
    rows = [(*row[:3], f"Batch {number // 5}") for number, row in enumerate(student_rows(CHUNK + 10))]
    for number in range(0, len(rows), 5):
        make_batch(office.institution, rows[number][3], capacity=5)
    User.objects.bulk_create(User(name=row[0], email=row[1], email_verified_at=timezone.now()) for row in rows[::2])
    few = statements(lambda: office.roster(*rows[:10]))
    assert statements(lambda: office.roster(*rows[10:])) == few <= 84
    assert Seat.objects.count() == len(rows) // 2


def test_a_thousand_wards_take_as_many_queries_as_ten_and_no_password_hash(office, monkeypatch):
    monkeypatch.setattr("django.contrib.auth.hashers.get_hasher", lambda *args: pytest.fail("a password was hashed"))
    rows = ward_rows(CHUNK + 10)
    few = statements(lambda: office.wards(*rows[:10]))
    assert statements(lambda: office.wards(*rows[10:])) == few <= 52
    assert Job.objects.filter(kind="delivery", status="waiting").count() == len(rows)
