"""A name goes where it is the erased person's, and stays where it is someone else's."""

from zipfile import ZipFile

import pytest
from django.contrib.admin.models import CHANGE, LogEntry

from accounts import profiles
from accounts.credentials import verification
from accounts.models import User
from core.models import AuditEvent
from institutions.imports import runs
from institutions.members import people
from institutions.models import Import, RefusedRow, StatusChange, StudentRecord, StudentStatus
from institutions.students import enrolling, guardians, status
from institutions.students.enrolling import NewStudent
from institutions.students.guardians import NewGuardian
from privacy import erasure
from privacy.archive import build_archive
from tests.support.erasure import REQUESTS, erase, tables_with, values_with
from tests.support.factories import make_batch, make_member, picture
from tests.support.mailbox import run_jobs
from tests.support.rosters import GUARDIAN, WARDS, Office, as_csv, as_file, refusals, ward_row

MOTHER = NewGuardian("Ida", "Quill", "ida@example.org", "+1 202 555 0143")
FATHER = NewGuardian("Tom", "Quill", "tom@example.org", "+1 202 555 0144")


@pytest.fixture
def school(db):
    return Office(country="US")


def admit(school, name, *parents, **more):
    student = NewStudent(name, guardians=parents, **more)
    return enrolling.add_students(school.institution, [student], actor=school.admin)[0]


def with_a_past(school, name, **more):
    """A seat, and a guardian who was removed, of whose link only the two logs now speak."""
    aunt = NewGuardian("Aunt", email="aunt@example.org")
    member = admit(school, name, aunt, batch=make_batch(school.institution), **more)
    link = member.user.guardian_links.get()
    LogEntry.objects.log_actions(school.admin.pk, [link], CHANGE, f"Changed for {name}")
    LogEntry.objects.log_actions(school.admin.pk, member.user.seats.all(), CHANGE)
    guardians.remove_guardian(link, actor=school.admin)
    return member.user


def draft(school, *rows, header=WARDS):
    return runs.upload(Import.Kind.WARDS, school.institution, as_file(as_csv(header, *rows)), actor=school.admin)


def first_cells(stored):
    stored.refresh_from_db()
    return [row.cells[0] for row in runs.importer_of(stored).table.rows]


@pytest.mark.parametrize(
    ("name", "classmate"),
    [
        ("Ann Lee", "Joann Leeson"),
        ("Ann Lee", "Mary Ann Lee"),
        ("Sukarno", "Dewi Sukarno"),
        ("Émile Roy", "Émile Royer"),
    ],
)
def test_a_classmate_whose_name_contains_theirs(pages, root, school, name, classmate):
    leaving, _staying = with_a_past(school, name), with_a_past(school, classmate)
    theirs = values_with(classmate)
    logs = {column for column, _text in values_with(name) - theirs}
    assert {"core.AuditEvent.description", "admin.LogEntry.change_message"} <= logs
    erase(pages, root, leaving)
    assert values_with(classmate) == theirs
    assert values_with(name) <= theirs


def test_a_namesake_keeps_their_own_records_and_rows(pages, root, school):
    leaving = with_a_past(school, "Ali Khan", admission_number="11")
    staying = admit(school, "Ali Khan", FATHER, admission_number="12", batch=make_batch(school.institution)).user
    LogEntry.objects.log_actions(school.admin.pk, staying.seats.all(), CHANGE)
    elsewhere = Office("South School")
    with_a_past(elsewhere, "Ali Khan")
    school.roster(["Khan, Ali", "none", "11", ""], ["Khan, Ali", "none", "12", ""])
    sheet = draft(school, ward_row("Ali Khan", guardian=FATHER.email), ward_row("Ali Khan", guardian="a@example.org"))
    named = AuditEvent.objects.filter(description__contains="Ali Khan")
    ours = named.filter(target_id__in=[staying.uuid, staying.seats.get().pk, staying.guardian_links.get().pk])
    kept = {*ours, *named.filter(institution_id=elsewhere.institution.pk)}
    assert len(kept) >= 6
    erase(pages, root, leaving)
    assert set(named.all()) == kept
    assert LogEntry.objects.filter(object_repr__contains="Ali Khan").count() == 2
    assert [row.cells[2] for row in RefusedRow.objects.all()] == ["12"]
    assert first_cells(sheet) == ["Ali Khan", ""]


