import pytest

from accounts.models import Reach, Role, Status
from courses.models import Enrollment
from institutions import batches
from institutions.models import Institution, StudentRecord
from tests.support.factories import PASSWORD, make_course, make_member, make_user

ORGS = "/admin/organizations"
NEW = {"name": "Alder College", "slug": "new-one", "emailDomains": [" @New.Example.org", "new.example.org"]}


def sign_in(api, email, password=PASSWORD):
    return api().post("/auth/login", {"email": email, "password": password}).status_code


def add_admin(client, college, email, **more):
    return client.post(f"{ORGS}/{college.institution.pk}/admins", {"name": "New Admin", "email": email, **more})


def test_create_and_change(api, root):
    client = api(root)
    made = client.post(ORGS, {**NEW, "contractStart": "2026-01-01T00:00:00Z"}).json()["organization"]
    assert (made["emailDomains"], made["contractStart"]) == (["new.example.org"], "2026-01-01T00:00:00.000Z")
    assert client.post(ORGS, NEW).status_code == 409
    client.post(ORGS, {**NEW, "slug": "other"})
    assert sorted(Institution.objects.values_list("code", "plan")) == [("AC", "catalogue"), ("AC2", "catalogue")]

    changes = {"emailDomains": ["b.example.org"], "contractStart": None, "isActive": False}
    changed = client.patch(f"{ORGS}/{made['id']}", changes).json()["organization"]
    assert changed.items() >= {**changes, "name": "Alder College"}.items()
    assert client.patch(f"{ORGS}/{made['id']}", {"slug": "other"}).status_code == 409
    assert [found.slug for found in Institution.objects.for_email("A@NEW.example.org")] == ["other"]
    assert not Institution.objects.for_email("a@b.example.org")


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"slug": "Not A Slug"}, "slug"),
        ({"emailDomains": []}, "emailDomains"),
        ({"emailDomains": ["someone@example.org"]}, "emailDomains"),
        ({"contractStart": "2027-01-01T00:00:00Z", "contractEnd": "2026-01-01T00:00:00Z"}, "contractEnd"),
    ],
)
def test_bad_values_name_their_field(api, root, changes, field):
    reply = api(root).post(ORGS, {**NEW, **changes})
    assert (reply.status_code, reply.json()["error"]) == (400, "Invalid input")
    assert list(reply.json()["details"]["fieldErrors"]) == [field]


def test_a_bad_slug_has_the_documented_message(api, root, ours):
    reply = api(root).patch(f"{ORGS}/{ours.institution.pk}", {"slug": "Not A Slug"})
    assert reply.json()["details"]["fieldErrors"] == {"slug": ["Slug must be lowercase alphanumeric with hyphens"]}


def test_counts(api, root, ours, theirs, django_assert_max_num_queries):
    client, path = api(root), f"{ORGS}/{ours.institution.pk}"
    for number in "12":
        StudentRecord.objects.create(institution=ours.institution, email=f"{number}@example.org", enrollment_id=number)
    client.post(f"/institutions/{ours.institution.pk}/courses", {"courseId": make_course().slug})

    with django_assert_max_num_queries(3):
        listed = client.get(ORGS).json()["organizations"]
    assert [row["_count"] for row in listed] == [{"members": 3, "studentRecords": count} for count in (0, 2)]
    detail = client.get(path).json()["organization"]
    assert (detail["_count"]["courseAccess"], [row["name"] for row in detail["batches"]]) == (1, ["Alder batch"])
    assert client.get(f"{ORGS}/nonsense").json() == {"error": "Organization not found"}


def test_only_a_platform_admin_manages_organizations(api, ours):
    client, path = api(ours.admin), f"{ORGS}/{ours.institution.pk}"
    replies = [client.get(ORGS), client.post(ORGS, NEW), client.get(path), client.patch(path, {"name": "Mine"})]
    assert {reply.status_code for reply in [*replies, add_admin(client, ours, "a@example.org")]} == {403}


