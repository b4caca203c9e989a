import re
from datetime import datetime, timedelta
from unittest.mock import ANY

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from accounts.models import User
from core.models import AuditEvent, Job
from institutions.models import MemberRole, WardEnrollment
from tests.support.factories import PASSWORD, make_course, make_member, make_user
from tests.support.rosters import GUARDIAN, NEW_PASSWORD, Office, temporary_credentials, ward_rows

SINGLE, BULK, VALIDATE = "/api/enrollment/single", "/api/enrollment/bulk", "/api/enrollment/csv/validate"
TEMP_LOGIN, CHANGE = "/api/auth/temp-login", "/api/auth/change-temp-password"


def entry(first="Mina", year="2026-2027", guardian=GUARDIAN, **student):
    return {
        "student": {"firstName": first, "lastName": "Example", "dateOfBirth": "2015-03-21", **student},
        "guardian": {
            "firstName": "Noor",
            "lastName": "Example",
            "email": guardian,
            "phone": "+0987654321",
            "relation": "Mother",
            "age": 41,
        },
        "enrollment": {"gradeLevel": "5", "academicYear": year},
    }


@pytest.fixture
def registrar(api, office):
    return api(office.admin)


@pytest.fixture
def enrol(registrar):
    return lambda *args, **values: registrar.post(SINGLE, {"enrollmentData": entry(*args, **values)})


@pytest.fixture
def temp_login(api, mailbox):
    def send(credentials=None):
        code, password = credentials or temporary_credentials(mailbox)
        return api().post(TEMP_LOGIN, {"tempCode": code, "password": password})

    return send


@pytest.fixture
def set_up(api, temp_login):
    def replace(username="mina"):
        data = temp_login().json()["data"]
        body = {"tempCode": data["tempCode"], "newUsername": username, "newPassword": NEW_PASSWORD}
        return api(token=data["accessToken"]).post(CHANGE, body)

    return replace


def test_a_ward_goes_from_the_guardians_mail_to_a_username(api, enrol, mailbox, temp_login):
    made = enrol().json()["data"]
    (mail,) = mailbox.to(GUARDIAN)
    assert mail.subject == "Welcome to North School - Your Access Credentials"
    code, password = temporary_credentials(mailbox)
    assert code == made["tempCode"]
    assert re.fullmatch(r"lumtempcode-[0-9a-f-]{36}", code)
    assert all(part in mail.alternatives[0].content for part in (code, password, "Mina Example", "North School"))
    assert password not in str([*Job.objects.values(), *AuditEvent.objects.values()])

    data = temp_login().json()["data"]
    assert (data["expiresIn"], data["user"]["id"], data["user"]["email"]) == (3600, made["userId"], None)
    ward = api(token=data["accessToken"])
    assert ward.get("/auth/me").status_code == 403
    assert WardEnrollment.objects.get().status == "pending"

    assert ward.post(CHANGE, {"tempCode": code, "newUsername": "Mina.E", "newPassword": NEW_PASSWORD}).json()["success"]
    assert WardEnrollment.objects.get().status == "active"
    assert ward.get("/auth/me").status_code == 401
    assert temp_login().json() == {"success": False, "error": "Invalid temporary credentials"}
    assert api().post("/api/auth/login", {"email": "mina.e", "password": NEW_PASSWORD}).status_code == 200


def test_temporary_credentials_need_the_password_and_last_five_days(enrol, mailbox, temp_login, time_machine):
    enrol()
    code, _password = temporary_credentials(mailbox)
    assert temp_login((code, "wrong")).status_code == 401
    time_machine.move_to(timezone.now() + timedelta(days=4, hours=23))
    assert temp_login().status_code == 200
    time_machine.shift(timedelta(hours=2))
    assert temp_login().status_code == 401


def test_a_taken_username_leaves_the_credentials_good(enrol, set_up):
    make_user(username="mina")
    enrol()
    reply = set_up("MINA")
    assert (reply.status_code, reply.json()["error"]) == (400, "Username already taken")
    assert set_up("mina@example.org").status_code == 400
    assert set_up("mina2").status_code == 200


