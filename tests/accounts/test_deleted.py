"""A deleted account's address can be used again, and a platform admin can restore the account."""

import pytest

from accounts.models import User
from core.errors import Conflict
from courses.access import enrollment
from institutions.members import invitations, people
from institutions.models import MemberRole
from institutions.students import enrolling
from privacy import erasure
from tests.support import PASSWORD
from tests.support.accounts import NEW_PASSWORD, is_signed_in, sign_in
from tests.support.factories import make_course, make_member
from tests.support.rosters import refusals, ward_row

ADDRESS, PEOPLE = "gone@north.example", "/staff/accounts/user/"
NEW = {"name": "New Owner", "email": ADDRESS, "password": NEW_PASSWORD}
SIGN_UPS = {
    "/auth/register": NEW,
    "/api/v1/auth/register": {**NEW, "password_confirmation": NEW_PASSWORD},
    "/api/auth/register": {**NEW, "mobile": "9876543210"},
}


@pytest.fixture
def gone(office, root):
    user = make_member(office.institution, name="Old Owner", email=ADDRESS, phone="555 0100")
    enrollment.grant_days(user, make_course(), None, actor=root)
    people.delete_account(user, actor=root)
    return user


def successor(gone):
    """The account that now has the address. It has nothing of the deleted one's."""
    user = User.objects.get(email=ADDRESS)
    gone.refresh_from_db()
    assert (user != gone, user.deleted_at, user.phone != gone.phone) == (True, None, True)
    assert not user.enrollments.filter(ground="own").exists()
    assert (gone.email, gone.deleted_at is not None, gone.enrollments.filter(ground="own").count()) == (None, True, 1)
    return user


def restore(browser, user):
    return browser.post(f"{PEOPLE}?q=old", {"action": "restore", "_selected_action": user.pk}, follow=True).text


def test_signing_up_on_the_page_mails_a_link_to_a_new_account(gone, pages, mailbox):
    browser = pages()
    browser.post("/sign-up", NEW)
    browser.get(mailbox.link(ADDRESS))
    sign_in(browser, ADDRESS, NEW_PASSWORD)
    assert is_signed_in(browser)
    assert not successor(gone).memberships.exists()


@pytest.mark.parametrize("path", SIGN_UPS)
def test_each_contract_signs_the_address_up(gone, home, api, mailbox, path):
    assert api().post(path, SIGN_UPS[path]).status_code in (200, 201)
    assert (successor(gone).name, len(mailbox.to(ADDRESS))) == ("New Owner", 1)


def test_a_refused_sign_up_leaves_the_address_where_it_was(gone, api):
    assert api().post("/auth/register", {**NEW, "password": "x"}).status_code == 400
    assert User.objects.get(email=ADDRESS) == gone


@pytest.mark.parametrize("role", [MemberRole.STUDENT, MemberRole.TEACHER, MemberRole.ADMIN])
def test_an_institution_invites_the_address(gone, office, mailbox, role):
    invitations.take_in(office.institution, role, actor=office.admin, email=ADDRESS, name="New Owner")
    assert (successor(gone).memberships.get().role, len(mailbox.to(ADDRESS))) == (role, 1)


def test_a_platform_admin_adds_the_address(gone, root, pages, mailbox):
    pages(root).post(f"{PEOPLE}add/", {"name": "New Owner", "email": ADDRESS, "role": "student"})
    assert (successor(gone).name, len(mailbox.to(ADDRESS))) == ("New Owner", 1)


def test_a_platform_admin_appoints_the_address(gone, office, root, api):
    assert api(root).post(f"/admin/organizations/{office.institution.pk}/admins", NEW).status_code == 201
    assert successor(gone).memberships.admins().exists()


def test_the_office_makes_a_student_with_the_address(gone, office):
    enrolling.add_students(office.institution, [enrolling.NewStudent("New Owner", email=ADDRESS)], actor=office.admin)
    assert successor(gone).name == "New Owner"


@pytest.mark.parametrize("whose", ["email", "guardian"])
def test_a_ward_import_uses_the_address(gone, office, whose):
    assert refusals(office.wards(ward_row(**{whose: ADDRESS}))) == {}
    assert successor(gone).name == {"email": "Mina Example", "guardian": "Noor Example"}[whose]


def test_a_platform_admin_finds_and_restores_the_account(gone, root, pages):
    staff = pages(root)
    assert gone not in staff.get(PEOPLE).context["cl"].result_list
    for query in ({"q": ADDRESS}, {"deleted": "yes"}):
        assert list(staff.get(PEOPLE, query).context["cl"].result_list) == [gone]
    picker = staff.get("/staff/autocomplete/?app_label=courses&model_name=accesspass&field_name=user").text
    assert (root.name in picker, gone.name in picker) == (True, False)
    assert staff.get(f"{PEOPLE}{gone.pk}/change/").status_code == 200
    assert staff.post(f"{PEOPLE}{gone.pk}/change/", {"name": "Renamed"}).status_code == 403
    assert "Restored: 1" in restore(staff, gone)
    assert "not deleted" in restore(staff, gone)
    sign_in(browser := pages(), ADDRESS, PASSWORD)
    assert is_signed_in(browser)
    assert not gone.memberships.current().exists()


def test_an_account_whose_address_has_gone_comes_back_without_it(gone, root, pages):
    pages().post("/sign-up", NEW)
    assert "has gone to a new account" in restore(pages(root), gone)
    assert (User.objects.existing().get(pk=gone.pk).email, User.objects.get(email=ADDRESS).name) == (None, "New Owner")


def test_an_erased_person_is_neither_listed_nor_restored(gone, root, pages):
    erasure.erase(erasure.ask(gone, actor=root), actor=root)
    assert list(pages(root).get(PEOPLE, {"deleted": "yes"}).context["cl"].result_list) == []
    with pytest.raises(Conflict):
        people.restore_account(gone, actor=root)
