"""`POST /api/auth/login` with a `username`. `tests/rights` holds it to each restriction on an account."""

import jwt
import pytest

from accounts.models import Status
from core.models import AuditEvent
from tests.support.accounts import with_two_factor
from tests.support.factories import PASSWORD, make_user

LOGIN = "/api/auth/login"


@pytest.fixture
def log_in(api):
    return lambda username, password=PASSWORD, **more: api().post(
        LOGIN, {"username": username, "password": password, **more}
    )


def test_an_admin_signs_in_uses_the_ward_routes_and_renews(api, ours, log_in):
    reply = log_in(ours.admin.email, remember_me=True).json()
    data = reply["data"]
    assert (reply["success"], set(data)) == (True, {"token", "accessToken", "refreshToken", "expiresIn", "user"})
    assert data["user"] == {
        "id": str(ours.admin.uuid),
        "name": "Alder Admin",
        "email": ours.admin.email,
        "role": "ORG_ADMIN",
        "organizationId": str(ours.institution.pk),
        "organizationSetupComplete": True,
        "isActive": True,
    }
    claims = jwt.decode(data["token"], options={"verify_signature": False})
    assert (data["accessToken"], claims["role"], claims["exp"] - claims["iat"]) == (
        data["token"],
        "ORG_ADMIN",
        data["expiresIn"],
    )
    assert AuditEvent.objects.filter(action="LOGIN_SUCCESS", target_id=ours.admin.uuid).count() == 1

    renewed = api().post("/api/auth/refresh-token", {"refreshToken": data["refreshToken"]}).json()
    for token in (data["token"], renewed["accessToken"]):
        assert api(token=token).get(f"/api/enrollment/stats/{ours.institution.pk}").status_code == 200


def test_each_person_has_a_role_and_an_institution(ours, root, home, student, log_in):
    def shown(person):
        user = log_in(person.email).json()["data"]["user"]
        return user["role"], user["organizationId"], user["organizationSetupComplete"]

    assert shown(root) == ("SUPER_ADMIN", str(home.pk), True)
    assert shown(ours.lecturer) == shown(ours.student) == ("ORG_USER", str(ours.institution.pk), True)
    ours.admin.memberships.update(is_active=False)
    assert shown(student) == shown(ours.admin) == ("ORG_USER", None, False)


@pytest.mark.parametrize(
    ("username", "password", "status", "error"),
    [
        ("mina", "not-the-password", 401, "Invalid username or password"),
        ("nobody", PASSWORD, 401, "Invalid username or password"),
        (5, PASSWORD, 400, "username: Not a valid string."),
        ("mina", None, 400, "password: This field may not be null."),
    ],
)
def test_a_failure_is_in_the_ward_envelope(log_in, username, password, status, error):
    make_user(username="mina")
    reply = log_in(username, password)
    assert (reply.status_code, reply.json()) == (status, {"success": False, "error": error})
    assert AuditEvent.objects.filter(action="LOGIN_FAILED").count() == (password == "not-the-password")


def test_a_suspended_person_is_refused(log_in):
    reply = log_in(make_user(status=Status.SUSPENDED).email)
    assert (reply.status_code, set(reply.json())) == (403, {"success", "error"})


def test_guesses_are_counted_with_those_sent_as_an_email(api, log_in, rate_limits):
    make_user(username="mina")
    for _ in range(5):
        assert api().post(LOGIN, {"email": "mina", "password": "wrong"}).status_code == 401
        assert log_in("MINA", "wrong").status_code == 401
    reply = log_in("mina")
    assert (reply.status_code, set(reply.json()), "Retry-After" in reply) == (429, {"success", "error"}, True)


def test_a_second_factor_is_asked_for(student, log_in):
    app = with_two_factor(student)
    assert log_in(student.email).json() == {"success": False, "error": "Two-factor code required"}
    assert log_in(student.email, otp="wrong").json() == {"success": False, "error": "Invalid two-factor code"}
    assert log_in(student.email, otp=app.recovery_codes[0]).status_code == 200


def test_a_first_password_gives_a_token_that_can_only_change_it(api, ours, log_in):
    ours.admin.must_change_password = True
    ours.admin.save()
    data = log_in(ours.admin.email).json()["data"]
    client = api(token=data["token"])
    assert data["requiresPasswordChange"] is True
    assert client.get(f"/api/enrollment/stats/{ours.institution.pk}").status_code == 403
    body = {"currentPassword": PASSWORD, "newPassword": "another-long-one"}
    assert client.post("/api/auth/change-password", body).status_code == 200
    assert "requiresPasswordChange" not in log_in(ours.admin.email, "another-long-one").json()["data"]
