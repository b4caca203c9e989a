import io
from datetime import date
from decimal import Decimal
from uuid import uuid4

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from openpyxl import load_workbook

from core.models import AuditEvent
from courses.access.assignments import assign_course
from courses.progress.recording import record_progress
from institutions.errors import NotYours
from institutions.members import memberships
from scheduling import announcements, attendance, changes, holidays
from scheduling.errors import FutureClass, OnHoliday
from scheduling.models import Attendance, Tally
from tests.support.factories import make_course, make_member
from tests.support.forms import Tab
from tests.support.school import class_url, make_timetabled_batch, seated_since_start, take_register

TODAY = "2026-03-25"


def tally(client):
    return client.get("/classes/attendance/").context["tally"]


def test_all_present_then_the_exceptions(school, pages):
    teacher = pages(school.teacher)
    assert "2 present, 0 absent" in take_register(teacher, school.batch, TODAY, rest_present="").text
    assert "1 present, 1 absent" in take_register(teacher, school.batch, TODAY, {school.ben: "absent"}).text
    assert (tally(pages(school.asha)), tally(pages(school.ben))) == (Tally(1, 1), Tally(1, 0))
    assert AuditEvent.objects.get(action="ATTENDANCE_UPDATED").before == {"status": "present"}


def test_all_present_spares_those_marked_absent(school, pages):
    take_register(pages(school.teacher), school.batch, TODAY, {school.ben: "absent"})
    take_register(pages(school.admin), school.batch, TODAY, rest_present="")
    assert [(each.student, each.status, each.marked_by) for each in Attendance.objects.all()] == [
        (school.asha, "present", school.admin),
        (school.ben, "absent", school.teacher),
    ]


def test_a_second_class_that_day_has_its_own_register(school, pages):
    teacher = pages(school.teacher)
    teacher.post(class_url(school.batch, "new"), {"day": TODAY, "starts": "08:00", "ends": "09:00"})
    take_register(teacher, school.batch, school.batch.classes.get().key, {school.asha: "absent"})
    take_register(teacher, school.batch, TODAY, {school.asha: "present"})
    take_register(teacher, school.batch, "2026-03-23", {school.asha: "present"})
    assert tally(pages(school.asha)).percentage == Decimal("66.7")


def test_a_holiday_added_later_keeps_the_register(school, pages):
    teacher = pages(school.teacher)
    take_register(teacher, school.batch, "2026-03-23", {school.asha: "absent"})
    holidays.declare_holiday(school.batch, date(2026, 3, 23), reason="Snow", actor=school.admin)
    assert tally(pages(school.asha)) == Tally(1, 0)
    take_register(teacher, school.batch, "2026-03-23", {school.asha: "present"})
    assert tally(pages(school.asha)) == Tally(1, 1)
    assert "has been taken" in teacher.post(class_url(school.batch, "2026-03-23"), {"cancel": ""}, follow=True).text


def test_a_move_keeps_attendance_and_a_past_register_lists_who_was_there(school, pages):
    teacher = pages(school.teacher)
    take_register(teacher, school.batch, "2026-03-23", rest_present="")
    changes.reassign(school.asha, school.batch, school.morning, actor=school.admin)
    make_member(school.institution, name="Newcomer", batch=school.batch)
    assert "Evening" in pages(school.asha).get("/classes/attendance/").text
    rows = teacher.get(class_url(school.batch, "2026-03-20", "register/")).context["rows"]
    assert [row.student.name for row in rows] == ["Asha", "Ben"]


def test_marking_by_day(school):
    def mark(day, *students, actor=school.teacher):
        return attendance.mark_attendance(
            school.batch, date(2026, 3, day), dict.fromkeys(students, "present"), actor=actor
        )

    strangers = [make_member(school.institution).uuid, uuid4()]
    assert mark(24, *strangers) == ([], strangers)
    assert not school.batch.classes.exists()
    records, failed = mark(24, school.asha.uuid, *strangers)
    assert (records[0].session.planned_day, failed) == (None, strangers)
    assert mark(24, school.asha.uuid).records == records
    holidays.declare_holiday(school.batch, date(2026, 3, 20), reason="Snow", actor=school.admin)
    for day, actor, error in [
        (27, school.teacher, FutureClass),
        (20, school.admin, OnHoliday),
        (25, school.colleague, NotYours),
    ]:
        with pytest.raises(error):
            mark(day, school.asha.uuid, actor=actor)


