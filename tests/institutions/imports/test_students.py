"""A school's own sheet."""

from datetime import date

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from accounts.models import User
from core.models import AuditEvent
from institutions import seats
from institutions.imports import runs
from institutions.members import people
from institutions.models import Batch, Guardianship, Import, MemberRole, Membership, Seat, StudentStatus
from institutions.students import credentials, wards
from institutions.students.status import set_status
from tests.institutions.imports.test_plans import statements
from tests.support.factories import make_batch, make_member, make_user
from tests.support.rosters import Office, as_csv, as_file, refusals, temporary_credentials

SHORT = ["Adm. No", "Name", "Class"]
FAMILY = ["Adm. No", "Name", "Father's Name", "Father Mobile", "Father Email", "Mother's Name", "Mother Mobile"]
ANN, BO = ("1", "Ann Example", "9-A"), ("2", "Bo Sample", "9-B")


@pytest.fixture
def office(db):
    return Office(domains=["north.example"], country="GB")


def roll(office):
    """Each student's number, name and batches."""
    members = office.institution.memberships.students().order_by("admission_key", "created_at")
    held = Seat.objects.open().order_by("batch__name").values_list("batch__name", flat=True)
    return [(each.admission_number, each.person.name, ", ".join(held.filter(student=each.user))) for each in members]


def member(office, number):
    return office.institution.memberships.get(admission_number=number)


def is_school(office):
    office.institution.refresh_from_db()
    return office.institution.is_school


def guardians_of(office, number):
    links = member(office, number).user.guardian_links.order_by("relation", "first_name")
    return [(link.relation, link.name, link.guardian.email, link.number) for link in links]


def notes(office, header, *rows):
    stored = runs.upload(Import.Kind.STUDENTS, office.institution, as_file(as_csv(header, *rows)), actor=office.admin)
    return [" ".join(step.notes) for step in runs.importer_of(stored).preview()]


def test_every_column_goes_in_and_a_second_import_changes_nothing(office, mailbox):
    header = "Admission No,Roll No,First Name,Middle Name,Last Name,Class,Section,DOB,Sex,Father,Father Phone,"
    header += "Mother,Mother Email,Guardian Name,Guardian Phone,Relation"
    row = '007,12,Mina,Rose,Example,9,A,21/03/2012,F,"Example, Sam",07700 900001,Noor Example,noor@example.org,'
    row += "Kit Sample,07700 900002,Aunt"
    assert office.bring("students", f"{header}\n{row}").counts == {"added": 1}
    mina = member(office, "007")
    assert roll(office) == [("007", "Mina Rose Example", "9-A")]
    assert (mina.roll_number, mina.status, mina.user.family_name) == ("12", "enrolled", "Example")
    assert (mina.user.date_of_birth, mina.user.gender, mina.user.email) == (date(2012, 3, 21), "female", None)
    assert guardians_of(office, "007") == [
        ("father", "Sam Example", None, "+447700900001"),
        ("mother", "Noor Example", "noor@example.org", ""),
        ("other", "Kit Sample", None, "+447700900002"),
    ]
    assert (is_school(office), mailbox.all()) == (True, [])

    def everything():
        models = User, Membership, Guardianship, Seat, Batch, AuditEvent
        return [list(model.objects.order_by("pk").values()) for model in models]

    before = everything()
    assert office.bring("students", f"{header}\n{row}").counts == {"unchanged": 1}
    assert everything() == before


def test_a_sheet_without_guardians_does_not_make_an_academy_a_school(office):
    assert office.students(SHORT, ANN, ("Total: 1",)).counts == {"added": 1, "no_guardian": 1, "skipped": 1}
    assert not is_school(office)


@pytest.mark.parametrize(
    ("content", "name", "family_name"),
    [
        ('Name\n"Ortiz, Luz Marina"', "Luz Marina Ortiz", "Ortiz"),
        ('Name\n"Sam Example, Jr."', "Sam Example, Jr.", ""),
        ("First name,Last name\nSukarni,", "Sukarni", ""),
        ("First name,Last name\nSukarni,-", "Sukarni", ""),
        ("First name,Last name\n,Sukarni", "Sukarni", ""),
        ("Name,Middle name\nSam Example,Lee", "Sam Lee Example", "Example"),
        ("Name,Middle name\nSam Lee Example,Lee", "Sam Lee Example", ""),
        ("Name,Class\nPage Example,9", "Page Example", ""),
    ],
)
def test_names(office, content, name, family_name):
    office.bring("students", content)
    user = office.institution.memberships.students().get().user
    assert (user.name, user.family_name) == (name, family_name)


