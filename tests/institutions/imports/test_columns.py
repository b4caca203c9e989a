"""Which columns are chosen, and what is made of them, in rosters and ward lists."""

import pytest

from core.errors import Invalid
from institutions.imports import runs
from institutions.models import StudentStatus
from institutions.students import credentials, enrolling
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status
from tests.support.factories import make_user
from tests.support.rosters import GUARDIAN, WARDS, as_csv, as_file, refusals, temporary_credentials, ward_row

CHILD = "Date of Birth,Grade,Academic Year"
BORN = "2015-03-21,5,2026-2027"


def wards_of(office):
    rows = office.institution.ward_enrollments.order_by("student__name")
    return [(row.student.name, row.guardianship.name, row.guardianship.guardian.email) for row in rows]


def numbers(office):
    return dict(office.institution.memberships.students().values_list("user__name", "admission_number"))


@pytest.mark.parametrize(
    ("content", "name", "number"),
    [
        ("Student Name,Student ID,Student SIS ID,Email\nAda Example,51,0044,a@x.example", "Ada Example", "0044"),
        ("sourcedId,username,givenName,familyName,identifier,email\ns1,ada,Ada,Test,,a@x.example", "Ada Test", "s1"),
        ("externalid;Prénom*;Nom*;email\nE-2;Ada;TEST;a@x.example", "Ada TEST", "E-2"),
        ("id externo,Nombre,Correo\nE-2,Ada,a@x.example", "Ada", "E-2"),
        ("username,firstname,lastname,email\nada7,Ada,Test,a@x.example", "Ada Test", "ada7"),
        ("sourcedId,username,givenName,familyName,email\n7,a@x.example,Ada,Test,", "Ada Test", "7"),
        ("First name,Last name,Email,Student ID\nSukarni,,a@x.example,3", "Sukarni", "3"),
    ],
    ids=["two ids", "an empty id", "external id", "id externo", "Moodle", "address as username", "one name"],
)
def test_rosters(office, content, name, number):
    assert refusals(office.bring("roster", content)) == {}
    assert office.records() == [(name, "a@x.example", number, None)]


def test_a_caller_who_cannot_be_asked_is_told_that_there_is_no_header(office):
    with pytest.raises(Invalid, match=r"^The file has no header\. Add a first row that names its columns\.$"):
        office.bring("roster", "1;ada@x.example;Ada;secret-one\n2;bo@x.example;Bo;secret-two")


@pytest.mark.parametrize(
    ("content", "rows"),
    [("Ada Example\nBo Sample", 2), ("4401,Ada,student\n4402,Bo,student", 2), ("名前,番号\nAda,1\nBo,2", 2)],
)
def test_a_header_is_told_from_a_first_record(office, content, rows):
    assert runs.upload("students", office.institution, as_file(content), actor=office.admin).rows_total == rows


def test_a_roster_swaps_two_ids(office):
    ann, bo = ("Ann", "ann@north.example"), ("Bo", "bo@north.example")
    office.roster((*ann, "1"), (*bo, "2"))
    assert office.roster((*ann, "2"), (*bo, "1")).counts == {"changed": 2}
    assert office.records() == [(*bo, "1", None), (*ann, "2", None)]
    assert list(refusals(office.roster((*ann, "1")))) == [2]


def test_a_wards_guardian_is_one_person(office):
    content = f"""Student Name,{CHILD},Father Name,Father Email,Mother Name,Mother Email,Guardian Name
Ann Example,{BORN},Sam Example,sam@example.org,Noor Example,noor@example.org,
Bo Sample,{BORN},,,Ida Sample,ida@example.org,Ida Sample
Cai Test,{BORN},Max Test,max@example.org,Una Test,una@example.org,Kit Other
Di Trial,{BORN},Lee Trial,lee@example.org,Eve Trial,eve@example.org,Eve Trial
Ed Mock,{BORN},Jo Mock,,,mum@example.org,"""
    assert list(refusals(office.bring("wards", content))) == [6]
    assert wards_of(office) == [
        ("Ann Example", "Sam Example", "sam@example.org"),
        ("Bo Sample", "Ida Sample", "ida@example.org"),
        ("Cai Test", "Max Test", "max@example.org"),
        ("Di Trial", "Eve Trial", "eve@example.org"),
    ]