def test_a_child_called_as_a_class_is_leaves_its_records_alone(pages, root, school):
    rose = with_a_past(school, "Rose")
    other = admit(school, "Omar Quill", batch=make_batch(school.institution, "Rose")).user
    sheet = draft(school, ward_row("ROSE"), ward_row("Omar Quill", grade="Rose"), ward_row("Rose Wong"))
    erase(pages, root, rose)
    assert AuditEvent.objects.get(target_id=other.seats.get().pk).description.endswith("Rose")
    assert AuditEvent.objects.get(action="GUARDIAN_REMOVED").description == "Aunt is no longer a guardian of [erased]"
    assert first_cells(sheet) == ["", "Omar Quill", "Rose Wong"]


def test_the_reason_why_another_s_row_was_refused(pages, root, school):
    ann = make_member(school.institution, name="Ann Lee", email="ann@example.org")
    school.roster(["Lee, Annie", ann.email, "AL-100", ""])
    refused = school.roster(["Joann Leeson", "joann@example.org", "AL-100", ""])
    words = ("Annie", "Ann Lee", ann.email, "AL-100")
    assert "institutions.RefusedRow.faults" in tables_with(*words)
    erase(pages, root, ann)
    assert "belongs to [erased] ([erased])" in refusals(refused)[2]
    assert refused.refused_rows.get().cells[:2] == ["Joann Leeson", "joann@example.org"]
    run_jobs()
    assert values_with(*words) == set()


def test_a_name_in_two_columns(pages, root, school):
    ann = admit(school, "Ánn Lee").user
    header = ["Student last name", "Grade", "Student first name", "Guardian last name", "Guardian first name"]
    rows = ["LEE", "5", "Ann", "Lee", "Bo"], ["Wong", "5", "Ann", "Lee", "Bo"], ["Lee", "5", "Mary Ann", "Lee", "Bo"]
    sheet = draft(school, *rows, header=header)
    erase(pages, root, ann)
    assert first_cells(sheet) == ["", "Wong", "Lee"]


@pytest.mark.parametrize("is_from_1_0", [False, True])
def test_an_earlier_name_and_address(pages, root, school, is_from_1_0):
    school.roster(["Ann Formerly", "formerly@example.org", "7", ""])
    ann = with_a_past(school, "Ann Formerly")
    User.objects.filter(pk=ann.pk).update(email="formerly@example.org")
    if is_from_1_0:
        StudentRecord.objects.update(name="Ann Lee")
        profiles.update_profile(ann, {"bio": "Hello"}, actor=ann)
        User.objects.filter(pk=ann.pk).update(name="Ann Lee")
    people.update_account(ann, {"name": "Ann Lee", "email": "ann@example.org"}, actor=root)
    erase(pages, root, ann)
    assert values_with("Formerly") == set()


def test_a_student_who_has_left_and_one_who_never_accepted(pages, root, school):
    ann = make_member(school.institution, name="Ann Lee")
    school.roster(["Annie Listed", ann.email, "AL-100", ""])
    status.set_status(ann.memberships.get(), StudentStatus.TRANSFERRED, actor=school.admin, note="Moved to Lisbon")
    ann.memberships.update(is_accepted=False, listed_name="Annika Filed", listed_email="filed@example.org")
    school.roster(["Filed, Annika", "none", "9", ""])
    assert StudentRecord.objects.get().former_member
    files = build_archive(ann)
    with files, ZipFile(files) as archive:
        data = archive.read("data.json").decode()
    words = ["Annie Listed", "AL-100", "Lisbon", "Annika", "filed@example.org"]
    assert [word for word in words if word not in data] == []
    erase(pages, root, ann)
    assert values_with(*words) == set()


def test_a_sibling_keeps_the_payer_and_loses_the_name_from_a_note(pages, root, school):
    mina, omar = (
        admit(school, name, MOTHER, FATHER, batch=make_batch(school.institution)) for name in ("Mina", "Omar")
    )
    status.set_status(omar, StudentStatus.ON_LEAVE, actor=school.admin, note="Away with Mina")
    erase(pages, root, mina.user)
    assert StatusChange.objects.get().note == "Away with [erased]"
    assert AuditEvent.objects.get(action="MEMBER_REMOVED", target_id=mina.user.uuid).after == {"status": "withdrawn"}
    assert list(school.institution.memberships.students()) == [omar]
    assert not mina.user.seats.exists()
    assert school.institution.guardianships.get(is_payer=True).first_name == "Ida"


def test_another_guardian_pays_in_place_of_an_erased_one(pages, root, school):
    mina, omar = admit(school, "Mina Quill", MOTHER, FATHER), admit(school, "Omar Quill", MOTHER)
    erase(pages, root, User.objects.get(email=MOTHER.email))
    assert list(mina.user.guardian_links.values_list("first_name", "is_payer")) == [("Tom", True)]
    assert list(omar.user.guardian_links.values_list("first_name", "is_payer")) == [("Erased person", True)]
    guardians.add_guardian(omar, FATHER._asdict(), actor=school.admin)
    assert omar.user.guardian_links.get(is_payer=True).first_name == "Tom"