@pytest.mark.parametrize("cells", [("9", "A"), ("9-A", ""), ("9 a", "A"), ("Grade 9", "A"), ("9", "9A")])
def test_a_class_finds_its_batch_however_it_is_written(office, cells):
    make_batch(office.institution, "9 A")
    office.students(["Adm No", "Name", "Class", "Section"], ("1", "Ann Example", *cells))
    assert (roll(office), Batch.objects.count()) == ([("1", "Ann Example", "9 A")], 1)


def test_half_a_class_makes_no_batch(office):
    office.students(SHORT, ANN)
    stored = office.students([*SHORT, "Section"], ("1", "Ann Example", "9", ""), ("2", "Bo Sample", "", "B"))
    assert (refusals(stored), roll(office)) == ({3: "Class: This cell is empty."}, [ANN])


def test_siblings_share_a_family_even_in_different_chunks(office, monkeypatch):
    monkeypatch.setattr("institutions.imports.plans.CHUNK", 1)
    office.students(
        FAMILY,
        ("1", "Ann Example", "", "", "", "Noor Example", "07700 900002"),
        ("2", "Bo Example", "Sam Example", "07700 900001", "", "Noor Example", "+44 7700 900002"),
    )
    assert [link.name for link in Guardianship.objects.filter(is_payer=True)] == ["Noor Example"] * 2
    assert len({link.guardian_id for link in Guardianship.objects.filter(is_payer=True)}) == 1


def test_nobody_gets_another_parents_address(office):
    header = ["Adm No", "Name", "Father name", "Mother name", "Parent email", "Guardian name", "Mother phone"]
    rows = [
        ("1", "Ann Example", "Sam Example", "Noor Example", "home@example.org", "", ""),
        ("2", "Bo Sample", "Lee Sample", "", "lee@example.org", "", ""),
        ("3", "Cai Test", "Max Test", "Ida Test", "", "Kit Test", "07700 900003"),
    ]
    assert "Kit Test has no phone or email" in notes(office, header, *rows)[2]
    office.students(header, *rows)
    assert guardians_of(office, "1") == [("guardian", "Guardian", "home@example.org", "")]
    assert guardians_of(office, "2") == [("father", "Lee Sample", "lee@example.org", "")]
    assert guardians_of(office, "3") == [("mother", "Ida Test", None, "+447700900003")]
    assert office.students(header, *rows).counts == {"unchanged": 3}


def test_a_repeated_header_belongs_to_the_name_before_it(office):
    header = ["Adm No", "Name", "Father", "Phone", "Mother", "Phone"]
    office.students(header, ("1", "Ann Example", "Sam", "07700 900001", "Noor", "07700 900002"))
    assert [link[1::2] for link in guardians_of(office, "1")] == [("Sam", "+447700900001"), ("Noor", "+447700900002")]
    assert member(office, "1").user.phone == ""


def test_parents_who_share_a_phone_are_one_guardian(office):
    row = ("1", "Ann Example", "Sam Example", "07700 900001", "", "Noor Example", "07700900001")
    assert "Noor Example has only the phone or email of Sam Example" in notes(office, FAMILY, row)[0]
    assert (office.students(FAMILY, row).counts, office.students(FAMILY, row).counts) == (
        {"added": 1},
        {"unchanged": 1},
    )


def test_a_phone_that_cannot_be_texted_refuses_only_its_row(office):
    stored = office.students(FAMILY, ("1", "Ann Example", "Sam", "07700 9"), ("2", "Bo Sample", "Lee", "07700 900001"))
    assert refusals(stored) == {
        2: "Father Mobile: This cannot be read as a phone number. Check for a missing or extra digit."
    }
    assert roll(office) == [("2", "Bo Sample", "")]


def test_a_corrected_address_corrects_the_guardian_and_voids_the_code(office, mailbox):
    office.students(FAMILY, ("1", "Ann Example", "Sam Example", "", "wrong@example.org"))
    wards.send_credentials(Guardianship.objects.get(), actor=office.admin)
    code, _password = temporary_credentials(mailbox, "wrong@example.org")
    assert office.students(FAMILY, ("1", "Ann Example", "Sam Example", "", "sam@example.org")).counts == {"changed": 1}
    assert guardians_of(office, "1") == [("father", "Sam Example", "sam@example.org", "")]
    with pytest.raises(credentials.BadTemporaryCredentials):
        credentials.find(credentials.code_digest(code))


