import gzip
import json
from datetime import time, timedelta

import pytest
from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext

from core import chunks
from institutions.models import MemberRole
from scheduling.admin.attendance import AttendanceAdmin
from scheduling.models import Attendance, ClassSession
from tests.scheduling.conftest import outside, school  # noqa: F401
from tests.support.api import token_for
from tests.support.factories import make_member, make_user
from tests.support.payments import priced_course, publish_bank, submit


@pytest.fixture
def marks(school, outside):  # noqa: F811
    """Days of different sizes, with classes at one time and students of one name. Gives the ids in their order."""
    students = [school.asha, school.ben, *(make_member(school.institution, name="Ben") for _ in range(3))]
    for days_ago, count in [(0, 5), (1, 1), (2, 1), (9, 3), (400, 2)]:
        day = school.institution.today() - timedelta(days=days_ago)
        for batch, hour in [(school.batch, 9), (school.morning, 9), (school.batch, 11), (outside.batch, 9)]:
            session = ClassSession.objects.create(batch=batch, day=day, starts=time(hour), ends=time(12))
            for student in students[:count]:
                Attendance.objects.create(session=session, student=student, status="absent", marked_by=school.teacher)
    return [str(mark.pk) for mark in Attendance.objects.exclude(session__batch=outside.batch)]


@pytest.mark.parametrize("size", [1, 3, 7, 15])
def test_attendance_is_streamed_as_the_same_json(api, school, marks, monkeypatch, size):  # noqa: F811
    whole = api(school.admin).get("/api/attendance")
    assert [record["_id"] for record in whole.json()["data"]] == marks
    monkeypatch.setattr(chunks, "CHUNK_SIZE", size)
    client = Client(headers={"Authorization": f"Bearer {token_for(school.admin)}"})
    plain, packed = (client.get("/api/attendance", headers={"Accept-Encoding": each}) for each in ("", "gzip"))
    assert (plain.streaming, plain["Cache-Control"]) == (True, "no-store")
    parts = list(plain)
    assert max(part.count(b"studentName") for part in parts) <= size
    assert b"".join(parts) == gzip.decompress(packed.getvalue()) == whole.content


def test_a_mark_that_goes_while_the_list_is_read_shifts_no_other(school, marks, monkeypatch):  # noqa: F811
    monkeypatch.setattr(chunks, "CHUNK_SIZE", 2)
    parts = iter(Client().get("/api/attendance", headers={"Authorization": f"Bearer {token_for(school.admin)}"}))
    start = next(parts) + next(parts)
    Attendance.objects.filter(pk__in=[marks[0], marks[-1]]).delete()
    body = json.loads(start + b"".join(parts))
    assert ([record["_id"] for record in body["data"]], body["pagination"]["total"]) == (marks[:-1], len(marks) - 1)


@pytest.mark.parametrize("size", [4, 15])
def test_pages_add_up_to_the_list_and_each_sorts_only_its_days(api, pages, school, marks, monkeypatch, size):  # noqa: F811
    monkeypatch.setattr(AttendanceAdmin, "list_per_page", size)
    client, browser, listed, in_admin = api(school.admin), pages(school.admin), [], []
    with CaptureQueriesContext(connection) as queries:
        for number in range(1, -(-len(marks) // size) + 1):
            page = client.get("/api/attendance", {"limit": size, "page": number}).json()
            rows = browser.get("/staff/scheduling/attendance/", {"p": number}).context["cl"]
            assert page["pagination"]["total"] == rows.result_count == len(marks)
            listed += [record["_id"] for record in page["data"]]
            in_admin += [str(mark.pk) for mark in rows.result_list]
    assert listed == in_admin == marks
    sorts = [sql for each in queries if 'FROM "scheduling_attendance"' in (sql := each["sql"] or "") and "LIMIT" in sql]
    assert {'"day" IN (' in sql for sql in sorts} == {True}


def test_payments_and_campus_members_are_streamed_too(api, root, office, monkeypatch):
    publish_bank()
    course = priced_course()
    for _ in range(3):
        submit(make_user(), course)
        make_member(office.institution)
        make_member(office.institution, MemberRole.TEACHER)
    for user, path in [
        (root, "/admin/payments"),
        (office.admin, "/api/admin/students"),
        (office.admin, "/api/admin/lecturers"),
    ]:
        whole = api(user).get(path).json()
        with monkeypatch.context() as patch:
            patch.setattr(chunks, "CHUNK_SIZE", 2)
            streamed = api(user).get(path)
            assert (streamed.streaming, streamed.json(), whole["total"]) == (True, whole, 3)
