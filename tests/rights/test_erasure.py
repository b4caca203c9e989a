"""Whoever has used everything in the world leaves nothing in any table or file. A new feature joins by joining it."""

import shutil
from pathlib import Path

import pytest

from accounts import profiles
from accounts.models import User
from admissions import accepting, applications, documents
from admissions.models import Stage
from core.models import Export
from institutions.imports import runs
from institutions.models import Import, StudentStatus
from institutions.students import enrolling, guardians, status
from payments import review
from payments.models import Payment
from payments.statements import reading
from students import notes
from tests.rights.world import STUDENT_MARKER
from tests.support.erasure import erase, files_in, files_in_use, files_with, tables_with, values_with
from tests.support.factories import picture
from tests.support.mailbox import run_jobs
from tests.support.payments import publish_bank
from tests.support.rosters import WARDS, as_csv, as_file, refusals

STUDENT = ("Zoë Núñez", "Nunez", STUDENT_MARKER, "ADM-7731", "ROLL-31", "202 555 0171", "Larch Lane", "chickenpox")
GUARDIAN = ("Inés Ångström", "Angstrom", "quince guardian", "guardian@quince.example.org", "555 0172", "+12025550172")


@pytest.fixture
def media(world, settings, tmp_path):
    """A copy of the world's files, since a rollback brings none back."""
    for name in files_in_use():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(Path(settings.MEDIA_ROOT, name), tmp_path / name)
    settings.MEDIA_ROOT = tmp_path
    return tmp_path


@pytest.fixture
def family(world, media):
    """The world's student and guardian, renamed, and with more to lose."""
    school, admin = world.ours.institution, world.ours.admin
    student, guardian = (User.objects.get(pk=each.pk) for each in (world.ours.student, world.ours.guardian))
    for payment in Payment.objects.history_of(student).pending():
        review.approve_payment(payment, actor=world.root)
    profiles.update_profile(
        student, {"name": STUDENT[0], "phone": "(202) 555 0171", "address": "4 Larch Lane"}, actor=student
    )
    member = student.memberships.get(institution=school)
    enrolling.update_student(member, {"admission_number": "ADM-7731", "roll_number": "ROLL-31"}, actor=admin)
    status.set_status(member, StudentStatus.ON_LEAVE, actor=admin, note="Chickenpox")
    details = {"first_name": "Inés", "last_name": "Ångström", "phone": "+1 202 555 0172"}
    guardians.update_guardian(guardian.ward_links.get(ward=student), details, actor=admin)
    sheet = as_csv(WARDS, ("NUNEZ, Zoe", "never", "", "5", "2026-2027", "Angstrom, Ines", guardian.email))
    runs.import_now(Import.Kind.WARDS, school, as_file(sheet, "zoe_nunez.csv"), actor=admin)
    runs.upload(Import.Kind.WARDS, school, as_file(sheet), actor=admin)
    Export.objects.create(user=admin, model_label="institutions.seat", filename="list.csv", file=as_file(sheet))
    lines = as_csv(["Amount", "Description"], ["40.00", "ANGSTROM INES FOR ZOE NUNEZ"])
    statement = reading.upload_statement(publish_bank(school), as_file(lines), actor=admin)
    reading.read_statement(statement, reading.Layout({"amount": 0, "description": 1}), actor=admin)
    apply_and_list(world, member)
    return {"student": student, "guardian": guardian}


def apply_and_list(world, member):
    school, admin, address = world.ours.institution, world.ours.admin, world.ours.guardian.email
    child = {"first_name": "Zoe", "last_name": "Nunez", "address": "4 Larch Lane", "message": "Zoë Núñez likes chess"}
    mother = {1: {"first_name": "Ines", "last_name": "Angstrom", "email": address, "phone": "+1 202 555 0172"}}
    declined, accepted = (applications.apply(school, child, mother, [documents.hold(picture())]) for _each in range(2))
    applications.move(declined, Stage.DECLINED, actor=admin)
    accepting.accept(accepted, accepting.Decision(student=str(member.pk), tell=True), actor=admin)
    classmate = school.memberships.get(user=world.ours.classmate)
    notes.add_note(classmate, "Quarrelled with Zoe Nunez, and Inés Ångström rang", actor=admin)
    sheet = as_csv(
        ["Admission number", "Name", "Date of birth", "Mother's name", "Mother's phone"],
        ["", "Núñez, Zoë", "never", "Ångström, Inés", "+1 (202) 555-0172"],
        ["ADM-7732", "Half Brother", "never", "INES ANGSTROM", "+12025550172"],
    )
    mistaken = as_file(sheet + as_csv(["ADM-7731", "Someone Else", "", "", ""]))
    assert len(refusals(runs.import_now(Import.Kind.STUDENTS, school, mistaken, actor=admin))) == 3
    runs.upload(Import.Kind.STUDENTS, school, as_file(sheet), actor=admin)
    run_jobs()


@pytest.mark.parametrize(("who", "words"), [("student", STUDENT), ("guardian", GUARDIAN)])
def test_nothing_of_them_is_left(world, family, media, pages, django_capture_on_commit_callbacks, who, words):
    assert [word for word in words if not tables_with(word)] == []
    assert {
        "accounts.User.search_text",
        "admissions.Contact.search_text" if who == "guardian" else "admissions.Application.search_text",
        "core.AuditEvent.description",
        "core.AuditEvent.before",
        "institutions.Import.sheet",
        "institutions.RefusedRow.cells",
        "payments.Payment.search_text",
    } <= tables_with(*words)
    assert len(files_with(media, *words)) >= 2
    receipts, neighbours = set(Payment.objects.values_list("receipt_number", "amount")), values_with("yarrow")

    with django_capture_on_commit_callbacks(execute=True):
        erase(pages, world.root, family[who])

    assert values_with("yarrow") == neighbours
    run_jobs()
    assert values_with(*words) == set()
    assert files_with(media, *words) == set()
    assert files_in(media) == files_in_use()
    assert set(Payment.objects.values_list("receipt_number", "amount")) == receipts