def test_the_code_alone_replaces_nothing(enrol, registrar):
    body = {"tempCode": enrol().json()["data"]["tempCode"], "newUsername": "taken-over", "newPassword": NEW_PASSWORD}
    assert registrar.post(CHANGE, body).status_code == 400
    assert not User.objects.filter(username="taken-over").exists()


def test_siblings_share_a_guardian_whose_own_profile_is_untouched(enrol):
    parent = make_user("Their Own Name", email=GUARDIAN)
    first, second = enrol().json()["data"], enrol("Omar", guardian=GUARDIAN.upper()).json()["data"]
    assert first["guardianId"] == second["guardianId"] == str(parent.uuid)
    assert first["userId"] != second["userId"]
    parent.refresh_from_db()
    assert (parent.name, parent.check_password(PASSWORD)) == ("Their Own Name", True)


def test_a_year_is_enrolled_once_and_the_next_reuses_the_account(enrol, set_up):
    first = enrol().json()["data"]
    again = enrol()
    assert (again.status_code, "already enrolled for 2026-2027" in again.json()["error"]) == (400, True)
    set_up()
    later = enrol(year="2027/28").json()["data"]
    assert (later["userId"], later["tempCode"]) == (first["userId"], None)
    assert WardEnrollment.objects.get(academic_year="2027-2028").status == "active"


def test_another_accounts_address_is_never_taken_over(enrol, student):
    assert enrol(email=student.email.upper()).status_code == 400
    assert not WardEnrollment.objects.exists()


def test_bulk_gives_a_result_for_each_entry(registrar, mailbox):
    entries = [entry(), entry("Bad", email="nowhere"), entry(), 5, entry("Odd", gender=1), entry("Omar")]
    data = registrar.post(BULK, {"enrollmentData": entries}).json()["data"]
    assert (data["totalProcessed"], data["successful"], data["failed"]) == (6, 2, 4)
    assert [result["success"] for result in data["results"]] == [True, False, False, False, False, True]
    assert data["results"][1] == {"studentName": "Bad Example", "success": False, "message": "Invalid email format"}
    assert data["results"][4]["studentName"] == "Odd Example"
    assert len(mailbox.to(GUARDIAN)) == 2


def test_the_template_validates_and_its_data_enrols(registrar):
    template = registrar.get("/api/enrollment/csv/template").content.decode()
    assert len(template.splitlines()) == 2
    content = template + "Omar,Example,soon,Male,,,,6,2026-2027,Noor,Example,,,Mother,41\n"
    data = registrar.post(VALIDATE, {"csvContent": content}).json()["data"]
    reasons = ["Student date of birth must be in YYYY-MM-DD format", "Guardian email is required and must be valid"]
    assert (data["validCount"], data["errors"]) == (1, [{"row": 3, "errors": reasons}])
    assert not WardEnrollment.objects.exists()
    assert registrar.post(BULK, {"enrollmentData": data["validData"]}).json()["data"]["successful"] == 1
    ward = WardEnrollment.objects.get().student
    assert (ward.gender, ward.phone, str(ward.date_of_birth)) == ("female", "020 7946 0001", "2015-03-21")


def test_validation_never_guesses_day_and_month(registrar):
    content = "Name,DOB,Grade,Year,Parent,Parent email\nMina Example,03/04/2015,5,2026/27,Noor Example,n@example.org"
    (error,) = registrar.post(VALIDATE, {"csvContent": content}).json()["data"]["errors"]
    assert "Day and month cannot be told apart" in error["errors"][-1]


