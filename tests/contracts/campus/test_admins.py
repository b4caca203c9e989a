from datetime import timedelta

import pytest
from django.utils import timezone

from accounts.credentials import verification
from accounts.models import User
from institutions.members import admins
from institutions.models import Institution, StudentRecord
from tests.support.campus import log_in, register
from tests.support.factories import PASSWORD, make_member

SUPER = "/api/superadmin/institutions"
KEY = {"HTTP_X_SUPER_ADMIN_KEY": "the-key"}
NEW = {"name": "Cedar College", "code": "ced", "domain": "@Cedar.Example.org", "email": "info@cedar.example.org"}
DEAN = "dean@cedar.example.org"


@pytest.fixture
def cedar(api, settings):
    settings.SUPER_ADMIN_KEY = "the-key"
    assert api().post(SUPER, NEW, **KEY).status_code == 201
    return Institution.objects.get(code="CED")


@pytest.fixture
def prove(api, mailbox):
    return lambda email: api().post("/api/auth/verify-otp", {"email": email, "code": mailbox.code(email)})


def test_institutions_are_listed_with_counts(api, cedar, ours, theirs):
    make_member(ours.institution)
    Institution.objects.filter(pk=theirs.institution.pk).update(is_active=False)

    listed = {row["code"]: row for row in api().get(SUPER, **KEY).json()["institutions"]}

    assert (listed["CED"]["domain"], listed["BIRCH"]["status"]) == ("cedar.example.org", "inactive")
    assert [listed["ALDER"][f"{kind}Count"] for kind in ("admin", "student", "lecturer")] == [1, 2, 1]
    assert [row["code"] for row in api().get("/api/auth/institutions").json()["institutions"]] == ["ALDER", "CED"]


@pytest.mark.parametrize(
    ("configured", "shown", "status"), [("", "", 401), ("", "x", 401), ("the-key", "thé-key", 401), ("k", "k", 200)]
)
def test_only_the_configured_key_works(api, settings, configured, shown, status):
    settings.SUPER_ADMIN_KEY = configured
    assert api().get(SUPER, HTTP_X_SUPER_ADMIN_KEY=shown).status_code == status


def test_a_platform_admins_token_stands_in_for_the_key(api, root, ours):
    assert [api(user).post(SUPER, NEW).status_code for user in (None, ours.admin, root)] == [401, 403, 201]


@pytest.mark.parametrize(
    ("changes", "field"),
    [({}, "code"), ({"code": "A-B"}, "code"), ({"domain": "no domain"}, "domain"), ({"email": "x"}, "email")],
)
def test_a_bad_institution_names_its_field(api, cedar, changes, field):
    reply = api().post(SUPER, {**NEW, **changes}, **KEY)
    assert (reply.status_code, reply.json()["field"], Institution.objects.count()) == (400, field, 1)


def test_the_first_to_prove_an_address_is_in_and_the_next_waits(api, cedar, prove, mailbox):
    second = "second@cedar.example.org"
    register(api(), "CED", second)
    assert register(api(), "ced", DEAN.upper()).json()["email"] == DEAN
    assert log_in(api(), DEAN, "admin").status_code == 403

    assert prove(DEAN).json() == {"message": "Email verified successfully"}
    prove(second)

    user = log_in(api(), DEAN, "admin").json()["user"]
    assert (user["name"], user["avatar"], user["universityName"]) == ("Dana van Dean", "DV", "Cedar College")
    assert log_in(api(), second, "admin").status_code == 403
    assert api().post("/auth/login", {"email": second, "password": PASSWORD}).status_code == 403
    assert second in mailbox.to(DEAN)[-1].body

    admins.approve_admin(cedar.memberships.get(user__email=second), actor=User.objects.get(email=DEAN))
    assert log_in(api(), second, "admin").status_code == 200


@pytest.mark.parametrize(
    ("prepare", "status"),
    [
        (make_member, 403),
        (lambda made: StudentRecord.objects.create(institution=made, email="a@example.org", enrollment_id="1"), 403),
        (lambda made: Institution.objects.update(awaits_first_admin=False), 403),
        (lambda made: Institution.objects.update(awaits_first_admin=False, open_admin_registration=True), 200),
    ],
    ids=["has a member", "has a roster", "made another way", "open registration"],
)
def test_an_institution_in_use_is_not_taken_over(api, cedar, prove, prepare, status):
    prepare(cedar)
    register(api(), "CED", DEAN)
    prove(DEAN)
    assert log_in(api(), DEAN, "admin").status_code == status


def test_an_address_proved_through_another_contract_gives_no_rights(api, ours):
    address = "dean@alder.example.org"
    register(api(), "ALDER", address)
    user = User.objects.get(email=address)
    verification.mark_verified(user)

    assert api(user).get("/api/admin/students").status_code == 403
    assert log_in(api(), address, "admin").status_code == 403


def test_registration_refusals(api, cedar, theirs):
    register(api(), "CED", DEAN)
    assert register(api(), "CED", DEAN).json() == {"error": "Email already registered"}
    assert register(api(), "NONE", DEAN).status_code == 404
    assert register(api(), "CED", "dean@birch.example.org").json()["field"] == "adminEmail"
    assert register(api(), "CED", "x", password="short").json() == {
        "error": "Validation error",
        "details": [
            {"field": "adminEmail", "message": "Invalid email format"},
            {"field": "password", "message": "Password must be at least 8 characters"},
        ],
    }
    assert register(api(), "CED", DEAN, confirmPassword="other").json()["details"][0]["field"] == "confirmPassword"
    assert cedar.memberships.count() == 1


def test_the_eleventh_admin_is_refused_until_unproven_places_lapse(api, cedar, prove, time_machine):
    statuses = [register(api(), "CED", f"a{number}@cedar.example.org").status_code for number in range(10)]
    prove("a0@cedar.example.org")
    refused = register(api(), "CED", DEAN)
    assert (statuses, refused.status_code) == ([201] * 10, 400)
    assert "maximum number of admins (10)" in refused.json()["error"]

    time_machine.move_to(timezone.now() + timedelta(hours=25))
    assert register(api(), "CED", DEAN).status_code == 201
    assert cedar.memberships.current().count() == 2


def test_a_code_dies_after_five_wrong_tries_and_a_new_one_works(api, cedar, prove, mailbox):
    register(api(), "CED", DEAN)
    for _ in range(5):
        assert api().post("/api/auth/verify-otp", {"email": DEAN, "code": "wrong"}).status_code == 400
    assert prove(DEAN).status_code == 400

    known, unknown = (api().post("/api/auth/resend-otp", {"email": email}) for email in (DEAN, "no@example.org"))
    assert known.json() == unknown.json()
    assert prove(DEAN).status_code == 200


def test_a_client_in_a_browser_may_send_the_key(api, settings):
    asking = {"Origin": settings.FRONTEND_URL, "Access-Control-Request-Method": "POST"}
    reply = api().options("/api/superadmin/institutions", headers=asking)
    assert {"x-super-admin-key", "authorization"} <= set(reply["Access-Control-Allow-Headers"].split(", "))
