import base64
import re
from datetime import timedelta
from itertools import pairwise

import pytest
from django.utils import timezone

from core.actors import SYSTEM
from institutions.members import memberships, suspension
from tests.support.campus import log_in
from tests.support.factories import PASSWORD, make_member, picture

ADDRESS = "new@alder.example.org"
NEW = {"firstName": "Nia <b>", "lastName": "de Sample", "email": ADDRESS, "department": "Physics"}
STUDENT, LECTURER = {**NEW, "year": "Year 2"}, {**NEW, "role": "Dr", "specialization": "Optics"}


def change_password(client, current, new):
    body = {"currentPassword": current, "newPassword": new, "confirmPassword": new}
    return client.put("/api/users/change-password", body)


@pytest.mark.parametrize(
    ("kind", "body", "shape"), [("student", STUDENT, r"ALDER-\d{9}"), ("lecturer", LECTURER, r"ALDER-LEC-\d{9}")]
)
def test_from_invitation_to_own_password(api, ours, mailbox, kind, body, shape):
    made = api(ours.admin).post(f"/api/admin/{kind}s", body).json()[kind]
    card_id, first = made[f"{kind}Id"], made["defaultPassword"]
    assert re.fullmatch(shape, card_id)
    assert made.items() >= {**body, "status": "pending"}.items()
    assert mailbox.find(ADDRESS, r"First password: (\S+)") == first
    assert log_in(api(), card_id, kind, first).status_code == 403

    page = api().get(mailbox.link(ADDRESS))
    assert card_id in page.text
    assert re.search(r'http-equiv="refresh" content="0; url=\S+/sign-in\?verified=true"', page.text)
    assert "default-src" in page["Content-Security-Policy"]
    assert log_in(api(), card_id, "admin", first).status_code == 401
    signed_in = log_in(api(), card_id.lower(), kind, first).json()
    assert signed_in["user"]["isFirstLogin"] is True

    client = api(token=signed_in["accessToken"])
    assert client.get("/api/users/profile").json()["profile"]["lastName"] == "de Sample"
    assert [client.put("/api/users/profile", {}).status_code, client.get("/user/enrollments").status_code] == [403, 403]
    assert change_password(client, first, first).json()["field"] == "newPassword"
    assert change_password(client, first, PASSWORD).status_code == 200
    assert client.get("/user/enrollments").status_code == 200
    assert log_in(api(), ADDRESS, kind).json()["user"]["isFirstLogin"] is False


def test_a_link_works_once_for_a_day_and_for_its_own_address(api, pages, ours, mailbox, time_machine):
    api(ours.admin).post("/api/admin/students", STUDENT)
    link, start, browser = mailbox.link(ADDRESS), timezone.now(), pages(HTTP_ACCEPT="text/html")

    assert api().get(link.replace("new%40", "other%40")).json() == {"error": "Invalid or expired verification link"}
    time_machine.move_to(start + timedelta(hours=24, minutes=1))
    assert "does not work" in browser.get(link).text
    time_machine.move_to(start + timedelta(hours=23))
    assert browser.get(link).status_code == 200
    again = browser.get(link)
    assert (again.status_code, "has been used" in again.text) == (400, True)


def test_the_last_five_passwords_are_refused(api, ours):
    client, history = api(ours.student), [PASSWORD, *(f"long-enough-{number}" for number in range(5))]
    for current, new in pairwise(history):
        assert change_password(client, current, new).status_code == 200

    assert change_password(client, "wrong", "long-enough-9").json()["field"] == "currentPassword"
    assert [change_password(client, history[-1], old).status_code for old in history[::-1]] == [400] * 5 + [200]


def test_reset_by_code_keeps_the_history_rule(api, ours, mailbox):
    email, before = ours.student.email, api(ours.student)
    replies = [api().post("/api/auth/forgot-password", {"email": to, "userType": "student"}) for to in (email, ADDRESS)]
    assert replies[0].json() == replies[1].json()

    def reset(password):
        body = {"email": email, "code": mailbox.code(email), "newPassword": password, "confirmPassword": password}
        return api().post("/api/auth/reset-password", body)

    assert reset(PASSWORD).json()["field"] == "newPassword"
    assert [reset("another-one-1").status_code, reset("another-one-2").status_code] == [200, 400]
    assert before.get("/api/users/profile").json() == {"error": "Invalid or expired token"}
    assert log_in(api(), email, "student", "another-one-1").status_code == 200