def test_the_preview_names_a_sibling_who_would_keep_a_guardians_earlier_number(office):
    def rows(*phones):
        return [(*child[:2], "Sam Example", phone) for child, phone in zip((ANN, BO), phones, strict=True)]

    old, new = "07700 900111", "07700 900222"
    office.students(FAMILY, *rows(old, old))
    assert "Bo Sample will keep the earlier phone" in notes(office, FAMILY, *rows(new, old))[0]
    assert "will keep" not in "".join(notes(office, FAMILY, *rows(new, new)))


def test_the_number_finds_a_child_whose_name_is_corrected_but_does_not_rename_another(office):
    office.students(SHORT, ("1", "Ann Exmaple", "9-A"), BO)
    stored = office.students(SHORT, ANN, ("2", "Cai Test", "9-B"))
    assert refusals(stored)[3].startswith("Adm. No: This number is that of Bo Sample.")
    assert roll(office) == [ANN, BO]


@pytest.mark.parametrize("chunk", [1, 1000])
def test_swapped_numbers_are_swapped(office, monkeypatch, chunk):
    monkeypatch.setattr("institutions.imports.plans.CHUNK", chunk)
    office.students(SHORT, ANN, BO)
    ann = member(office, "1")
    assert office.students(SHORT, ("2", *ANN[1:]), ("1", *BO[1:])).counts == {"changed": 2}
    assert (roll(office), member(office, "2")) == ([("1", *BO[1:]), ("2", *ANN[1:])], ann)


def test_half_a_swap_is_not_made(office):
    office.students(SHORT, ANN, BO)
    make_batch(office.institution, "Closed", is_active=False)
    assert list(refusals(office.students(SHORT, ("2", *ANN[1:]), ("1", "Bo Sample", "Closed")))) == [2, 3]
    assert roll(office) == [ANN, BO]


def test_twins_and_namesakes_are_two_children(office):
    header = ["First name", "Middle name", "Last name", "Date of birth", "Class", "Mother", "Mother email"]
    twins = [("Sam", middle, "Example", "2012-03-21", "9-A", "Noor", "noor@example.org") for middle in ("Lee", "Max")]
    namesakes = [("Ida", "", "Test", "", batch) for batch in ("9-A", "9-B")]
    assert office.students(header, *twins, *namesakes).counts["added"] == 4
    assert office.students(header, *namesakes[::-1], *twins).counts == {"unchanged": 4}
    assert "Add an admission number" in refusals(office.students(header, ("Ida", "", "Test", "", "9-C")))[2]


def test_a_ward_is_found_and_given_a_number_and_a_class(office):
    ward = office.ward()
    assert office.students([*SHORT, "DOB"], ("7", "Mina Example", "5-A", "2015-03-21")).counts == {"changed": 1}
    assert (member(office, "7").user, roll(office)) == (ward.student, [("7", "Mina Example", "5-A")])


def test_a_new_class_ends_the_old_seat_and_keeps_the_club(office):
    office.students(SHORT, ("1", "Ann Example", ""))
    seats.take_seat(make_batch(office.institution, "Guitar"), member(office, "1").user, actor=office.admin)
    office.students(SHORT, ANN)
    assert notes(office, SHORT, ("1", "Ann Example", "10-A")) == ["Class: 9-A → 10-A Also stays in Guitar."]
    office.students(SHORT, ("1", "Ann Example", "10-A"))
    assert roll(office) == [("1", "Ann Example", "10-A, Guitar")]


def test_full_classes_take_nobody_more_but_can_exchange(office):
    office.students(SHORT, ANN, BO)
    Batch.objects.update(capacity=1)
    stored = office.students(SHORT, (*ANN[:2], "9-B"), (*BO[:2], "9-A"), ("3", "Cai Test", "9-A"))
    assert refusals(stored) == {4: "Class: The batch 9-A is full."}
    assert roll(office) == [(*ANN[:2], "9-B"), (*BO[:2], "9-A")]


