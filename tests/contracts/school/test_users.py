import pytest

from accounts.models import Role, User
from core.actors import SYSTEM
from institutions.members import memberships
from institutions.models import MemberRole
from tests.contracts.school.replies import (
    EXISTS,
    FORBIDDEN,
    INVALID,
    MISSING,
    NOT_YOURS,
    SIGNED_OUT,
    column,
    data,
    refusal,
)
from tests.support.factories import PASSWORD, make_user

PATH = "/api/admin/users"
NEW = {"name": "Nia New", "email": "nia@example.org", "mobile": "9876543210", "password": PASSWORD}


def sign_in(api, email):
    return api().post("/api/auth/login", {"email": email, "password": PASSWORD})


def step_down(client, path):
    role = client.put(f"{path}/role", {"roleName": "STUDENT"})
    status = client.put(f"{path}/status", {"status": "INACTIVE"})
    return [refusal(reply) for reply in (role, status, client.delete(path))]


@pytest.mark.parametrize("role", ["ADMIN", "TEACHER", "STUDENT", "GUEST"])
def test_a_new_user_signs_in_at_once(api, school, role):
    made = data(api(school.admin).post(PATH, {**NEW, "roleName": role}), 201, "User created successfully")
    signed_in = sign_in(api, NEW["email"]).json()["user"]
    assert made["role"] == {"_id": role, "name": signed_in["role"], "permissions": signed_in["permissions"]}
    user = User.objects.get(uuid=made["_id"])
    assert (user.is_platform_admin, user.memberships.get().institution) == (False, school.institution)
    assert refusal(api(school.admin).post(PATH, {**NEW, "roleName": role})) == EXISTS


def test_filters(api, root, school, outside):
    admin = api(school.admin)
    admin.put(f"{PATH}/{school.ben.uuid}/status", {"status": "SUSPENDED"})
    for query, names in [
        ({"role": "STUDENT"}, ["Ben", "Asha"]),
        ({"role": "STUDENT", "status": "ACTIVE"}, ["Asha"]),
        ({"role": "STUDENT", "page": 2, "limit": 1}, ["Asha"]),
        ({"role": "ADMIN"}, [school.admin.name]),
        ({"role": "JANITOR"}, []),
        ({"status": "SUSPENDED"}, ["Ben"]),
        ({"search": "TARA"}, ["Tara Teacher"]),
        ({"search": school.asha.email}, ["Asha"]),
        ({"search": "Olga"}, []),
        ({"search": "%"}, []),
    ]:
        assert column(admin, PATH, "name", **query) == names, query
    assert column(api(root), PATH, "name", role="STUDENT") == ["Olga Outsider", "Ben", "Asha"]
    assert root.name in column(api(root), PATH, "name", role="ADMIN")
    assert admin.get(PATH, {"limit": 500}).json()["pagination"]["limit"] == 100


def test_an_account_is_changed_suspended_and_softly_deleted(api, school):
    admin, asha, path = api(school.admin), api(school.asha), f"{PATH}/{school.asha.uuid}"
    assert [batch["batchName"] for batch in data(admin.get(path))["batches"]] == ["Evening"]
    assert refusal(admin.patch(path, {"name": "Lost", "email": school.ben.email})) == EXISTS
    changed = data(admin.patch(path, {"email": "Asha@Example.org"}), message="User updated successfully")
    assert (changed["name"], changed["email"]) == ("Asha", "asha@example.org")

    data(admin.put(f"{path}/status", {"status": "SUSPENDED"}), message="Status updated to SUSPENDED")
    assert refusal(asha.get("/api/auth/me")) == refusal(sign_in(api, "asha@example.org")) == FORBIDDEN
    data(admin.put(f"{path}/status", {"status": "ACTIVE"}), message="Status updated to ACTIVE")
    assert sign_in(api, "asha@example.org").status_code == 200

    assert data(admin.delete(path), message="User deleted successfully") is None
    assert (refusal(admin.get(path)), refusal(sign_in(api, "asha@example.org"))) == (MISSING, SIGNED_OUT)
    assert column(admin, "/api/batches", "currentStudents") == [1, 0]
    assert User.objects.get(pk=school.asha.pk).deleted_at


def test_an_admin_may_give_a_short_name_and_change_a_number_to_any(api, school):
    admin = api(school.admin)
    made = data(admin.post(PATH, {**NEW, "name": "O", "roleName": "STUDENT"}), 201)
    for mobile in ("+44 20 7946 0001", ""):
        assert data(admin.patch(f"{PATH}/{made['_id']}", {"name": "U", "mobile": mobile}))["mobile"] == mobile


