import pytest

from accounts.models import Role, Status, User
from institutions.models import MemberRole
from tests.support.accounts import NEW_PASSWORD, is_signed_in, sign_in
from tests.support.factories import make_institution, make_member, make_user

PEOPLE = "/staff/accounts/user/"
NEW = {"name": "Amina Noor", "email": "Amina@Example.org", "role": Role.TEACHER}


@pytest.fixture
def staff(pages, root):
    return pages(root)


def edit(staff, user, **changes):
    values = {"name": user.name, "email": user.email, "role": user.role, "status": user.status, **changes}
    reply = staff.post(f"{PEOPLE}{user.pk}/change/", values)
    user.refresh_from_db()
    return reply


def act(staff, action, *users):
    return staff.post(PEOPLE, {"action": action, "_selected_action": [user.pk for user in users]}, follow=True)


def test_only_platform_admins_come_in(pages, student):
    browser = pages(make_member(make_institution(), MemberRole.ADMIN))
    for path in ("", "add/", f"{student.pk}/change/", f"{student.pk}/delete/"):
        assert browser.get(PEOPLE + path).status_code == 403


@pytest.mark.parametrize("path", ["account/emailaddress", "socialaccount/socialaccount", "socialaccount/socialapp"])
def test_allauths_tables_cannot_be_edited(staff, path):
    assert staff.get(f"/staff/{path}/").status_code == 404


@pytest.mark.parametrize("query", ["q=ÉMILE", "q=north-000123", "verified=no", "role__exact=teacher"])
def test_searching_and_filtering(staff, student, query):
    wanted = make_user("Émile", card_id="NORTH-000123", verified=False, role=Role.TEACHER)
    assert list(staff.get(f"{PEOPLE}?{query}").context["cl"].result_list) == [wanted]


def test_the_list_has_a_query_budget(staff, django_assert_max_num_queries):
    for _ in range(20):
        make_user()
    with django_assert_max_num_queries(8):
        assert staff.get(PEOPLE).status_code == 200


def test_a_hash_is_never_shown_or_searched(staff, student):
    for path in ("", f"{student.pk}/change/", f"{student.pk}/delete/", f"{student.pk}/history/"):
        page = staff.get(PEOPLE + path)
        assert (page.status_code, student.password[-20:] in page.text) == (200, False)
    for lookup in ("password__startswith", "earlier_passwords__icontains"):
        assert staff.get(f"{PEOPLE}?{lookup}=md5").status_code == 400


def test_someone_added_with_a_password_signs_in_at_once(staff, pages, mailbox):
    staff.post(f"{PEOPLE}add/", {**NEW, "first_password": NEW_PASSWORD, "must_change_password": "on"})
    browser = pages()
    sign_in(browser, "amina@example.org", NEW_PASSWORD)
    assert browser.get("/account/").url == "/account/password/"
    assert mailbox.all() == []


def test_someone_added_without_a_password_is_invited(staff, pages, mailbox):
    staff.post(f"{PEOPLE}add/", NEW)
    browser, link = pages(), mailbox.link("amina@example.org")
    assert "Choose your password" in browser.get(link).text
    browser.post(link, {"password": NEW_PASSWORD})
    sign_in(browser, "amina@example.org", NEW_PASSWORD)
    assert is_signed_in(browser)
    assert User.objects.get(role=Role.TEACHER).is_verified


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"email": "TAKEN@example.org"}, "email"),
        ({"email": ""}, "email"),
        ({"email": "", "username": "amina"}, "email"),
        ({"username": "north-000123"}, "username"),
        ({"first_password": "password123"}, "first_password"),
        ({"first_password": "k9-x" * 33}, "first_password"),
    ],
)
def test_a_refused_addition_shows_on_the_form(staff, change, field):
    make_user(email="taken@example.org")
    assert list(staff.post(f"{PEOPLE}add/", {**NEW, **change}).context["adminform"].form.errors) == [field]
    assert User.objects.count() == 2


def test_a_new_address_is_unverified_until_an_admin_vouches_for_it(staff, pages, student):
    edit(staff, student, email="New@Example.org", name="New Name")
    assert (student.email, student.name, student.is_verified) == ("new@example.org", "New Name", False)
    assert "not confirmed yet" in pages(student).get("/account/").text
    assert "Addresses verified: 1" in act(staff, "verify_addresses", student).text
    student.refresh_from_db()
    assert student.is_verified


@pytest.mark.parametrize("change", [{"role": Role.TEACHER}, {"status": Status.SUSPENDED}])
def test_a_new_role_or_status_signs_the_person_out(staff, pages, student, change):
    browser = pages(student)
    edit(staff, student, **change)
    assert User.objects.filter(pk=student.pk, **change).exists()
    assert not is_signed_in(browser)


def test_a_refused_edit_changes_nothing(staff, root):
    assert "last platform admin" in edit(staff, root, name="Changed", role=Role.STUDENT).text
    assert (root.name, root.is_platform_admin) == ("Platform Admin", True)


def test_sending_reset_links_reports_who_got_none(staff, student, mailbox):
    page = act(staff, "send_reset_links", student, make_user(email=None, username="ward"))
    assert "Reset links queued: 1" in page.text
    assert "has no email address" in page.text
    assert mailbox.token(student.email) not in page.text


def test_signing_someone_out_everywhere(staff, pages, student):
    browser = pages(student)
    act(staff, "sign_out_everywhere", student)
    assert (is_signed_in(browser), is_signed_in(staff)) == (False, True)


def test_deleting_keeps_the_row_and_ends_memberships(staff, root):
    member = make_member(make_institution())
    staff.post(f"{PEOPLE}{member.pk}/delete/", {"post": "yes"})
    member.refresh_from_db()
    assert member.deleted_at
    assert not member.memberships.current().exists()
    assert list(staff.get(PEOPLE).context["cl"].result_list) == [root]
    assert "last platform admin" in staff.post(f"{PEOPLE}{root.pk}/delete/", {"post": "yes"}, follow=True).text
