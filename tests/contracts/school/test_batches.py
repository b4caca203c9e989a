from uuid import uuid4

import pytest

from institutions.models import Batch, MemberRole
from tests.contracts.school.replies import EXISTS, FORBIDDEN, FULL, INVALID, MISSING, column, data, refusal
from tests.support.factories import make_batch, make_member

VOCABULARY = {
    "instrument": ("/api/instruments", {"name": "Sitar"}),
    "workingDay": ("/api/admin/settings/working-days", {"name": "WEEKEND", "daysArray": ["SUN", "SAT"]}),
    "workingTiming": ("/api/admin/settings/working-times", {"startTime": "07:00", "endTime": "08:30"}),
}


def vocabulary(client, **extra):
    return {key: data(client.post(path, body | extra), 201)["_id"] for key, (path, body) in VOCABULARY.items()}


@pytest.fixture
def new(api, school):
    body = {"batchName": "Dawn", "teacher": str(school.teacher.uuid), "mode": "OFFLINE", "maxStudents": 2}
    return body | vocabulary(api(school.admin))


def test_the_same_values_give_the_same_rows_within_an_institution(api, school, outside):
    ours, theirs = vocabulary(api(school.admin)), vocabulary(api(outside.admin))
    assert vocabulary(api(school.admin)) == ours
    for key, (path, _body) in VOCABULARY.items():
        listed = column(api(school.admin), path, "_id")
        assert (ours[key] in listed, theirs[key] in listed) == (True, False)
    assert column(api(school.asha), "/api/instruments", "name") == ["Algebra", "Sitar"]
    assert column(api(school.admin), VOCABULARY["workingDay"][0], "daysArray")[-1] == ["SAT", "SUN"]


@pytest.mark.parametrize("end", ["07:00", "06:00", "24:00", "8:30", "08:30:00"])
def test_a_class_time_must_make_sense(api, school, end):
    body = {"startTime": "07:00", "endTime": end}
    assert refusal(api(school.admin).post(VOCABULARY["workingTiming"][0], body)) == INVALID


def test_a_platform_admin_creates_at_home_unless_told(api, root, home, school, outside):
    vocabulary(api(root))
    vocabulary(api(root), organizationId=str(outside.institution.pk))
    has_it = [each.subjects.filter(name="Sitar").exists() for each in (home, school.institution, outside.institution)]
    assert has_it == [True, False, True]
    foreign = {"name": "Oud", "organizationId": str(outside.institution.pk)}
    assert refusal(api(school.admin).post("/api/instruments", foreign)) == FORBIDDEN


def test_a_batch_is_made_changed_and_softly_deleted(api, school, new):
    admin = api(school.admin)
    made = data(admin.post("/api/batches", new), 201)
    assert made.items() >= {**new, "status": "ACTIVE", "currentStudents": 0}.items()
    assert refusal(admin.post("/api/batches", {**new, "batchName": "DAWN"})) == EXISTS

    path, changes = f"/api/batches/{made['_id']}", {"maxStudents": 5, "teacher": str(school.colleague.uuid)}
    assert data(admin.put(path, changes)) == made | changes
    assert column(api(school.colleague), "/api/batches/teacher", "batchName") == ["Dawn", "Morning"]

    admin.post(f"{path}/students", {"studentId": str(school.asha.uuid)})
    assert admin.delete(path).json() == {"success": True, "message": "Batch deleted successfully"}
    assert column(api(school.asha), "/api/batches/my", "batchName") == ["Evening"]
    assert column(admin, "/api/batches", "batchName") == ["Evening", "Morning"]
    assert (refusal(admin.delete(path)), Batch.objects.filter(name="Dawn").count()) == (MISSING, 1)


def test_a_refused_batch_leaves_nothing(api, school, outside, new):
    for wrong, expected in [
        ({"teacher": str(school.asha.uuid)}, INVALID),
        ({"teacher": str(outside.teacher.uuid)}, MISSING),
        ({"instrument": str(outside.batch.timetable.subject_id)}, MISSING),
        ({"workingDay": str(uuid4())}, MISSING),
        ({"maxStudents": 0}, INVALID),
        ({"mode": "HYBRID"}, INVALID),
    ]:
        assert refusal(api(school.admin).post("/api/batches", new | wrong)) == expected, wrong
    assert not Batch.objects.filter(name="Dawn").exists()


def test_filters_and_paging(api, root, school, outside, new):
    admin = api(school.admin)
    admin.post("/api/batches", new)
    make_batch(school.institution, "No timetable")
    Batch.objects.filter(pk=school.morning.pk).update(is_active=False)
    for query, names in [
        ({}, ["Dawn", "Evening", "Morning"]),
        ({"teacherId": school.teacher.uuid}, ["Dawn", "Evening"]),
        ({"teacherId": school.teacher.uuid, "mode": "ONLINE"}, ["Evening"]),
        ({"teacherId": outside.teacher.uuid}, []),
        ({"instrumentId": new["instrument"]}, ["Dawn"]),
        ({"status": "INACTIVE"}, ["Morning"]),
        ({"status": "COMPLETED"}, []),
        ({"page": 3, "limit": 2}, []),
    ]:
        assert column(admin, "/api/batches", "batchName", **query) == names, query
    page = admin.get("/api/batches", {"page": 2, "limit": 2}).json()
    assert page["pagination"] == {"total": 3, "page": 2, "limit": 2, "totalPages": 2}
    assert [row["batchName"] for row in page["data"]] == ["Morning"]
    assert len(column(api(root), "/api/batches", "_id")) == 4
    assert column(api(root), "/api/batches", "batchName", organizationId=outside.institution.pk) == ["Foreign batch"]


