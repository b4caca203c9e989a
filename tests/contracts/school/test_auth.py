import pytest

from accounts.models import User
from tests.contracts.school.replies import EXISTS, FORBIDDEN, INVALID, SIGNED_OUT, data, refusal
from tests.support.factories import PASSWORD, make_user

GUEST = {"name": "Gita Guest", "email": "Gita@Example.org", "mobile": "0876543210", "password": PASSWORD}


def signed_in(api, user):
    client = api()
    token = client.post("/api/auth/login", {"email": user.email, "password": PASSWORD}).json()["token"]
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {token}"
    return client


def test_a_guest_signs_up_and_waits(api, home, mailbox):
    reply = api().post("/api/auth/register", GUEST)
    data(reply, 201, "Registration successful")
    user = User.objects.get(email="gita@example.org")
    assert reply.json()["user"] == {
        "id": str(user.uuid),
        "name": "Gita Guest",
        "email": "gita@example.org",
        "mobile": "0876543210",
        "role": "GUEST",
        "permissions": ["PROFILE:READ:OWN", "PROFILE:UPDATE:OWN"],
    }
    assert (reply.cookies["refreshToken"]["path"], reply.cookies["refreshToken"]["httponly"]) == ("/api/auth", True)
    assert (user.memberships.get().institution, user.is_verified) == (home, False)

    guest = api(token=reply.json()["token"])
    me = data(guest.get("/api/auth/me"))
    assert (me["role"]["name"], me["status"]) == ("GUEST", "ACTIVE")
    assert refusal(guest.get("/api/batches/my")) == FORBIDDEN
    assert guest.get("/user/enrollments").status_code == 403
    assert refusal(api().post("/api/auth/register", {**GUEST, "email": "GITA@example.org"})) == EXISTS


@pytest.mark.parametrize(
    "wrong", [{"name": "G"}, {"email": "gita"}, {"mobile": "123"}, {"mobile": "١٢٣٤٥٦٧٨٩٠"}, {"password": "abcd"}]
)
def test_a_bad_sign_up_names_its_field(api, home, wrong):
    reply = api().post("/api/auth/register", GUEST | wrong)
    assert (refusal(reply), reply.json()["message"].partition(":")[0]) == (INVALID, *wrong)
    assert not User.objects.exists()


def test_a_refresh_token_works_once(api, student):
    client = signed_in(api, student)
    first = client.cookies["refreshToken"].value
    reply = client.post("/api/auth/refresh")
    data(reply, message="Token refreshed successfully")
    renewed = api(token=reply.json()["token"])
    assert data(renewed.get("/api/auth/me"))["id"] == str(student.uuid)

    client.cookies["refreshToken"] = first
    reply = client.post("/api/auth/refresh")
    assert (refusal(reply), reply.cookies["refreshToken"].value) == (SIGNED_OUT, "")
    assert refusal(renewed.get("/api/auth/me")) == SIGNED_OUT
    assert refusal(api().post("/api/auth/refresh")) == SIGNED_OUT


@pytest.mark.parametrize(("body", "elsewhere"), [(None, 200), ({"everywhere": True}, 401)])
def test_signing_out(api, student, body, elsewhere):
    here, there = signed_in(api, student), signed_in(api, student)
    reply = here.post("/api/auth/logout", body)
    assert reply.json() == {"success": True, "message": "Logged out successfully", "data": None}
    assert reply.cookies["refreshToken"]["max-age"] == 0
    assert [client.get("/api/auth/me").status_code for client in (here, there)] == [401, elsewhere]


def test_a_profile_changes_name_and_mobile_only(api, student):
    body = {"mobile": "9876543211", "email": "other@example.org", "role": "ADMIN"}
    changed = data(api(student).patch("/api/auth/profile", body), message="Profile updated successfully")
    assert changed == {
        "id": str(student.uuid),
        "name": "Sam Student",
        "email": student.email,
        "mobile": "9876543211",
        "role": "STUDENT",
        "status": "ACTIVE",
    }


def test_a_new_password_signs_out_and_lifts_the_hold(api):
    user, new = make_user(must_change_password=True), "violet-Meadow-17"
    client = signed_in(api, user)
    assert refusal(client.get("/api/announcements")) == FORBIDDEN
    assert refusal(client.post("/api/auth/change-password", {"currentPassword": new, "newPassword": new})) == INVALID
    reply = client.post("/api/auth/change-password", {"currentPassword": PASSWORD, "newPassword": new})
    assert data(reply, message="Password changed. Please login again.") is None
    assert (reply.cookies["refreshToken"].value, refusal(client.get("/api/auth/me"))) == ("", SIGNED_OUT)
    token = api().post("/api/auth/login", {"email": user.email, "password": new}).json()["token"]
    assert data(api(token=token).get("/api/announcements")) == []


@pytest.mark.parametrize(
    ("path", "is_ours"),
    [
        ("/api/admin/users/a/b", True),
        ("/api/admin/system", True),
        ("/api/auth/nothing", True),
        ("/api/admin/students/a/b", False),
        ("/api/admin/lecturers/a/b", False),
        ("/api/users/a", False),
        ("/api/enrollment/a/b/c", False),
    ],
)
def test_an_unknown_route_under_api_is_refused_by_the_contract_that_owns_it(api, path, is_ours):
    reply = api().get(path)
    ours = {"success": False, "message": "Route not found", "error": "NOT_FOUND", "statusCode": 404}
    assert (reply.status_code, reply.json() == ours) == (404, is_ours)
