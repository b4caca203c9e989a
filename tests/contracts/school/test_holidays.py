from datetime import date

from scheduling.holidays import declare_holiday
from tests.contracts.school.replies import EXISTS, INVALID, MISSING, NOT_YOURS, column, data, refusal


def declare(client, batch, day, reason="Fair", **extra):
    return client.post("/api/holidays", {"date": day, "batchId": str(batch.pk), "reason": reason, **extra})


def test_a_teachers_holiday_waits_for_an_admin(api, school):
    teacher, admin, asha = api(school.teacher), api(school.admin), api(school.asha)
    made = data(declare(teacher, school.batch, "2026-03-27"), 201, "Holiday created successfully")
    assert (made["status"], made["date"]) == ("PENDING", "2026-03-27T00:00:00.000Z")
    assert (made["batch"], made["declaredBy"]) == (str(school.batch.pk), str(school.teacher.uuid))
    assert refusal(declare(admin, school.batch, "2026-03-27")) == EXISTS
    assert [column(each, "/api/holidays/me", "status") for each in (teacher, asha)] == [["PENDING"], []]

    path = f"/api/holidays/{made['_id']}"
    assert refusal(admin.patch(f"{path}/status", {"status": "PENDING"})) == INVALID
    data(admin.patch(f"{path}/status", {"status": "REJECTED"}), message="Holiday rejected")
    assert data(asha.get(f"/api/holidays/batch/{school.batch.pk}")) == []
    data(admin.patch(f"{path}/status", {"status": "APPROVED"}), message="Holiday approved")
    (seen,) = data(asha.get("/api/holidays/me"))
    assert (seen["batch"]["batchName"], seen["declaredBy"]["role"]) == ("Evening", "TEACHER")

    assert data(teacher.delete(path), message="Holiday deleted successfully") is None
    assert data(admin.get("/api/holidays")) == data(asha.get("/api/holidays/me")) == []
    assert refusal(admin.delete(path)) == refusal(admin.patch(f"{path}/status", {"status": "APPROVED"})) == MISSING
    data(declare(admin, school.batch, "2026-03-27"), 201)
    assert school.batch.holidays.get(pk=made["_id"]).deleted_at


def test_lists_and_filters(api, school, outside):
    admin = api(school.admin)
    assert data(declare(admin, school.batch, "2026-03-02", "Past"), 201)["status"] == "APPROVED"
    declare(admin, school.morning, "2026-04-01", "Morning off", endDate="2026-04-02")
    declare(api(school.teacher), school.batch, "2026-04-03", "Asked")
    declare(api(outside.admin), outside.batch, "2026-04-01", "Foreign")
    spring = declare_holiday(
        school.institution, date(2026, 4, 6), date(2026, 4, 10), reason="Spring", actor=school.admin
    )
    for user, path, query, reasons in [
        (school.asha, "/me", {}, ["Spring"]),
        (school.asha, f"/batch/{school.batch.pk}", {}, ["Past", "Spring"]),
        (school.teacher, f"/batch/{school.batch.pk}", {"page": 2, "limit": 1}, ["Asked"]),
        (school.admin, "", {}, ["Past", "Morning off", "Asked", "Spring"]),
        (school.admin, "", {"status": "PENDING"}, ["Asked"]),
        (school.admin, "", {"batchId": school.morning.pk}, ["Morning off", "Spring"]),
        (school.admin, "", {"batchId": outside.batch.pk}, []),
        (school.admin, "", {"fromDate": "2026-04-02", "toDate": "2026-04-03"}, ["Morning off", "Asked"]),
    ]:
        assert column(api(user), f"/api/holidays{path}", "reason", **query) == reasons, (path, query)
    reply = api(school.asha).get("/api/holidays/me").json()
    assert reply["pagination"] == {"total": 1, "page": 1, "limit": 20, "totalPages": 1}
    assert (reply["data"][0]["batch"], reply["data"][0]["endDate"]) == (None, "2026-04-10T00:00:00.000Z")
    assert refusal(api(school.teacher).delete(f"/api/holidays/{spring.pk}")) == NOT_YOURS