def test_refresh_and_logout(api, ours):
    first = log_in(api(), ours.lecturer.email, "lecturer").json()
    second = api().post("/api/auth/refresh-token", {"refreshToken": first["refreshToken"]}).json()
    client = api(token=second["accessToken"])

    assert [client.post("/api/users/logout").status_code for _ in range(2)] == [200, 401]
    assert api().post("/api/auth/refresh-token", {"refreshToken": second["refreshToken"]}).status_code == 401


def test_one_person_signs_in_as_each_of_their_roles(api, ours, theirs):
    memberships.add_member(theirs.institution, ours.student, "teacher", actor=SYSTEM)
    names = [
        log_in(api(), ours.student.email, kind).json()["user"]["universityName"] for kind in ("student", "lecturer")
    ]
    assert names == ["Alder College", "Birch College"]

    suspension.suspend_member(ours.membership(ours.student), actor=ours.admin)
    assert [log_in(api(), ours.student.email, kind).status_code for kind in ("student", "lecturer")] == [403, 200]


def test_lists_and_figures_hold_one_institution(api, ours, theirs, root, django_assert_max_num_queries):
    client = api(ours.admin)
    client.post("/api/admin/students", STUDENT)
    for _ in range(3):
        suspension.suspend_member(ours.membership(make_member(ours.institution)), actor=ours.admin)

    with django_assert_max_num_queries(5):
        students = client.get("/api/admin/students").json()
    assert [row["status"] for row in students["students"]] == ["suspended"] * 3 + ["pending", "active"]
    assert client.get("/api/admin/students?page=3&limit=2").json() == {"students": students["students"][4:], "total": 5}
    assert [row["firstName"] for row in client.get("/api/admin/lecturers").json()["lecturers"]] == ["Alder"]
    assert client.get("/api/users/dashboard-stats").json()["stats"] == {
        "users": {"total": 7, "students": 5, "lecturers": 1, "admins": 1},
        "status": {"active": 3, "pending": 1, "suspended": 3},
    }
    assert api(root).get(f"/api/admin/students?organizationId={theirs.institution.pk}").json()["total"] == 1


@pytest.mark.parametrize("path", ["/api/admin/students", "/api/admin/lecturers", "/api/users/dashboard-stats"])
def test_admin_routes_refuse_others(api, ours, theirs, path):
    assert api().get(path).json() == {"error": "Access token required"}
    assert api(ours.lecturer).get(path).json() == {"error": "Access denied. Admin privileges required."}
    assert api(theirs.admin).get(f"{path}?organizationId={ours.institution.pk}").status_code == 403


def test_an_account_is_not_made_twice_or_for_another_institution(api, ours, theirs):
    client = api(ours.admin)
    taken = client.post("/api/admin/students", {**STUDENT, "email": theirs.student.email.upper()})
    assert (taken.status_code, taken.json()) == (400, {"error": "Email already registered"})
    assert (
        client.post("/api/admin/students", {**STUDENT, "organizationId": str(theirs.institution.pk)}).status_code == 403
    )
    assert client.post("/api/admin/lecturers", {**LECTURER, "role": "Sir"}).json()["details"][0]["field"] == "role"


def test_a_profile_changes_only_where_asked(api, ours):
    client = api(ours.student)
    client.put("/api/users/profile", {"phone": "+15550100", "department": "Art", "studentId": "X-000000"})
    changed = client.put("/api/users/profile", {"firstName": "Mary Ann"}).json()["profile"]

    assert changed == client.get("/api/users/profile").json()["profile"]
    expected = {"firstName": "Mary Ann", "lastName": "Student", "phone": "+15550100", "department": "Art"}
    assert changed.items() >= {**expected, "studentId": None, "avatar": "MS"}.items()


@pytest.mark.parametrize(
    ("prefix", "data", "status"),
    [
        ("data:image/png;base64,", picture().read(), 200),
        ("data:image/svg+xml;base64,", b"<svg xmlns='http://www.w3.org/2000/svg'/>", 400),
        ("data:image/png;base64,é", b"", 400),
        ("data:image/png;base64,", b"", 400),
        ("https://example.org/", b"", 400),
        ("data:image/png;base64,", b"0" * (5 * 2**20 + 1), 413),
    ],
    ids=["PNG", "SVG", "not base64", "empty", "an address", "too large"],
)
def test_avatar(api, student, prefix, data, status):
    reply = api(student).put("/api/users/avatar", {"avatar": prefix + base64.b64encode(data).decode()})
    student.refresh_from_db()
    assert (reply.status_code, bool(student.avatar)) == (status, status == 200)