def test_a_phone_goes_unless_another_has_it(pages, root, school):
    mina = admit(school, "Mina Quill", MOTHER, FATHER, phone="(202) 555-0143")
    status.set_status(
        admit(school, "Omar"), StudentStatus.ON_LEAVE, actor=school.admin, note="202.555.0143, 2025550144"
    )
    erase(pages, root, mina.user)
    assert StatusChange.objects.get().note == "202.555.0143, 2025550144"
    admit(school, "Zed Quill", FATHER)
    erase(pages, root, User.objects.get(email=FATHER.email))
    assert StatusChange.objects.get().note == "202.555.0143, [erased]"


@pytest.mark.parametrize("email", [MOTHER.email, ""])
def test_a_guardian_whose_link_went_to_someone_else(pages, root, school, email):
    link = admit(school, "Mina Example", MOTHER._replace(email=email)).user.guardian_links.get()
    earlier = link.guardian
    guardians.update_guardian(link, {"first_name": "Idalia"}, actor=school.admin)
    details = {"first_name": "Tom", "last_name": "Reed", "email": email and FATHER.email, "phone": FATHER.phone}
    guardians.update_guardian(link, details, actor=school.admin)
    erase(pages, root, earlier)
    run_jobs()
    assert values_with("Ida", "Idalia", "Quill", "555 0143") == set()
    assert AuditEvent.objects.filter(description="The guardian Tom Reed of Mina Example was changed").exists()


def test_a_guardian_who_was_removed(pages, root, school):
    make_member(school.institution, name="I. Maiden", email=MOTHER.email)
    link = admit(school, "Mina Example", MOTHER).user.guardian_links.get()
    guardians.remove_guardian(link, actor=school.admin)
    erase(pages, root, link.guardian)
    run_jobs()
    assert values_with("Ida", "Quill", "555 0143") == set()


@pytest.mark.parametrize("is_used", [False, True])
def test_the_account_that_a_corrected_address_left_behind(pages, root, school, is_used):
    link = school.ward("Mina Quill").guardianship
    if is_used:
        verification.accept_proof(link.guardian)
    run_jobs()
    guardians.update_guardian(link, {"email": "right@example.org"}, actor=school.admin)
    asked = erasure.ask(link.guardian, actor=root)
    assert (GUARDIAN in pages(root).get(f"{REQUESTS}{asked.pk}/change/").text) == is_used
    erasure.erase(asked, actor=root)
    run_jobs()
    assert User.objects.filter(email=GUARDIAN).exists() == is_used
    assert bool(values_with("Noor", "right@example.org")) == is_used


def test_a_child_s_row_stays_without_the_erased_guardian_or_sibling(pages, root, school):
    ann = admit(school, "Ann Quill", MOTHER).user
    row = ["Omar Quill", "2015-03-21", "", "5", "2026-2027", "QUILL, Ida", "ida@old.example.org", "Ann Quill, 7-B"]
    sheet = draft(school, row, header=[*WARDS, "Siblings"])
    for user in (User.objects.get(email=MOTHER.email), ann):
        erase(pages, root, user)
    sheet.refresh_from_db()
    assert runs.importer_of(sheet).table.rows[0].cells == (*row[:5], "", "", "[erased], 7-B")


def apply_for(school, first_name, guardian):
    application = school.institution.applications.create(first_name=first_name, last_name="Quill")
    given = {name: getattr(guardian, name) for name in ("first_name", "last_name", "email")}
    application.contacts.create(position=1, **given)
    application.documents.create(file=picture(), filename=f"{first_name}.png")
    return application


def test_applications_that_never_led_to_an_account(pages, root, school, stores, django_capture_on_commit_callbacks):
    mina = admit(school, "Mina Quill", MOTHER).user
    apply_for(school, "Mina", MOTHER)
    sibling_s, namesake_s = apply_for(school, "Omar", MOTHER), apply_for(school, "Mina", FATHER)
    namesake_s.steps.create(note="Mina Quill is new")
    with django_capture_on_commit_callbacks(execute=True):
        erase(pages, root, mina)
        assert set(school.institution.applications.all()) == {sibling_s, namesake_s}
        erase(pages, root, User.objects.get(email=MOTHER.email))
    assert school.institution.applications.get().steps.get().note == "Mina Quill is new"
    assert stores.kept() == [namesake_s.documents.get().file.name]
