import zlib
from datetime import date

import pytest

from core.spreadsheets import MAX_BYTES
from courses.access.assignments import assign_course
from institutions.imports import runs
from institutions.models import Guardianship, Import, MemberRole, StudentRecord, StudentStatus, WardEnrollment
from institutions.students.status import set_status
from tests.core.spreadsheets.files import as_xlsx
from tests.support.assessments import make_quiz
from tests.support.factories import make_course, make_member, make_user
from tests.support.forms import forms_in
from tests.support.mailbox import run_jobs
from tests.support.rosters import ROSTER, WARDS, Office, as_csv, as_file, student_rows, ward_row
from tests.support.school import class_url, give_timetable
from tests.support.spreadsheets import read_rows

IMPORTS = "/staff/institutions/import"


@pytest.fixture
def staff(pages, office):
    return pages(office.admin)


@pytest.fixture
def upload(staff, office):
    def send(content, kind="roster", **fields):
        form = {"institution": office.institution.pk, "kind": kind, "file": as_file(content), **fields}
        return staff.post(f"{IMPORTS}/upload/", form, follow=True)

    return send


def submit(staff, page, **changes):
    """Send the page's columns as they are shown, but for `changes`."""
    shown = {field.name: field.value() for field in page.context["form"] if field.value() is not None}
    return staff.post(page.request["PATH_INFO"], shown | changes, follow=True)


def finish(staff, preview):
    address = f"{IMPORTS}/{preview.context['stored'].pk}"
    assert "Waiting to start" in staff.post(f"{address}/confirm/", follow=True).text
    staff.post(f"{address}/confirm/")
    run_jobs()
    assert staff.get(f"{address}/change/", headers={"HX-Request": "true"})["HX-Refresh"] == "true"
    return staff.get(f"{address}/change/")


def test_staff_choose_a_column_that_was_not_recognised(staff, upload, office):
    page = upload("Name,Email,Kennung\n<b>Ann</b>,ann@north.example,007")
    assert "Needed, and not recognised" in page.text
    assert "Choose the column that holds this" in submit(staff, page).text
    assert "This column is chosen twice" in submit(staff, page, enrollment_id=0).text
    preview = submit(staff, page, enrollment_id=2)
    assert ("Import 1 row" in preview.text, "<b>Ann" in preview.text, office.records()) == (True, False, [])
    assert "Import finished" in finish(staff, preview).text
    assert office.records() == [("<b>Ann</b>", "ann@north.example", "007", None)]


def test_staff_are_asked_about_dates_and_a_missing_year(staff, upload):
    page = upload(as_csv(WARDS, ward_row(born="03/04/2015", year="")), "wards")
    assert "Which comes first in “03/04/2015”" in page.text
    assert "No date in the file settles this" in submit(staff, page).text
    assert staff.post(f"{IMPORTS}/{page.context['stored'].pk}/confirm/").status_code == 400
    finish(staff, submit(staff, page, date_order="mdy", year_for_all="26/27"))
    ward = WardEnrollment.objects.get()
    assert (ward.student.date_of_birth, ward.academic_year) == (date(2015, 3, 4), "2026-2027")


def test_refused_rows_download_and_go_in_once_mended(staff, upload, office):
    preview = submit(staff, upload(as_csv(ROSTER, *student_rows(1), ("=1+1", "nowhere", "007", "Year 1"))))
    address = f"{IMPORTS}/{preview.context['stored'].pk}/refused/"
    before = [row.cells for row in read_rows(staff.get(address).content)]
    finish(staff, preview)
    header, row = (row.cells for row in read_rows(staff.get(address).content))
    assert [header, row] == before
    assert row == ("3", "Email: “nowhere” is not an email address.", "=1+1", "nowhere", "007", "Year 1")
    finish(staff, submit(staff, upload(as_xlsx([header, [*row[:2], "Ann", "ann@north.example", *row[4:]]]))))
    assert [record[2] for record in office.records()] == ["00000", "007"]


def test_a_password_column_is_never_kept_or_offered(staff, upload):
    page = upload(as_csv([*ROSTER, "Password"], ("Ann", "", "1", "", "hunter2")))
    assert b"hunter2" not in zlib.decompress(Import.objects.get().sheet)
    assert "E: Password" not in page.text
    assert "No row has a value for Email" in submit(staff, page).text