def test_capacity_holds_on_every_route(api, school):
    admin, morning, ben = api(school.admin), str(school.morning.pk), str(school.ben.uuid)
    seats, asha = f"/api/batches/{morning}/students", {"studentId": str(school.asha.uuid)}
    seat = data(admin.post(seats, asha), 201)
    assert (seat["student"], seat["batch"]) == (asha["studentId"], morning)
    assert refusal(admin.post(seats, asha)) == EXISTS

    guest = make_member(school.institution, MemberRole.GUEST)
    move = {"currentBatchId": str(school.batch.pk), "requestedBatchId": morning}
    request = data(api(school.ben).post("/api/batch-requests", move), 201)["_id"]
    for path, body in {
        seats: {"studentId": ben},
        f"/api/admin/users/{ben}/assign-batch": {"batchId": morning},
        f"/api/admin/users/{guest.uuid}/approve": {"batchId": morning},
        f"/api/batch-requests/{request}/admin-review": {"decision": "APPROVED"},
        "/api/batch-requests/admin-reassign": {
            "studentId": ben,
            "fromBatchId": str(school.batch.pk),
            "toBatchId": morning,
        },
    }.items():
        assert refusal(admin.post(path, body)) == FULL, path
    assert column(admin, "/api/batches", "currentStudents") == [2, 1]
    assert guest.memberships.get().role == MemberRole.GUEST
    assert refusal(admin.put(f"/api/batches/{school.batch.pk}", {"maxStudents": 1})) == INVALID

    leave = f"{seats}/{school.asha.uuid}"
    assert admin.delete(leave).json() == {"success": True, "message": "Student removed from batch"}
    assert refusal(admin.delete(leave)) == MISSING
    data(admin.post(f"/api/admin/users/{ben}/assign-batch", {"batchId": morning}), 201, "Student assigned to batch")


def test_only_the_institutions_students_are_seated(api, school, outside):
    admin, seats = api(school.admin), f"/api/batches/{school.morning.pk}/students"
    assert refusal(admin.post(seats, {"studentId": str(school.teacher.uuid)})) == INVALID
    assert refusal(admin.post(seats, {"studentId": str(outside.student.uuid)})) == MISSING


def test_what_a_student_and_a_teacher_see(api, school):
    (mine,) = data(api(school.asha).get("/api/batches/my"))
    assert mine["teacher"] == {"_id": str(school.teacher.uuid), "name": "Tara Teacher", "email": school.teacher.email}
    facts = (mine["instrument"]["name"], mine["workingDay"]["name"], mine["workingTiming"]["endTime"], mine["mode"])
    assert facts == ("Algebra", "MON-WED-FRI", "19:00", "ONLINE")
    taught = data(api(school.teacher).get(f"/api/batches/teacher/{school.batch.pk}"))
    assert [(each["name"], each["email"]) for each in taught["students"]] == [
        (student.name, student.email) for student in (school.asha, school.ben)
    ]


def test_the_schedule_keeps_local_time_and_leaves_out_holidays(api, school):
    holiday = {"date": "2026-03-27", "batchId": str(school.batch.pk), "reason": "Fair"}
    api(school.admin).post("/api/holidays", holiday)
    schedule = data(api(school.asha).get(f"/api/batches/my/{school.batch.pk}/schedule"))
    pattern = {"workingDay": "MON-WED-FRI", "workingTiming": "18:00 - 19:00", "timeZone": "Europe/London"}
    assert schedule["schedule"] == pattern
    assert schedule["upcomingClasses"][:2] == [
        {"date": "2026-03-25", "day": "Wednesday", "time": "18:00 - 19:00"},
        {"date": "2026-03-30", "day": "Monday", "time": "18:00 - 19:00"},
    ]


def test_the_link_is_the_next_classs(api, school, time_machine):
    def meeting():
        found = data(api(school.asha).get(f"/api/batches/my/{school.batch.pk}/zoom"))
        return found["zoomLink"], *found["nextClass"].values()

    path, link = f"/api/batches/teacher/{school.batch.pk}/zoom", "https://meet.example.org/extra"
    body = {"zoomLink": link, "classDate": "2026-03-26", "startTime": "10:00", "endTime": "11:00"}
    made = data(api(school.teacher).post(path, body), 201)
    assert made.items() >= {**body, "classDate": "2026-03-26T00:00:00.000Z", "batch": str(school.batch.pk)}.items()
    for wrong in ({"zoomLink": "javascript:alert(1)"}, {"endTime": "09:00"}, {"classDate": "2026-02-30"}):
        assert refusal(api(school.teacher).post(path, body | wrong)) == INVALID

    assert meeting() == ("https://meet.example.org/standing", "2026-03-25", "18:00", "19:00")
    time_machine.shift(8 * 3600)
    assert meeting() == (link, "2026-03-26", "10:00", "11:00")
    time_machine.shift(24 * 3600)
    school.batch.timetable.meeting_link = ""
    school.batch.timetable.save()
    assert meeting() == (None, "2026-03-27", "18:00", "19:00")
