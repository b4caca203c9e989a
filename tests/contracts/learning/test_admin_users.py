from uuid import uuid4

import pytest
from django.utils import timezone

from accounts.models import Role
from institutions.models import MemberRole
from tests.support.factories import make_institution, make_member, make_user


def test_listing_searching_and_paging(api, root):
    admin = api(root)
    make_user("Gone", deleted_at=timezone.now())
    member = make_member(make_institution(), name="Élodie Яковлева", email="elodie@example.org")
    make_user("Newest", verified=False)
    listed = admin.get("/admin/users", {"limit": 2}).json()
    assert listed["pagination"] == {"page": 1, "limit": 2, "total": 3, "totalPages": 2}
    facts = [(row["name"], bool(row["emailVerified"]), row["_count"]["organizationMembers"]) for row in listed["users"]]
    assert facts == [("Newest", False, 0), (member.name, True, 1)]
    assert [row["role"] for row in admin.get("/admin/users?limit=2&page=2").json()["users"]] == ["PLATFORM_ADMIN"]
    assert admin.get("/admin/users?limit=101").json()["pagination"]["limit"] == 100
    for search in ("éLODIE", "ЯКОВ", "ELODIE@"):
        assert [row["id"] for row in admin.get("/admin/users", {"search": search}).json()["users"]] == [
            str(member.uuid)
        ]


@pytest.mark.parametrize("role", ["PLATFORM_ADMIN", "INSTITUTION_ADMIN", "INSTRUCTOR"])
def test_a_new_role_signs_the_user_out(api, root, student, role):
    theirs = api(student)
    reply = api(root).patch(f"/admin/users/{student.uuid}", {"role": role})
    user = {"id": str(student.uuid), "name": student.name, "email": student.email, "role": role, "isActive": True}
    assert reply.json() == {"user": user}
    assert theirs.get("/user/enrollments").status_code == 401


def test_switching_off_and_on(api, root, student):
    theirs, path = api(student), f"/admin/users/{student.uuid}"
    assert api(root).patch(path, {"isActive": False}).json()["user"]["isActive"] is False
    assert theirs.get("/user/enrollments").status_code == 403
    assert api(root).patch(path, {"isActive": True}).json()["user"]["isActive"] is True


@pytest.mark.parametrize(
    ("body", "status"),
    [({"role": "STUDENT"}, 409), ({"isActive": False}, 409), ({"role": "OWNER"}, 400), ({"isActive": 0}, 400)],
)
def test_the_last_admin_stays_and_bad_values_change_nothing(api, root, body, status):
    assert api(root).patch(f"/admin/users/{root.uuid}", body).status_code == status
    root.refresh_from_db()
    assert (root.role, root.is_active) == (Role.PLATFORM_ADMIN, True)


def test_unknown_users_and_other_callers(api, root, student):
    assert api(root).patch(f"/admin/users/{uuid4()}", {}).json() == {"error": "User not found"}
    for client in (api(student), api(make_member(make_institution(), MemberRole.ADMIN))):
        assert client.get("/admin/users").status_code == 403
        assert client.patch(f"/admin/users/{student.uuid}", {"role": "PLATFORM_ADMIN"}).status_code == 403