def test_of_a_shared_account_an_admin_has_the_membership_only(api, school, outside):
    memberships.add_member(school.institution, outside.teacher, MemberRole.STUDENT, actor=SYSTEM)
    admin, path = api(school.admin), f"{PATH}/{outside.teacher.uuid}"
    assert data(admin.get(path))["role"]["name"] == "STUDENT"
    assert refusal(admin.patch(path, {"email": "mine@example.org"})) == NOT_YOURS
    data(admin.put(f"{path}/status", {"status": "SUSPENDED"}), message="Status updated to INACTIVE")
    assert data(api(outside.admin).get(path))["status"] == "ACTIVE"
    data(admin.delete(path))
    assert refusal(admin.get(path)) == MISSING
    assert column(api(outside.teacher), "/api/batches/teacher", "batchName") == ["Foreign batch"]


def test_a_new_role_signs_out_and_frees_the_seat(api, school):
    admin, asha, path = api(school.admin), api(school.asha), f"{PATH}/{school.asha.uuid}/role"
    for body in ({}, {"roleId": "ADMIN", "roleName": "TEACHER"}, {"roleName": "PLATFORM_ADMIN"}):
        assert refusal(admin.put(path, body)) == INVALID
    changed = data(admin.put(path, {"roleId": "TEACHER"}), message="Role updated to TEACHER. User must re-login.")
    assert refusal(asha.get("/api/auth/me")) == SIGNED_OUT
    assert sign_in(api, school.asha.email).json()["user"]["permissions"] == changed["permissions"]
    assert not school.asha.seats.open().exists()


@pytest.mark.parametrize("was", [Role.PLATFORM_ADMIN, Role.TEACHER, Role.STUDENT])
@pytest.mark.parametrize("role", ["ADMIN", "TEACHER", "STUDENT", "GUEST"])
def test_a_platform_admin_gives_a_role_at_home_to_someone_in_no_institution(api, root, home, was, role):
    user = make_user(role=was)
    data(api(root).put(f"{PATH}/{user.uuid}/role", {"roleName": role}))
    assert sign_in(api, user.email).json()["user"]["role"] == role
    user.refresh_from_db()
    stays_on_top = (was, role) == (Role.PLATFORM_ADMIN, "ADMIN")
    assert (user.memberships.get().institution, user.is_platform_admin) == (home, stays_on_top)


def test_the_last_platform_admin_stays(api, root, home):
    client, path = api(root), f"{PATH}/{root.uuid}"
    assert step_down(client, path) == [INVALID] * 3
    assert (data(client.get(path))["role"]["name"], root.memberships.count()) == ("ADMIN", 0)


@pytest.mark.parametrize("owns_account", [True, False])
def test_an_institutions_admin_cannot_lock_themselves_out(api, school, owns_account):
    school.admin.memberships.update(owns_account=owns_account)
    client, path = api(school.admin), f"{PATH}/{school.admin.uuid}"
    assert step_down(client, path) == [INVALID] * 3
    data(client.put(f"{path}/role", {"roleName": "ADMIN"}))
    unchanged = data(client.put(f"{path}/status", {"status": "ACTIVE"}))
    assert (unchanged["role"]["name"], unchanged["status"]) == ("ADMIN", "ACTIVE")


@pytest.mark.parametrize("route", ["approve", "role"])
def test_an_approved_guest_gets_in_through_every_interface(api, root, home, route):
    path = f"{PATH}/{api().post('/api/auth/register', NEW).json()['user']['id']}"
    if route == "approve":
        approved = data(api(root).post(f"{path}/approve"), message="Guest approved and upgraded to STUDENT")
        assert (approved["user"]["role"]["name"], approved["enrollment"]) == ("STUDENT", None)
    else:
        data(api(root).put(f"{path}/role", {"roleName": "STUDENT"}))
    assert api().post("/auth/login", {"email": NEW["email"], "password": PASSWORD}).status_code == 200
    assert refusal(api(root).post(f"{path}/approve")) == INVALID


def test_a_guest_is_approved_into_a_batch(api, school):
    guest = data(api(school.admin).post(PATH, {**NEW, "roleName": "GUEST"}), 201)["_id"]
    seat = data(api(school.admin).post(f"{PATH}/{guest}/approve", {"batchId": str(school.morning.pk)}))["enrollment"]
    assert (seat["student"], seat["batch"]) == (guest, str(school.morning.pk))
    student = api(token=sign_in(api, NEW["email"]).json()["token"])
    assert column(student, "/api/batches/my", "batchName") == ["Morning"]
