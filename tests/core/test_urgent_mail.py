import pytest

from core.models import Job
from institutions.members import invitations
from institutions.models import MemberRole
from tests.support import PASSWORD
from tests.support.factories import make_member
from tests.support.rosters import GUARDIAN, ward_rows


def urgency_of_mail():
    return list(Job.objects.filter(kind__in=["mail", "delivery"]).values_list("is_urgent", flat=True))


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/auth/forgot-password", {}),
        ("/api/auth/forgot-password", {}),
        ("/auth/register", {"name": "Again", "password": PASSWORD, "email": "new@example.org"}),
        ("/api/v1/auth/forgot-password", {}),
    ],
)
def test_a_code_or_link_that_someone_asks_for_is_urgent(api, student, path, body):
    assert api().post(path, {"email": student.email, **body}).status_code < 300
    assert urgency_of_mail() == [True]


def test_a_guardians_link_and_one_invitation_are_urgent_and_an_imports_credentials_are_not(office, pages):
    office.ward()
    office.wards(*ward_rows(2))
    assert urgency_of_mail() == [False] * 3
    Job.objects.filter(kind__in=["mail", "delivery"]).delete()
    pages().post("/family/sign-in", {"email": GUARDIAN})
    invitations.invite_member(office.institution, MemberRole.TEACHER, actor=office.admin, name="T", email="t@x.example")
    assert urgency_of_mail() == [True, True]


@pytest.mark.parametrize("count", [1, 2])
def test_an_admins_action_is_urgent_only_for_one_person(office, root, pages, count):
    members = [make_member(office.institution).memberships.get() for _ in range(count)]
    wards = [office.ward(f"Child {number}") for number in range(count)]
    for path, action, rows in [
        ("accounts/user", "send_reset_links", [member.user for member in members]),
        ("institutions/studentmembership", "resend_credentials", members),
        ("institutions/wardenrollment", "resend_credentials", wards),
    ]:
        Job.objects.filter(kind__in=["mail", "delivery"]).delete()
        chosen = {"action": action, "_selected_action": [row.pk for row in rows], "confirmed": "1"}
        pages(root).post(f"/staff/{path}/", chosen)
        assert urgency_of_mail() == [count == 1] * count, path
