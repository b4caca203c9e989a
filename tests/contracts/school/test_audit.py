from datetime import UTC, datetime

from core import audit
from core.actors import SYSTEM
from core.models import Severity
from institutions.members import memberships
from institutions.models import MemberRole
from tests.contracts.school.replies import INVALID, column, data, refusal

PATH = "/api/admin/system/audit"


def test_an_event_says_who_did_what_and_from_where(api, school):
    admin = api(school.admin, HTTP_USER_AGENT="Registrar/1")
    reply = admin.put(f"/api/admin/users/{school.asha.uuid}/role", {"roleName": "TEACHER"})
    (event,) = data(admin.get(PATH, {"action": "ROLE_CHANGED", "performedBy": school.admin.uuid}))
    expected = {
        "severity": "CRITICAL",
        "performedBy": {"_id": str(school.admin.uuid), "name": school.admin.name},
        "performerRole": "ADMIN",
        "targetModel": "User",
        "targetId": str(school.asha.uuid),
        "description": f"The role of {school.asha} at {school.institution} changed from student to teacher",
        "previousState": {"role": "STUDENT"},
        "newState": {"role": "TEACHER"},
        "requestContext": {"requestId": reply["X-Request-ID"], "ip": "127.0.0.1", "userAgent": "Registrar/1"},
    }
    assert event.items() >= expected.items()
    assert data(admin.get(f"{PATH}/critical", {"limit": 1})) == [event]


def test_an_admin_sees_sign_ins_and_deletions_of_their_own_accounts_only(api, pages, root, school, outside):
    memberships.add_member(outside.institution, school.ben, MemberRole.STUDENT, actor=SYSTEM)
    for user in (school.asha, school.ben, outside.student):
        api(user)
    admin = api(school.admin)
    admin.delete(f"/api/admin/users/{school.asha.uuid}")
    assert column(admin, PATH, "targetId", action="LOGIN_SUCCESS") == [str(school.admin.uuid), str(school.asha.uuid)]
    assert column(admin, PATH, "targetId", action="USER_DELETED") == [str(school.asha.uuid)]
    assert column(api(outside.admin), PATH, "action", performedBy=school.admin.uuid) == []
    assert len(column(api(root), PATH, "_id", action="LOGIN_SUCCESS")) == 6
    in_admin = pages(school.admin).get("/staff/core/auditevent/").context["cl"].queryset
    assert {str(event.pk) for event in in_admin} == set(column(admin, PATH, "_id", limit=100))


def test_filters_and_statistics_go_by_the_institutions_days(api, school, outside, time_machine):
    def happen(day, hour, action, where=school, **details):
        time_machine.move_to(datetime(2026, 6, day, hour, 30, tzinfo=UTC))
        audit.record(action, action, actor=where.teacher, institution=where.institution, **details)

    happen(1, 12, "OLD", severity=Severity.CRITICAL)
    happen(8, 22, "EVENING", target=school.batch)
    happen(8, 23, "AFTER_MIDNIGHT", severity=Severity.CRITICAL)
    happen(9, 12, "FOREIGN", outside, severity=Severity.CRITICAL)
    admin = api(school.admin)
    for path, query, actions in [
        ("", {"fromDate": "2026-06-08", "toDate": "2026-06-08"}, ["EVENING"]),
        ("", {"fromDate": "2026-06-08T23:00:00Z"}, ["LOGIN_SUCCESS", "AFTER_MIDNIGHT"]),
        ("", {"fromDate": "2026-06-01", "performedBy": school.teacher.uuid, "page": 2, "limit": 2}, ["OLD"]),
        ("", {"fromDate": "2026-06-01", "severity": "CRITICAL"}, ["AFTER_MIDNIGHT", "OLD"]),
        ("", {"targetModel": "Batch"}, ["EVENING"]),
        ("/critical", {"fromDate": "2026-06-02"}, ["AFTER_MIDNIGHT"]),
    ]:
        assert column(admin, PATH + path, "action", **query) == actions, query
    assert [admin.get(PATH + path).json()["pagination"]["limit"] for path in ("", "/critical")] == [50, 100]
    assert data(admin.get(f"{PATH}/stats")) == {
        "total": 3,
        "byAction": {"AFTER_MIDNIGHT": 1, "EVENING": 1, "LOGIN_SUCCESS": 1},
        "bySeverity": {"INFO": 2, "WARNING": 0, "CRITICAL": 1},
        "byDay": [{"date": "2026-06-09", "count": 2}, {"date": "2026-06-08", "count": 1}],
    }
    assert [data(admin.get(f"{PATH}/stats", {"days": days}))["total"] for days in (1, 8, 9)] == [2, 3, 4]
    assert refusal(admin.get(f"{PATH}/stats", {"days": 0})) == INVALID