def test_lists_and_statistics_leave_out_deleted_enrolments(enrol, registrar, office):
    mina, omar, gone = (enrol(name).json()["data"]["enrollmentId"] for name in ("Mina", "Omar", "Gone"))
    registrar.put(f"/api/enrollment/{omar}/status", {"status": "GRADUATED"})
    assert registrar.delete(f"/api/enrollment/{gone}").json()["message"] == "Enrollment deleted successfully"
    assert registrar.delete(f"/api/enrollment/{gone}").status_code == 404
    assert registrar.put(f"/api/enrollment/{mina}/status", {"status": "EXPELLED"}).status_code == 400

    listing = f"/api/enrollment/organization/{office.institution.pk}"
    queries = ["", "status=PENDING", "academicYear=2026-2027&gradeLevel=5", "gradeLevel=6", "limit=1"]
    assert [registrar.get(f"{listing}?{query}").json()["count"] for query in queries] == [2, 1, 2, 0, 1]
    (row,) = registrar.get(f"{listing}?status=PENDING").json()["data"]
    assert (row["id"], row["guardian_relation"], row["guardian_phone"]) == (mina, "Mother", "+0987654321")
    assert registrar.get(f"/api/enrollment/stats/{office.institution.pk}").json()["data"] == {
        "total": 2,
        "byStatus": {"PENDING": 1, "GRADUATED": 1},
        "byGradeLevel": {"5": 2},
        "totalEnrollments": 2,
        "activeEnrollments": 0,
        "pendingEnrollments": 1,
        "currentAcademicYear": ANY,
    }


def test_the_list_costs_the_same_for_any_number(registrar, office, django_assert_num_queries):
    listing = f"/api/enrollment/organization/{office.institution.pk}"
    office.wards(*ward_rows(1))
    with CaptureQueriesContext(connection) as few:
        registrar.get(listing)
    budget = len(few)
    office.wards(*ward_rows(30))
    with django_assert_num_queries(budget):
        assert registrar.get(listing).json()["count"] == 30


def test_only_an_active_ward_has_the_institutions_courses(api, enrol, set_up, registrar):
    course = make_course(price=40)
    lesson = f"/courses/{course.slug}/lessons/{course.lessons.first().pk}"
    made = enrol().json()["data"]
    set_up()
    ward = api(User.objects.get(username="mina"))
    assert ward.get(lesson).status_code == 200
    for status in ["PENDING", "INACTIVE", "GRADUATED", "TRANSFERRED", "WITHDRAWN", "ACTIVE"]:
        registrar.put(f"/api/enrollment/{made['enrollmentId']}/status", {"status": status})
        assert ward.get(lesson).status_code == (200 if status == "ACTIVE" else 403), status
    registrar.delete(f"/api/enrollment/{made['enrollmentId']}")
    assert ward.get(lesson).status_code == 403
    assert enrol().json()["data"]["userId"] == made["userId"]
    assert ward.get(lesson).status_code == 200


def test_withdrawing_a_waiting_ward_ends_their_credentials(enrol, registrar, temp_login):
    registrar.put(f"/api/enrollment/{enrol().json()['data']['enrollmentId']}/status", {"status": "WITHDRAWN"})
    assert temp_login().status_code == 401


def test_only_the_institutions_admins_reach_its_wards(api, office, root):
    enrollment, org = office.ward().pk, office.institution.pk
    teacher, outsider = make_member(office.institution, MemberRole.TEACHER), Office("South School").admin
    calls = [
        ("POST", SINGLE, {"organizationId": str(org), "enrollmentData": entry("Omar")}, 403, 201),
        ("POST", BULK, {"organizationId": str(org), "enrollmentData": [entry("Omar")]}, 403, 200),
        ("GET", f"/api/enrollment/organization/{org}", None, 403, 200),
        ("GET", f"/api/enrollment/stats/{org}", None, 403, 200),
        ("PUT", f"/api/enrollment/{enrollment}/status", {"status": "ACTIVE"}, 404, 200),
        ("DELETE", f"/api/enrollment/{enrollment}", None, 404, 200),
    ]
    for method, path, body, *expected in calls:
        statuses = [api(user).send(method, path, body).status_code for user in (None, teacher, outsider, root)]
        assert statuses == [401, 403, *expected], path


