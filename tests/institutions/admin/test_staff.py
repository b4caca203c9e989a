import re

import pytest

from accounts.models import User
from core.models import AuditEvent
from institutions.members import memberships
from institutions.models import Duty, MemberRole
from tests.support import PASSWORD
from tests.support.factories import make_clerk, make_institution, make_member, make_user

STAFF, DUES = "/staff/institutions/staffmembership/", "/staff/payments/due/"


@pytest.fixture
def school(db):
    return make_institution(is_school=True)


@pytest.fixture
def head(school):
    return make_member(school, MemberRole.ADMIN)


def edit(browser, user, page=STAFF, **values):
    member = user.memberships.get()
    form = {"name": user.name, "email": user.email, "role": member.role, **values}
    return browser.post(f"{page}{member.pk}/change/", form, follow=True)


def sign_in(pages, user):
    return pages().post("/sign-in", {"login": user.email, "password": PASSWORD}).url


def test_a_new_accountant_goes_from_the_invitation_to_admin(pages, school, head, mailbox):
    form = {"institution": school.pk, "name": "Ada Ledger", "email": "ada@example.org", "role": "office"}
    assert pages(head).post(f"{STAFF}add/", form | {"manages_money": "on"}).status_code == 302
    text, browser = mailbox.to("ada@example.org")[-1].body, pages()
    password = re.search(r"First password: (\S+)", text)[1]
    browser.get(re.search(r"/api/auth/verify-email\S+", text)[0], follow=True)
    browser.post("/sign-in", {"login": "ada@example.org", "password": password})
    change = {"current_password": password, "password": "cedar-Harbour-71", "password_again": "cedar-Harbour-71"}
    assert browser.post("/account/password/", change).url == "/staff/"
    assert (browser.get(DUES).status_code, browser.get(STAFF).status_code) == (200, 403)
    assert "Office staff" in pages(head).get(STAFF).text


def test_a_duty_is_audited_and_holds_from_the_next_request(pages, school, head):
    teacher = make_member(school, MemberRole.TEACHER)
    browser = pages(teacher)
    assert 'href="/staff/"' not in browser.get("/dashboard/").text
    edit(pages(head), teacher, manages_money="on")
    assert (browser.get(DUES).status_code, 'href="/staff/"' in browser.get("/dashboard/").text) == (200, True)
    event = AuditEvent.objects.get(description__startswith="The duties of")
    assert (event.actor, event.severity, event.after) == (head, "CRITICAL", {"manages_money": True})
    edit(pages(head), teacher)
    assert browser.get(DUES, follow=True).status_code == 403


def test_every_duty_together_gives_no_say_over_staff(pages, school):
    clerk, teacher = make_clerk(school, *Duty), make_member(school, MemberRole.TEACHER)
    assert edit(pages(clerk), teacher, manages_money="on").status_code == 403
    student = make_member(school)
    edit(pages(clerk), student, "/staff/institutions/studentmembership/", role="admin", manages_money="on")
    assert (teacher.memberships.get().duties, student.memberships.get().role) == ([], "student")


def test_a_duty_does_not_come_back_with_a_later_role(school, head):
    member = make_clerk(school, Duty.MONEY).memberships.get()
    for role in (MemberRole.STUDENT, MemberRole.TEACHER):
        memberships.update_member(member, {"role": role}, actor=head)
    assert school.memberships.get(pk=member.pk).duties == []


@pytest.mark.parametrize(
    ("page", "old", "new", "shown_on"),
    [
        ("staff", "teacher", "office", "staff"),
        ("teacher", "teacher", "admin", "staff"),
        ("admin", "admin", "teacher", "staff"),
        ("teacher", "teacher", "student", "student"),
        ("student", "student", "office", "staff"),
    ],
)
def test_save_and_continue_follows_a_change_of_role(pages, school, head, page, old, new, shown_on):
    user = make_member(school, MemberRole(old))
    reply = edit(pages(head), user, f"/staff/institutions/{page}membership/", role=new, _continue="1")
    member = user.memberships.get()
    assert (member.role, reply.status_code) == (new, 200)
    assert reply.request["PATH_INFO"] == f"/staff/institutions/{shown_on}membership/{member.pk}/change/"


def test_an_address_that_is_taken_is_refused_with_advice_for_staff(pages, school, head):
    form = {"institution": school.pk, "name": "Ada", "email": make_user().email, "role": "office"}
    assert "ask a platform admin" in pages(head).post(f"{STAFF}add/", form).text


def test_the_office_lands_in_admin_and_a_teacher_on_the_dashboard(pages, school, head, root):
    people = [root, head, make_clerk(school, Duty.STUDENTS), make_clerk(school)]
    people.append(make_clerk(school, Duty.MONEY, role=MemberRole.TEACHER))
    assert [sign_in(pages, user) for user in people] == ["/staff/"] * 3 + ["/dashboard/"] * 2


def test_a_second_factor_is_required_of_all_who_open_admin(pages, school, settings):
    people = [make_clerk(school, Duty.MONEY, role=role) for role in (MemberRole.OFFICE, MemberRole.TEACHER)]
    browsers = [pages(user) for user in (*people, make_member(school, MemberRole.TEACHER))]
    settings.REQUIRE_ADMIN_TWO_FACTOR = True
    assert [each.get("/dashboard/").get("Location") for each in browsers] == ["/account/two-factor/"] * 2 + [None]


def test_the_contracts_word_office_staff_with_values_that_they_had(api, school, head):
    clerk = make_clerk(school, *Duty)
    assert api(clerk).get("/api/auth/me").json()["data"]["role"]["name"] == "GUEST"
    assert "OFFICE" not in api(head).get("/api/admin/users").text.upper().replace(clerk.name.upper(), "")
    assert api(head).put(f"/api/admin/users/{clerk.uuid}/role", {"roleName": "OFFICE"}).status_code == 400
    assert api(clerk).get("/api/admin/users").status_code == 403
    assert User.objects.get(pk=clerk.pk).role == "office"
