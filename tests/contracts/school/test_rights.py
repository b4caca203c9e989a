"""Every route against every role, and each list's queries."""

from datetime import date, timedelta

from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext

from core.actors import SYSTEM
from institutions import seats
from institutions.models import MemberRole
from lms.api.school.urls import urlpatterns
from scheduling import announcements, attendance, changes, holidays
from tests.support.factories import make_member
from tests.support.payments import make_fee, submit
from tests.support.school import make_timetabled_batch, seated_since_start

ROLES = [
    "guest",
    "student",
    "classmate",
    "teacher",
    "colleague",
    "admin",
    "outsider",
    "foreign teacher",
    "foreign admin",
]
#: . allowed   x AUTHORIZATION_ERROR   o OWNERSHIP_ERROR   - NOT_FOUND   i INVALID_BATCH_CHANGE
#: The classmate and the colleague are of the same institution, in another batch.
RIGHTS = {
    "GET batches/my": "x..xxx.xx",
    "GET batches/my/{batch}/schedule": "x.oxxx-xx",
    "GET batches/my/{batch}/zoom": "x.oxxx-xx",
    "GET batches/teacher": "xxx...x..",
    "GET batches/teacher/{batch}": "xxx.o.x--",
    "POST batches/teacher/{batch}/zoom": "xxx.o.x--",
    "GET batches": "xxxxx.xx.",
    "POST batches": "xxxxx.xx-",
    "PUT batches/{batch}": "xxxxx.xx-",
    "DELETE batches/{batch}": "xxxxx.xx-",
    "POST batches/{spare}/students": "xxxxx.xx-",
    "DELETE batches/{batch}/students/{student}": "xxxxx.xx-",
    "GET attendance/my": "x..xxx.xx",
    "GET attendance/my/summary": "x.oxxx-xx",
    "POST attendance/mark": "xxx.o.x--",
    "PUT attendance/{record}": "xxx.o.x--",
    "GET attendance/teacher": "xxx...x..",
    "GET attendance": "xxxxx.xx.",
    "PUT attendance/admin/{record}": "xxxxx.xx-",
    "GET holidays/me": ".........",
    "GET holidays/batch/{batch}": "-.o.o.---",
    "GET holidays": "xxxxx.xx.",
    "POST holidays": "xxx.o.x--",
    "PATCH holidays/{holiday}/status": "xxxxx.xx-",
    "DELETE holidays/{holiday}": "xxx.o.x--",
    "GET announcements": ".........",
    "GET announcements/{notice}": "-.-.-.---",
    "POST announcements": "xxx.o.x--",
    "DELETE announcements/{notice}": "xxx.o.x--",
    "POST batch-requests": "xi.xxx-xx",
    "GET batch-requests/my": "x..xxx.xx",
    "GET batch-requests/teacher": "xxx...x..",
    "POST batch-requests/{change}/teacher-review": "xxx.oox--",
    "GET batch-requests": "xxxxx.xx.",
    "POST batch-requests/{change}/admin-review": "xxxxx.xx-",
    "POST batch-requests/admin-reassign": "xxxxx.xx-",
    "GET payments": "xxxxx.xx.",
    "GET payments/me": ".........",
    "GET payments/stats": "xxxxx.xx.",
    "GET payments/batch/{batch}": "xxxxx.xx-",
    "GET payments/student/{student}": "xxxxx.xx-",
    "GET payments/{payment}": "-.---.---",
    "GET instruments": ".........",
    "POST instruments": "xxxxx.xx.",
    "GET admin/settings/working-days": "xxxxx.xx.",
    "POST admin/settings/working-days": "xxxxx.xx.",
    "GET admin/settings/working-times": "xxxxx.xx.",
    "POST admin/settings/working-times": "xxxxx.xx.",
    "GET admin/users": "xxxxx.xx.",
    "POST admin/users": "xxxxx.xx.",
    "GET admin/users/{student}": "xxxxx.xx-",
    "PATCH admin/users/{student}": "xxxxx.xx-",
    "DELETE admin/users/{student}": "xxxxx.xx-",
    "PUT admin/users/{student}/role": "xxxxx.xx-",
    "PUT admin/users/{student}/status": "xxxxx.xx-",
    "POST admin/users/{guest}/approve": "xxxxx.xx-",
    "POST admin/users/{student}/assign-batch": "xxxxx.xx-",
    "GET admin/system/audit": "xxxxx.xx.",
    "GET admin/system/audit/stats": "xxxxx.xx.",
    "GET admin/system/audit/critical": "xxxxx.xx.",
}
SIGNS = {None: ".", "AUTHORIZATION_ERROR": "x", "OWNERSHIP_ERROR": "o", "NOT_FOUND": "-", "INVALID_BATCH_CHANGE": "i"}
#: Signing in included.
MOST_QUERIES = 8


