import pytest

from tests.contracts.school.replies import INVALID, NOT_YOURS, column, data, refusal


def mark(client, batch, day, statuses):
    records = [{"studentId": str(student.uuid), "status": status} for student, status in statuses]
    return client.post("/api/attendance/mark", {"batchId": str(batch.pk), "date": day, "records": records})


@pytest.fixture
def term(api, school, outside):
    for day, status in {"2026-03-18": "PRESENT", "2026-03-20": "ABSENT", "2026-03-23": "PRESENT"}.items():
        data(mark(api(school.teacher), school.batch, day, [(school.asha, status), (school.ben, "PRESENT")]))
    data(mark(api(outside.teacher), outside.batch, "2026-03-23", [(outside.student, "ABSENT")]))


def test_marking_again_corrects_and_strangers_fail(api, school, outside):
    teacher = api(school.teacher)
    marked = data(mark(teacher, school.batch, "2026-03-25", [(school.asha, "ABSENT"), (outside.student, "PRESENT")]))
    assert (marked["marked"], marked["failed"], marked["failedStudentIds"]) == (1, 1, [str(outside.student.uuid)])
    mark(teacher, school.batch, "2026-03-25", [(school.asha, "PRESENT")])
    (record,) = data(api(school.asha).get("/api/attendance/my"))
    assert record == {**marked["records"][0], "status": "PRESENT"}
    assert (record["date"], record["batch"]["batchName"]) == ("2026-03-25T00:00:00.000Z", "Evening")
    assert (record["markedBy"]["name"], record["markedBy"]["role"]) == ("Tara Teacher", "TEACHER")


def test_days_that_cannot_be_marked(api, school):
    teacher, here = api(school.teacher), [(school.asha, "PRESENT")]
    api(school.admin).post("/api/holidays", {"date": "2026-03-23", "batchId": str(school.batch.pk), "reason": "Snow"})
    for day, statuses in [
        ("2026-03-26", here),
        ("2026-03-23", here),
        ("25/03/2026", here),
        ("2026-03-25", []),
        ("2026-03-25", [(school.asha, "LATE")]),
        ("2026-03-25", [*here, (school.asha, "ABSENT")]),
    ]:
        assert refusal(mark(teacher, school.batch, day, statuses)) == INVALID, (day, statuses)
    assert data(teacher.get("/api/attendance/teacher")) == []
    assert data(mark(teacher, school.batch, "2026-03-24", here))["marked"] == 1, "a make-up class"


@pytest.mark.parametrize(
    ("zone", "sent", "day"),
    [
        ("Asia/Kolkata", "2026-03-22T18:30:00.000Z", "2026-03-23"),
        ("America/Los_Angeles", "2026-03-24T02:00:00Z", "2026-03-23"),
        ("America/Los_Angeles", "2026-03-23T00:00:00.000Z", "2026-03-23"),
        ("Pacific/Auckland", "2026-03-23T23:00:00", "2026-03-23"),
    ],
)
def test_a_full_time_names_the_institutions_day(api, school, zone, sent, day):
    school.institution.time_zone = zone
    school.institution.save()
    teacher = api(school.teacher)
    mark(teacher, school.batch, sent, [(school.asha, "PRESENT")])
    assert column(teacher, "/api/attendance/teacher", "date", date=sent) == [f"{day}T00:00:00.000Z"]


def test_filters(api, school, outside, term):
    asha = school.asha.uuid
    for user, path, query, days in [
        (school.asha, "/my", {}, [23, 20, 18]),
        (school.asha, "/my", {"fromDate": "2026-03-20"}, [23, 20]),
        (school.asha, "/my", {"fromDate": "2026-03-19", "toDate": "2026-03-20"}, [20]),
        (school.asha, "/my", {"batchId": school.morning.pk}, []),
        (school.asha, "/my", {"page": 2, "limit": 2}, [18]),
        (school.teacher, "/teacher", {"date": "2026-03-20"}, [20, 20]),
        (school.teacher, "/teacher", {"studentId": asha, "batchId": school.batch.pk}, [23, 20, 18]),
        (school.colleague, "/teacher", {"batchId": school.batch.pk}, []),
        (school.admin, "", {"status": "ABSENT"}, [20]),
        (school.admin, "", {"studentId": asha, "toDate": "2026-03-20"}, [20, 18]),
        (school.admin, "", {"batchId": outside.batch.pk}, []),
    ]:
        dates = column(api(user), f"/api/attendance{path}", "date", **query)
        assert [int(date[8:10]) for date in dates] == days, (path, query)


def test_the_summary_follows_corrections_and_outlives_the_batch(api, school, term):
    def summary(**query):
        return list(data(api(school.asha).get("/api/attendance/my/summary", query)).values())

    assert summary() == [3, 2, 1, 66.7, None]
    latest, missed, _first = column(api(school.asha), "/api/attendance/my", "_id")
    assert data(api(school.teacher).put(f"/api/attendance/{missed}", {"status": "PRESENT"}))["status"] == "PRESENT"
    assert summary(batchId=school.batch.pk) == [3, 3, 0, 100, "Evening"]

    api(school.admin).delete(f"/api/batches/{school.batch.pk}")
    overridden = data(api(school.admin).put(f"/api/attendance/admin/{latest}", {"status": "ABSENT"}))
    assert overridden["markedBy"]["role"] == "ADMIN"
    assert summary(batchId=school.batch.pk) == [3, 2, 1, 66.7, "Evening"]
    assert refusal(api(school.asha).get("/api/attendance/my/summary", {"batchId": school.morning.pk})) == NOT_YOURS