def test_a_reset_link_is_checked_used_once_and_expires(api, student, mailbox, time_machine):
    def ask(email):
        return api().post("/api/auth/forgot-password", {"email": email}).json()

    def is_valid(token):
        return api().get(f"/api/auth/validate-reset-token/{token}").json()["data"]["isValid"]

    def reset(token):
        return api().post("/api/auth/reset-password", {"token": token, "newPassword": NEW_PASSWORD})

    assert ask(student.email) == ask("nobody@example.org")
    assert mailbox.to(student.email)[0].subject == "Password Reset Request"
    token = mailbox.token(student.email)
    assert is_valid(token)
    assert reset(token).json() == {"success": True, "message": "Password reset successfully"}
    assert (is_valid(token), reset(token).status_code) == (False, 400)

    ask(student.email)
    token = mailbox.token(student.email)
    time_machine.move_to(timezone.now() + timedelta(minutes=61))
    assert reset(token).json()["error"] == "This reset token has expired. Please request a new one."


def test_a_ward_who_proves_their_own_address_is_set_up(api, enrol, mailbox, temp_login):
    enrol(email="mina@example.org")
    api().post("/api/auth/forgot-password", {"email": "mina@example.org"})
    api().post("/api/auth/reset-password", {"token": mailbox.token("mina@example.org"), "newPassword": NEW_PASSWORD})
    assert WardEnrollment.objects.get().status == "active"
    assert temp_login().status_code == 401


def test_a_ward_signs_in_by_username_only_after_replacing_the_credentials(
    api, enrol, office, mailbox, temp_login, set_up
):
    enrol()
    ward, (_code, temporary) = temp_login().json()["data"]["user"], temporary_credentials(mailbox)
    assert ward["isActive"] is True
    assert api().post("/api/auth/login", {"username": ward["username"], "password": temporary}).status_code == 401
    set_up("mina")
    user = api().post("/api/auth/login", {"username": "Mina", "password": NEW_PASSWORD}).json()["data"]["user"]
    assert (user["role"], user["email"], user["organizationId"]) == ("ORG_WARD", None, str(office.institution.pk))


def test_rows_and_statistics_have_the_names_that_clients_read(enrol, registrar, office, set_up):
    enrol()
    set_up()
    for name in ("Omar", "Zara"):
        enrol(name)
    row = registrar.get(f"/api/enrollment/organization/{office.institution.pk}?status=ACTIVE").json()["data"][0]
    assert (
        row.items()
        >= {
            "studentName": "Mina Example",
            "guardianName": "Noor Example",
            "guardianEmail": GUARDIAN,
            "gradeLevel": "5",
            "academicYear": "2026-2027",
            "status": "ACTIVE",
            "enrollmentDate": row["created_at"],
        }.items()
    )
    figures = registrar.get(f"/api/enrollment/stats/{office.institution.pk}").json()["data"]
    assert [figures[f"{kind}Enrollments"] for kind in ("total", "active", "pending")] == [3, 1, 2]


@pytest.mark.parametrize(("moment", "year"), [("2027-07-31 11:00Z", "2026-2027"), ("2027-07-31 13:00Z", "2027-2028")])
def test_the_academic_year_begins_with_the_institutions_august(api, office, time_machine, moment, year):
    office.institution.time_zone = "Pacific/Auckland"
    office.institution.save()
    time_machine.move_to(datetime.fromisoformat(moment))
    figures = api(office.admin).get(f"/api/enrollment/stats/{office.institution.pk}").json()["data"]
    assert (figures["currentAcademicYear"], figures["activeEnrollments"]) == (year, 0)


def test_a_guardians_age_of_zero_is_none(registrar):
    def aged(name, age):
        sent = entry(name, guardian=f"{name}@example.org")
        return {**sent, "guardian": {**sent["guardian"], "age": age}}

    assert registrar.post(SINGLE, {"enrollmentData": aged("Mina", 0)}).status_code == 201
    results = registrar.post(BULK, {"enrollmentData": [aged("Omar", 0), aged("Zara", 1)]}).json()["data"]["results"]
    assert [result["success"] for result in results] == [True, False]
    assert list(WardEnrollment.objects.values_list("guardianship__age", flat=True)) == [None, None]