def test_an_admin_with_a_password_signs_in_and_one_without_is_invited(api, root, ours, mailbox):
    add_admin(api(root), ours, "a@example.org", password=PASSWORD)
    assert add_admin(api(root), ours, "a@example.org", password=PASSWORD).status_code == 201
    add_admin(api(root), ours, "b@example.org")
    assert [sign_in(api, "a@example.org"), sign_in(api, "b@example.org")] == [200, 401]

    api().post("/auth/reset-password", {"token": mailbox.token("b@example.org"), "password": PASSWORD})
    assert sign_in(api, "b@example.org") == 200
    assert ours.institution.memberships.admins().count() == 3


def test_whoever_registered_an_unproven_address_gains_nothing(api, root, ours, mailbox):
    squatter = make_user(verified=False, unverified_reach=Reach.EVERYTHING)
    earlier = api(squatter)
    add_admin(api(root), ours, squatter.email)

    assert [earlier.get("/auth/me").status_code, sign_in(api, squatter.email)] == [401, 401]
    assert mailbox.link(squatter.email).startswith("/account/reset")


def test_an_existing_owner_keeps_their_password_or_is_told(api, root, ours, mailbox):
    student, other = ours.student, make_user()
    add_admin(api(root), ours, student.email)
    add_admin(api(root), ours, other.email, password="set-for-them-1")

    student.refresh_from_db()
    assert (student.role, student.seats.open().count(), sign_in(api, student.email)) == (Role.INSTITUTION_ADMIN, 0, 200)
    assert sign_in(api, other.email, "set-for-them-1") == 200
    assert "has set a new password" in mailbox.to(other.email)[-1].body
    assert add_admin(api(root), ours, root.email, password="set-for-them-1").status_code == 400
    assert add_admin(api(root), ours, make_user(status=Status.SUSPENDED).email).status_code == 409


def test_assigning_enrols_and_unassigning_keeps(api, ours, theirs):
    client, path = api(ours.admin), f"/institutions/{ours.institution.pk}/courses"
    for_all, for_batch, unseated = make_course(), make_course(), make_member(ours.institution)
    to_batch = {"courseId": str(for_batch.pk), "batchId": str(ours.batch.pk)}
    assert [client.post(path, body).status_code for body in ({"courseId": for_all.slug}, to_batch, to_batch)] == [
        201
    ] * 3

    def listed():
        return [[row["course"]["slug"] for row in rows] for rows in client.get(path).json().values()]

    assert listed() == [[for_all.slug], [for_batch.slug]]
    client.delete(f"{path}/{for_batch.slug}")
    client.delete(f"{path}/{for_all.pk}")
    assert listed() == [[], [for_batch.slug]]
    batches.delete_batch(ours.batch, actor=ours.admin)
    assert listed() == [[], []]
    enrolled = {(ours.student.pk, for_all.pk), (ours.student.pk, for_batch.pk), (unseated.pk, for_all.pk)}
    assert set(Enrollment.objects.live().values_list("user", "course")) == enrolled


def test_assignment_refusals(api, root, ours, theirs):
    path, free, paid = f"/institutions/{ours.institution.pk}/courses", make_course(), make_course(price=40)
    cases = [
        (ours.admin, {"courseId": paid.slug}, 403),
        (ours.admin, {"courseId": make_course(is_published=False).slug}, 404),
        (ours.admin, {"courseId": free.slug, "batchId": str(theirs.batch.pk)}, 404),
        (ours.admin, {"courseId": free.slug, "batchId": "nonsense"}, 404),
        (ours.lecturer, {"courseId": free.slug}, 403),
        (theirs.admin, {"courseId": free.slug}, 403),
        (root, {"courseId": paid.slug}, 201),
    ]
    assert [api(user).post(path, body).status_code for user, body, _ in cases] == [status for *_, status in cases]
    outsider = api(theirs.admin)
    assert [outsider.get(path).status_code, outsider.delete(f"{path}/{paid.slug}").status_code] == [403, 403]