def test_a_batchs_pages_are_for_its_teacher_and_admins(school, outside, pages):
    base = f"/teach/batches/{school.batch.pk}/"
    tails = ["", "classes/", "register.xlsx", "classes/new/", f"classes/{TODAY}/", f"classes/{TODAY}/register/"]
    teacher = pages(school.teacher)
    for client, status in [
        (teacher, 200),
        (pages(school.admin), 200),
        (pages(school.colleague), 404),
        (pages(outside.teacher), 404),
        (pages(outside.admin), 404),
        (pages(school.asha), 403),
        (pages(), 302),
    ]:
        assert {client.get(base + tail).status_code for tail in tails} == {status}
    memberships.update_member(school.teacher.memberships.get(), {"is_active": False}, actor=school.admin)
    assert take_register(teacher, school.batch, TODAY, rest_present="").status_code in (403, 404)
    assert not Attendance.objects.exists()


def test_attendance_stands_beside_course_progress(school, pages, root):
    course, teacher = make_course(lessons=4), pages(school.teacher)
    assign_course(school.institution, course, school.batch, actor=root)
    record_progress(school.asha, course.lessons.first(), completed=True)
    take_register(teacher, school.batch, TODAY, {school.asha: "present"})
    student_reports = teacher.get(f"/teach/batches/{school.batch.pk}/").context["student_reports"]
    assert [(each.attendance, each.courses[0][1].percent) for each in student_reports] == [
        (Tally(1, 1), 25),
        (Tally(), 0),
    ]


def test_a_months_register_as_a_spreadsheet(school, pages):
    formula = seated_since_start(school.batch, "=1+1")
    take_register(pages(school.teacher), school.batch, "2026-03-02", {formula: "absent"}, rest_present="")
    holidays.declare_holiday(school.batch, date(2026, 3, 5), date(2026, 3, 31), reason="Break", actor=school.admin)
    reply = pages(school.admin).get(f"/teach/batches/{school.batch.pk}/register.xlsx", {"month": "2026-03"})
    sheet = load_workbook(io.BytesIO(reply.content)).active
    header, *rows = sheet.values
    assert header[2:4] == ("2026-03-02 18:00 Europe/London", "2026-03-04 18:00 Europe/London")
    assert {(row[0], row[2], *row[4:]) for row in rows} == {
        ("=1+1", "Absent", 0, 1, 0),
        ("Asha", "Present", 1, 1, 100),
        ("Ben", "Present", 1, 1, 100),
    }
    assert all(cell.data_type == "s" for cell in sheet["A"])


def test_queries_do_not_grow_with_the_school(school, pages):
    base = f"/teach/batches/{school.batch.pk}/"
    staff = ["timetable", "timetable/week", "attendance", "holiday", "changerequest", "announcement"]
    visits = {
        pages(school.asha): ["/dashboard/", "/classes/", "/classes/attendance/", "/classes/announcements/"],
        pages(school.teacher): [
            "/teach/",
            "/teach/moves/",
            base,
            f"{base}classes/",
            f"{base}classes/{TODAY}/register/",
        ],
        pages(school.admin): [f"/staff/scheduling/{page}/" for page in staff],
    }

    def grow():
        batch = make_timetabled_batch(school.institution, teacher=school.teacher)
        batch.seats.create(student=school.asha, started_on=date(2026, 3, 1))
        changes.request_change(school.batch, batch, actor=seated_since_start(school.batch))
        holidays.declare_holiday(batch, date(2026, 3, 27), reason="Off", actor=school.admin)
        announcements.announce(school.institution, {"title": "T", "body": "B"}, batches=[batch], actor=school.teacher)
        for each in (batch, school.batch):
            take_register(pages(school.teacher), each, TODAY, rest_present="")

    def counts():
        found = {}
        for client, urls in visits.items():
            for url in urls:
                with CaptureQueriesContext(connection) as queries:
                    assert client.get(url).status_code == 200
                found[url] = len(queries)
        return found

    grow()
    counts()
    few = counts()
    grow()
    grow()
    assert counts() == few


def marks():
    return dict(Attendance.objects.values_list("student__name", "status"))


def open_register(client, school):
    return Tab(client, class_url(school.batch, TODAY, "register/"), f"mark-{school.asha.uuid}")


def test_a_register_opened_earlier_keeps_an_admins_correction(school, pages):
    take_register(pages(school.teacher), school.batch, TODAY, {school.asha: "absent", school.ben: "present"})
    old = open_register(pages(school.teacher), school)
    attendance.correct_attendance(school.asha.attendance.get(), "present", actor=school.admin)
    old.send({f"mark-{school.ben.uuid}": "absent"})
    assert marks() == {"Asha": "present", "Ben": "absent"}


def test_a_register_shows_a_conflicting_mark_and_saves_the_rest(school, pages):
    old = open_register(pages(school.teacher), school)
    take_register(pages(school.admin), school.batch, TODAY, {school.asha: "present"})
    page = old.send({f"mark-{school.asha.uuid}": "absent", "rest_present": ""})
    assert "Now saved as Present" in page.text
    assert marks() == {"Asha": "present", "Ben": "present"}
    old.after(page).send()
    assert marks() == {"Asha": "absent", "Ben": "present"}