def test_a_wards_last_name_may_come_first(office):
    office.bring("wards", f'Student Name,{CHILD},Parent Name,Parent Email\n"Ortiz, Luz",{BORN},"Ortiz, Ana",{GUARDIAN}')
    ward = office.institution.ward_enrollments.get()
    assert (ward.student.first_name, ward.student.last_name, ward.guardianship.name) == ("Luz", "Ortiz", "Ana Ortiz")


@pytest.mark.parametrize("was_read_as_one", [False, True])
def test_twin_wards_differ_by_middle_name(office, was_read_as_one):
    if was_read_as_one:
        office.ward("Sam Example")
    rows = [f"Sam,{middle},Example,{BORN},Noor Example,{GUARDIAN}" for middle in ("Lee", "Max")]
    content = "\n".join([f"First Name,Middle Name,Last Name,{CHILD},Parent Name,Parent Email", *rows])
    office.bring("wards", content)
    assert [ward[0] for ward in wards_of(office)] == ["Sam Lee Example", "Sam Max Example"]
    assert office.bring("wards", content).counts == {"unchanged": 2}


def test_a_corrected_guardian_address_makes_no_second_ward_and_voids_the_code(office, mailbox):
    office.ward(guardian="wrong@example.org")
    wrong, _password = temporary_credentials(mailbox, "wrong@example.org")
    assert office.wards(ward_row()).counts == {"changed": 1}
    assert wards_of(office) == [("Mina Example", "Noor Example", GUARDIAN)]
    assert office.institution.guardianships.count() == 1
    assert credentials.find(credentials.code_digest(temporary_credentials(mailbox)[0])).user.name == "Mina Example"
    with pytest.raises(credentials.BadTemporaryCredentials):
        credentials.find(credentials.code_digest(wrong))


def test_a_ward_is_matched_by_admission_number_first(office):
    def bring(*rows):
        content = as_csv([*WARDS, "Admission No"], *((*ward_row(name, born=born), n) for name, born, n in rows))
        return office.bring("wards", content)

    bring(("Mnia Example", "2015-03-21", "1"), ("Omar Example", "2016-01-30", "2"))
    assert bring(("Mina Example", "2015-03-21", "1"), ("Omar Example", "2016-01-31", "2")).counts == {"changed": 2}
    assert bring(("Mina Example", "2015-03-21", "2"), ("Omar Example", "2016-01-31", "1")).counts == {"changed": 2}
    assert refusals(bring(("Cai Test", "2014-05-20", "1"))) == {2: "Admission No: This number is that of Omar Example."}
    assert numbers(office) == {"Mina Example": "2", "Omar Example": "1"}


@pytest.mark.parametrize("guardians", [[], [NewGuardian("Noor", "Example", GUARDIAN)]])
def test_the_ward_import_finds_a_student_who_was_made_another_way(office, guardians):
    student = enrolling.NewStudent("Mina Example", date_of_birth="2015-03-21", guardians=guardians)
    (membership,) = enrolling.add_students(office.institution, [student], actor=office.admin)
    set_status(membership, StudentStatus.SUSPENDED, actor=office.admin)
    assert office.ward().student == membership.user
    assert office.institution.memberships.students().get().status == StudentStatus.SUSPENDED


def test_a_ward_file_does_not_change_an_account_that_joined_by_itself(office):
    user = make_user("Mina Example", email="mina@north.example")
    office.roster((user.name, user.email, "1", ""))
    for _again in range(2):
        office.bring("wards", as_csv([*WARDS, "Phone"], (*ward_row(email=user.email), "07700 900001")))
    ward = office.institution.ward_enrollments.get()
    assert (ward.student, ward.student.phone) == (user, "")


def test_the_addresses_of_deleted_accounts_can_be_used_again(office):
    gone = [make_user(email=email, deleted_at="2026-01-01T00:00Z") for email in ("mina@example.org", GUARDIAN)]
    ward = office.ward(email="mina@example.org")
    assert (ward.student.email, ward.guardianship.guardian.email) == ("mina@example.org", GUARDIAN)
    assert not {ward.student, ward.guardianship.guardian} & set(gone)