def fill(school, batch, student):
    """One row of each kind, about this student of this batch."""
    spare, teacher = make_timetabled_batch(school.institution), batch.timetable.teacher
    (record,), _failed = attendance.mark_attendance(batch, date(2026, 3, 25), {student.uuid: "present"}, actor=teacher)
    values, links = {"title": "News", "body": "Text"}, [{"url": "https://example.org/"}]
    notice = announcements.announce(school.institution, values, batches=[batch], links=links, actor=teacher)
    announcements.mark_read(notice, student)
    day = date(2026, 4, 1) + timedelta(school.institution.holidays.count())
    rows = {
        "batch": batch,
        "student": student,
        "spare": spare,
        "record": record,
        "notice": notice,
        "holiday": holidays.declare_holiday(batch, day, reason="Fair", actor=school.admin),
        "change": changes.request_change(batch, spare, actor=student),
        "payment": submit(student, make_fee(batch).dues.get(student=student)),
        "guest": make_member(school.institution, MemberRole.GUEST),
    }
    return {name: str(row.uuid) for name, row in rows.items()}


def body_for(route, ids, school):
    timetable = school.batch.timetable
    statuses = {"holidays": "APPROVED", "admin": "INACTIVE"}
    return {
        **dict.fromkeys(["name", "batchName", "title", "description", "reason"], "Something new"),
        "instrument": str(timetable.subject_id),
        "teacher": str(school.teacher.uuid),
        "workingDay": str(timetable.days_id),
        "workingTiming": str(timetable.times_id),
        "mode": "ONLINE",
        "maxStudents": 9,
        "daysArray": ["MON"],
        "startTime": "10:00",
        "endTime": "11:00",
        "zoomLink": "https://meet.example.org/1",
        **dict.fromkeys(["date", "classDate"], "2026-03-25"),
        "records": [{"studentId": ids["student"], "status": "ABSENT"}],
        "status": statuses.get(route.split()[1].partition("/")[0], "ABSENT"),
        "decision": "APPROVED",
        "studentId": ids["student"],
        "batchId": ids["spare" if "admin/users" in route else "batch"],
        "batchIds": [ids["batch"]],
        "currentBatchId": str(school.morning.pk),
        "fromBatchId": ids["batch"],
        **dict.fromkeys(["requestedBatchId", "toBatchId"], ids["spare"]),
        "email": "new@example.org",
        "mobile": "9876543210",
        "password": "violet-Meadow-17",
        "roleName": "TEACHER",
    }


def test_who_may_do_what(api, school, outside):
    ids = fill(school, school.batch, school.asha)
    guest, classmate = make_member(school.institution, MemberRole.GUEST), seated_since_start(school.morning)
    ours = [guest, school.asha, classmate, school.teacher, school.colleague, school.admin]
    clients = [api(user) for user in (*ours, outside.student, outside.teacher, outside.admin)]
    found, reached = {}, set()
    for route in RIGHTS:
        method, path = route.format_map(ids).split()
        path = f"/api/{path}" + (f"?batchId={ids['batch']}" if path.endswith("summary") else "")
        found[route] = ""
        for client in clients:
            with transaction.atomic():
                code = client.send(method, path, body_for(route, ids, school)).json().get("error")
                transaction.set_rollback(True)
            found[route] += SIGNS.get(code, code)
        reply = api().send(method, path)
        assert (reply.status_code, reply.json()["error"]) == (401, "AUTHENTICATION_ERROR")
        reached.add((reply.wsgi_request.resolver_match.func, method))
    assert found == RIGHTS
    views = [each.callback for each in urlpatterns if not str(each.pattern).startswith("auth/")]
    methods = ["GET", "POST", "PUT", "PATCH", "DELETE"]
    assert reached == {(view, method) for view in views for method in methods if view.cls.operation_for(method)}


def test_queries_do_not_grow_with_the_school(api, school):
    def spent():
        counts = {}
        for route, signs in RIGHTS.items():
            for role, client in clients.items():
                if route.startswith("GET") and signs[ROLES.index(role)] == ".":
                    with CaptureQueriesContext(connection) as queries:
                        assert client.get("/api/" + route.split()[1].format_map(ids)).status_code == 200
                    counts[route, role] = sum("SAVEPOINT" not in str(query["sql"]) for query in queries)
        return counts

    ids = fill(school, school.batch, school.asha)
    clients = {"student": api(school.asha), "teacher": api(school.teacher), "admin": api(school.admin)}
    before = spent()
    for _more in range(3):
        fill(school, school.batch, seated_since_start(school.batch))
        batch = make_timetabled_batch(school.institution, teacher=school.teacher)
        seats.take_seat(batch, school.asha, actor=SYSTEM)
        fill(school, batch, school.asha)
    assert spent() == before
    assert {key: count for key, count in before.items() if count > MOST_QUERIES} == {}