@pytest.mark.parametrize(
    ("content", "words"),
    [(b"a" * (MAX_BYTES + 1), "larger than 5 MB"), (as_csv(ROSTER), "a header and no rows"), (b"%PDF-1.7\n", "PDF")],
    ids=["too large", "no rows", "not a sheet"],
)
def test_a_useless_file_is_refused_on_the_form(upload, content, words):
    assert words in upload(content).text
    assert not Import.objects.exists()


@pytest.mark.parametrize("kind", Import.Kind.values)
def test_every_column_of_a_blank_file_is_recognised(staff, upload, kind):
    (header,) = read_rows(staff.get(f"{IMPORTS}/template/{kind}/").content)
    form = upload(as_csv(header.cells, ["x"] * len(header.cells)), kind).context["form"]
    assert (form.unread(), form.importer.missing()) == ([], [])


def test_another_institutions_admin_reaches_nothing(pages, upload, office, student):
    stored = upload(as_csv(ROSTER, *student_rows(1))).context["stored"]
    outsider = pages(Office("South School").admin)
    assert "students.csv" not in outsider.get(f"{IMPORTS}/").text
    for page in ("columns", "preview", "change", "refused"):
        assert outsider.get(f"{IMPORTS}/{stored.pk}/{page}/").status_code == 404
        assert pages(student).get(f"{IMPORTS}/{stored.pk}/{page}/").status_code in (302, 403)
    for action in ("columns", "bring-back", "confirm", "discard", "resume"):
        assert outsider.post(f"{IMPORTS}/{stored.pk}/{action}/").status_code == 404
    form = {"institution": office.institution.pk, "kind": "roster", "file": as_file(as_csv(ROSTER, *student_rows(1)))}
    assert "institution" in outsider.post(f"{IMPORTS}/upload/", form).context["form"].errors
    assert (Import.objects.count(), StudentRecord.objects.count()) == (1, 0)


def test_an_old_preview_does_not_import_with_other_columns(staff, upload):
    columns = upload(as_csv(ROSTER, *student_rows(1)))
    preview = submit(staff, columns)
    submit(staff, columns, batch="")
    (form,) = [form for form in forms_in(preview.text) if form.action.endswith("/confirm/")]
    assert "changed after that preview" in staff.post(form.action, form.values, follow=True).text
    assert Import.objects.get().confirmed_at is None


