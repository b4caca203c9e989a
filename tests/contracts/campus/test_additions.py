"""What campus clients use beyond the contract's text."""

import jwt
import pytest

from accounts.models import User
from core.actors import SYSTEM
from core.models import AuditEvent
from institutions.members import memberships
from institutions.models import MemberRole
from tests.contracts.campus.test_members import LECTURER, NEW, STUDENT
from tests.support.campus import log_in

PROFILE = "/api/users/profile"


def user_type(tokens):
    return jwt.decode(tokens["accessToken"], options={"verify_signature": False})["userType"]


@pytest.fixture
def renew(api):
    return lambda tokens: api().post("/api/auth/refresh-token", {"refreshToken": tokens["refreshToken"]}).json()


@pytest.mark.parametrize("kind", ["admin", "lecturer", "student"])
def test_a_token_names_the_user_type_and_so_does_its_successor(api, ours, renew, kind):
    tokens = log_in(api(), getattr(ours, kind).email, kind).json()
    assert [user_type(tokens), user_type(renew(tokens))] == [kind, kind]


def test_someone_with_two_user_types_keeps_the_chosen_one_and_can_claim_no_other(api, ours, theirs, renew):
    memberships.add_member(theirs.institution, ours.lecturer, MemberRole.STUDENT, actor=SYSTEM)
    tokens = log_in(api(), ours.lecturer.email, "student").json()
    assert [user_type(tokens), user_type(tokens := renew(tokens)), user_type(tokens := renew(tokens))] == [
        "student"
    ] * 3
    assert user_type(renew({"refreshToken": tokens["refreshToken"].replace(".student", ".admin")})) == "lecturer"
    assert renew(tokens) == {"error": "Invalid or expired token"}


@pytest.mark.parametrize("sent", [{"title": "Prof"}, {"role": "Prof"}, {"role": "Prof", "title": "Head of Optics"}])
def test_a_lecturer_is_made_with_a_title_or_a_role(api, ours, sent):
    made = api(ours.admin).post("/api/admin/lecturers", {**NEW, **sent}).json()["lecturer"]
    listed = api(ours.admin).get("/api/admin/lecturers").json()["lecturers"][0]
    assert [made["title"], made["role"], listed["title"]] == ["Prof"] * 3


@pytest.mark.parametrize(("sent", "field"), [({}, "role"), ({"title": "Sir"}, "title"), ({"title": None}, "title")])
def test_a_lecturer_needs_one_of_the_titles(api, ours, sent, field):
    reply = api(ours.admin).post("/api/admin/lecturers", {**NEW, **sent})
    assert (reply.status_code, [detail["field"] for detail in reply.json()["details"]]) == (400, [field])


def test_a_lecturer_sees_their_title(api, ours):
    ours.lecturer.memberships.update(honorific="Dr")
    assert log_in(api(), ours.lecturer.email, "lecturer").json()["user"]["title"] == "Dr"
    assert api(ours.lecturer).get(PROFILE).json()["profile"]["title"] == "Dr"


@pytest.mark.parametrize(("kind", "body"), [("students", STUDENT), ("lecturers", LECTURER)])
def test_a_list_says_whose_address_is_verified(api, ours, kind, body):
    api(ours.admin).post(f"/api/admin/{kind}", body)
    assert [row["emailVerified"] for row in api(ours.admin).get(f"/api/admin/{kind}").json()[kind]] == [False, True]


def test_a_profile_takes_a_date_of_birth_and_a_students_year(api, ours):
    client = api(ours.student)

    def saved(**body):
        answered = client.put(PROFILE, body).json()["profile"]
        assert answered == client.get(PROFILE).json()["profile"]
        return answered["dateOfBirth"], answered["year"]

    assert saved(dateOfBirth="2004-02-29", year="Year 3") == saved(phone="5550100") == ("2004-02-29", "Year 3")
    assert saved(dateOfBirth="2004-03-01T00:00:00.000Z") == ("2004-03-01", "Year 3")
    assert saved(dateOfBirth="", year=None) == (None, "")
    assert api(ours.lecturer).put(PROFILE, {"year": "Year 3"}).status_code == 200
    assert ours.membership(ours.lecturer).year == ""


@pytest.mark.parametrize("born", ["2005-02-29", "29/02/2004", "T", 2004, "2999-01-01"])
def test_a_bad_date_of_birth_changes_nothing(api, ours, born):
    reply = api(ours.student).put(PROFILE, {"dateOfBirth": born, "year": "Year 3"})
    assert (reply.status_code, "dateOfBirth" in reply.text, ours.membership(ours.student).year) == (400, True, "")


@pytest.mark.parametrize(("kind", "body"), [("student", STUDENT), ("lecturer", LECTURER)])
def test_an_account_that_is_the_institutions_alone_is_deleted_once(api, ours, kind, body):
    office = api(ours.admin)
    made = office.post(f"/api/admin/{kind}s", body).json()[kind]["id"]
    replies = [office.delete(f"/api/admin/{kind}s/{made}") for _ in range(2)]
    assert [(reply.status_code, reply.json()) for reply in replies] == [
        (200, {"message": f"{kind.title()} deleted successfully"}),
        (404, {"error": f"{kind.title()} not found"}),
    ]
    assert User.objects.get(uuid=made).deleted_at
    assert made not in office.get(f"/api/admin/{kind}s").text
    events = AuditEvent.objects.filter(target_id=made, action__in=["MEMBER_REMOVED", "USER_DELETED"])
    assert sorted(events.values_list("action", flat=True)) == ["MEMBER_REMOVED", "USER_DELETED"]


@pytest.mark.parametrize("tie", ["made elsewhere", "another membership", "a purchase"])
def test_any_other_account_only_leaves_the_institution(api, ours, theirs, tie):
    student, client = ours.student, api(ours.student)
    student.memberships.update(owns_account=tie != "made elsewhere")
    User.objects.filter(pk=student.pk).update(has_purchased=tie == "a purchase")
    if tie == "another membership":
        memberships.add_member(theirs.institution, student, MemberRole.STUDENT, actor=SYSTEM)
    assert [api(ours.admin).delete(f"/api/admin/students/{student.uuid}").status_code for _ in range(2)] == [200, 404]
    assert client.get(PROFILE).json()["profile"]["universityName"] == (
        "Birch College" if tie == "another membership" else None
    )
    assert not student.seats.open().exists()


def test_only_the_institutions_own_people_of_that_kind_are_found(api, ours, theirs):
    strangers = [theirs.student.uuid, ours.lecturer.uuid, ours.admin.uuid, "not-an-id"]
    assert [api(ours.admin).delete(f"/api/admin/students/{each}").status_code for each in strangers] == [404] * 4
    assert api(ours.admin).delete(f"/api/admin/lecturers/{ours.student.uuid}").status_code == 404
    assert not AuditEvent.objects.filter(action="MEMBER_REMOVED").exists()