def test_a_sheet_can_withdraw_but_lifts_no_suspension(office):
    office.students(SHORT, ANN, BO)
    set_status(member(office, "2"), StudentStatus.SUSPENDED, actor=office.admin)
    office.students([*SHORT, "Status"], (*ANN, "Left"), (*BO, "Active"), ("3", "Cai Test", "9-A", "Graduated"))
    assert [member(office, number).status for number in "123"] == ["withdrawn", "suspended", "graduated"]
    assert [row[2] for row in roll(office)] == ["", "9-B", ""]


def test_a_strangers_account_is_linked_and_not_shown(office):
    stranger = make_user("Real Name", email="real@example.org", phone="07700 900009")
    header, row = [*SHORT, "Email", "Phone", "Mother email"], (*ANN, stranger.email, "07700 900001", "m@example.org")
    assert office.students(header, row).counts == {"added": 1, "linked": 1}
    link = member(office, "1")
    assert (link.user, link.is_accepted, link.person.name) == (stranger, False, "Ann Example")
    assert (link.user.phone, link.reserved_batches.get().name) == ("07700 900009", "9-A")
    assert office.students(header, row).counts == {"unchanged": 1}
    said = notes(office, header, row)[0] + refusals(office.students(SHORT, ("1", "Cai Test", "")))[2]
    assert ("Real" in said, "900009" in said, Guardianship.objects.exists()) == (False, False, False)


def test_addresses_that_are_not_the_childs_own(office):
    teacher = make_member(office.institution, MemberRole.TEACHER)
    squatter, deleted = make_user(verified=False), make_member(office.institution, MemberRole.GUEST)
    people.delete_account(deleted, actor=office.admin)
    addresses = [teacher.email, squatter.email, deleted.email, "home@example.org", "home@example.org"]
    rows = [(str(number), f"Child {number}", "", email) for number, email in enumerate(addresses)]
    assert refusals(office.students([*SHORT, "Email"], *rows)) == {
        2: "Email: This is the address of a member of staff."
    }
    assert [member(office, number).user.email for number in "1234"] == [None, addresses[2], None, None]
    assert office.students([*SHORT, "Email"], *rows[1:]).counts == {"unchanged": 4}


def test_a_rule_that_only_the_operation_knows_holds_back_one_row(office):
    make_user("Ann Example", email="ann@north.example")
    office.roster(("Ann Example", "ann@north.example", "1", ""), ("Cai Test", "cai@north.example", "3", ""))
    stored = office.students([*SHORT, "Email"], ("3", *ANN[1:], "ann@north.example"), BO)
    assert refusals(stored) == {2: "Name: A roster record has this number."}
    assert BO in roll(office)


def test_two_hundred_students_take_as_many_queries_as_ten(office):
    def rows(first, last):
        return [(str(n), f"Child {n}", "Sam", f"07700 900{n:03}", "", "", "", "9-A") for n in range(first, last)]

    make_batch(office.institution, "9-A")
    few = statements(lambda: office.students([*FAMILY, "Class"], *rows(0, 10)))
    assert statements(lambda: office.students([*FAMILY, "Class"], *rows(10, 210))) == few
    assert Seat.objects.count() == Guardianship.objects.count() == 210


names = st.sampled_from(["Ann Example", "Bo Sample", "Cai Test"])
fathers, mothers = st.sampled_from(["", "Sam", "Lee"]), st.sampled_from(["", "Noor"])
phones, emails = (
    st.sampled_from(["", "07700 900001", "07700 900002"]),
    st.sampled_from(["", "p@x.example", "q@x.example"]),
)
classes = st.sampled_from(["", "9-A", "9-B"])
sheets = st.lists(
    st.tuples(st.sampled_from("123"), names, fathers, phones, emails, mothers, phones, classes), min_size=1, max_size=4
)


@settings(max_examples=15, phases=[Phase.generate], suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(files=st.lists(sheets, min_size=2, max_size=2))
def test_the_preview_is_what_happens_and_a_repeat_writes_nothing(office, files):
    with transaction.atomic():
        for rows in files:
            content = as_csv([*FAMILY, "Class"], *rows)
            stored = runs.upload("students", office.institution, as_file(content), actor=office.admin)
            assert runs.preview(runs.importer_of(stored)).counts == office.bring("students", content).counts
            assert office.bring("students", content).counts.keys() <= {"unchanged", "refused"}
        transaction.set_rollback(True)


def test_a_class_that_the_sheet_makes_is_not_offered_under_change_batch(office):
    office.students(SHORT, ANN)
    assert Batch.objects.get().listing == "private"