def school_sheet():
    """Two classes of thirty. The first three are one family, and some have one name or a parent with only a phone."""
    yield ["North School: students"]
    yield ["Adm No", "Roll", "Student Name", "Class", "Section", "Father", "Father Mobile", "Mother", "Mother Email"]
    for number in range(60):
        family = max(number, 2)
        name = f"Child{number:02}" + ("" if number % 10 == 9 else f" Family{family}")
        father = (f"Sam Family{family}", f"07700 900{family:03}") if family % 3 else ("", "")
        mother = f"Noor Family{family}", f"noor{family}@example.org" if family % 2 or not family % 3 else ""
        yield [f"N-{number:03}", number % 30 + 1, name, 9, "AB"[number // 30], *father, *mother]


def children_on(page):
    return [number for number in range(60) if f"Child{number:02}" in page]


def test_a_school_goes_in_from_one_sheet_and_is_on_registers_and_gradebooks(pages, office, root):
    school = office.institution
    receptionist = make_member(school, MemberRole.OFFICE)
    school.memberships.filter(user=receptionist).update(manages_students=True)
    staff = pages(receptionist)
    form = staff.get(f"{IMPORTS}/upload/").context["form"]
    sent = {"institution": school.pk, "kind": form["kind"].value(), "file": as_file(as_xlsx(list(school_sheet())))}
    columns = staff.post(f"{IMPORTS}/upload/", sent, follow=True)
    assert "Guardians are texted on these numbers" in submit(staff, columns).text
    preview = submit(staff, columns, country="GB")
    assert "2 batches will be made: 9-A, 9-B." in preview.text
    assert not school.batches.exists()
    assert finish(staff, preview).context["stored"].counts == {"added": 60}

    assert Guardianship.objects.filter(is_payer=True).values("guardian").distinct().count() == 58
    assert not school.memberships.students().filter(user__sign_ins__isnull=False).exists()
    course = make_course()
    make_quiz(course.lessons.first())
    for batch, numbers in zip(school.batches.all(), (range(30), range(30, 60)), strict=True):
        teacher = pages(give_timetable(batch).teacher)
        assign_course(school, course, batch, actor=root)
        register = teacher.get(class_url(batch, school.today(), "register/")).text
        gradebook = teacher.get(f"/teach/grades/{course.slug}/").text
        assert children_on(register) == list(numbers)
        assert children_on(gradebook) == list(numbers)


def test_imported_names_sort_and_are_found_as_a_person_would_expect(staff, office, root):
    office.students(
        ["Name", "Batch"], *((name, "Evening") for name in ("Zoe Test", "Ávila Peña", "bo mock", "Cai Test"))
    )
    course = make_course()
    assign_course(office.institution, course, actor=root)
    rows = read_rows(staff.get(f"/teach/grades/{course.slug}/export.csv").content)
    assert [row.cells[0] for row in rows[1:]] == ["Ávila Peña", "bo mock", "Cai Test", "Zoe Test"]
    found = staff.get("/staff/institutions/studentmembership/", {"q": "pena"}).context["cl"].result_list
    assert [each.user.name for each in found] == ["Ávila Peña"]


def test_a_file_with_no_header_loses_no_row_and_keeps_no_password(staff, upload, office):
    page = upload("4401;ada@x.example;Test;Ada;9b;secret-one\n4402;bo@;Test;Bo;9b;secret-two")
    assert "This file has no header" in page.text
    preview = submit(staff, page, enrollment_id=0, email=1, last_name=2, first_name=3)
    refused = read_rows(staff.get(f"{IMPORTS}/{preview.context['stored'].pk}/refused/").content)
    finish(staff, preview)
    assert "secret" not in f"{page.text}{preview.text}{refused}{Import.objects.get().refused_rows.get().cells}"
    assert office.records() == [("Ada Test", "ada@x.example", "4401", None)]


def test_rival_columns_are_named(upload):
    page = upload("SIS ID,Student ID,username,Name,email\n1,2,a@x.example,Ada,\n3,4,b@x.example,Bo,b@x.example")
    assert "Could also be: A: SIS ID" in page.text
    assert "Could also be: C: username" in page.text


def test_an_institutions_column_choices_are_remembered(staff, upload, office):
    finish(staff, submit(staff, upload("Name,Kennung,Status\nAda,7,Paid", "students"), admission_number=1, status=""))
    next_year = "Status,Class,Kennung,Name\nPaid,9,8,Bo"
    page = upload(next_year, "students")
    assert page.context["stored"].mapping == {"class_name": 1, "admission_number": 2, "name": 3}
    assert "Columns that you chose before" in page.text
    finish(staff, submit(staff, page, admission_number=""))
    assert upload(next_year, "students").context["stored"].mapping == {"class_name": 1, "name": 3}
    finish(staff, submit(staff, upload(next_year, "students"), admission_number=2))
    other = Office("South School")
    assert (
        "admission_number"
        not in runs.upload("students", other.institution, as_file(next_year), actor=other.admin).mapping
    )


@pytest.mark.parametrize(
    ("kind", "content"),
    [
        ("students", "Adm No,Name\n1,Mina Example"),
        ("roster", as_csv(ROSTER, ("Mina Example", "mina@north.example", "1", ""))),
        ("wards", as_csv(WARDS, ward_row())),
    ],
)
def test_someone_who_has_left_comes_back_only_by_choice(staff, upload, office, kind, content):
    make_user("Mina Example", email="mina@north.example")
    office.bring(kind, content)
    students = office.institution.memberships.students()
    set_status(students.get(), StudentStatus.TRANSFERRED, actor=office.admin)
    preview = submit(staff, upload(content, kind))
    assert [group["outcome"] for group in preview.context["groups"]] == ["left"]
    assert "(Transferred), and is not brought back" in preview.text
    finish(staff, preview)
    assert students.get().status == StudentStatus.TRANSFERRED

    stored = submit(staff, upload(content, kind)).context["stored"]
    preview = staff.post(f"{IMPORTS}/{stored.pk}/bring-back/", {"bring_back": "yes"}, follow=True)
    assert "Had left, and comes back" in preview.text
    finish(staff, preview)
    assert students.get().status == StudentStatus.ENROLLED
