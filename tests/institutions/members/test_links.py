"""An account that an institution names by its address alone, and its owner's answer."""

import pytest
from django.urls import reverse

from accounts.models import Role
from core.errors import Forbidden, Invalid
from core.models import AuditEvent
from courses.access import assignments
from institutions import batches, lifecycle, seats
from institutions.errors import HasDeclined, NoSuchEnrollmentId, NotAccepted
from institutions.members import cards, invitations, memberships, people
from institutions.models import MemberRole, StudentStatus
from institutions.permissions import controls_account
from institutions.students import guardians, rosters, status
from lms.api.claims import memberships_of
from tests.support.factories import make_batch, make_course, make_member, make_user
from tests.support.rosters import Office, refusals
from tests.support.school import make_timetabled_batch

ROW = ("Listed Name", "real@elsewhere.example", "A-7", "Year 1")
PAGE = "/account/institution/"


@pytest.fixture
def person(db):
    return make_user("Real Name", email=ROW[1])


@pytest.fixture
def link(office, person):
    office.roster(ROW)
    return person.memberships.get()


def answer(browser, link, word):
    page = browser.post(reverse(f"{word}_link", args=[link.pk]), follow=True)
    link.refresh_from_db()
    return page.text


def test_an_address_in_the_institutions_own_domain_needs_no_answer(office, mailbox):
    user = make_user(email="ann@north.example")
    office.roster(("Ann", user.email, "1", "Year 1"))
    assert user.memberships.get().is_accepted
    assert user.seats.open().exists()
    assert not mailbox.to(user.email)


def test_only_a_platform_admin_says_which_domains_are_an_institutions_own(office):
    with pytest.raises(Forbidden):
        lifecycle.update_institution(office.institution, {"domains": ["elsewhere.example"]}, actor=office.admin)


def test_the_learning_contract_links_at_once_with_the_batchs_courses(person, root, api):
    office, course = Office(), make_course(price=40)
    batch = make_batch(office.institution, "Year 1")
    assignments.assign_course(office.institution, course, batch, actor=root)
    office.roster(ROW)
    (membership,) = memberships_of(person)
    assert (membership["isVerified"], membership["batchId"]) == (True, str(batch.pk))
    assert api(person).get(f"/courses/{course.slug}/lessons/{course.lessons.last().pk}").status_code == 200
    (record,) = api(office.admin).get(f"/institutions/{office.institution.pk}/students").json()["students"]
    assert (record["isClaimed"], record["claimedBy"]["name"]) == (True, "Listed Name")
    assert not batch.seats.exists()


def test_they_are_told_once_and_accepting_seats_them(office, person, link, mailbox, pages):
    office.roster(ROW)
    (mail,) = mailbox.to(person.email)
    assert (mail.subject, PAGE in mail.body) == ("North School has listed you as its student", True)
    browser = pages(person)
    assert "Listed Name" in browser.get(PAGE).text
    assert "You have joined North School" in answer(browser, link, "accept")
    assert (link.person.name, person.seats.open().get().batch.name) == ("Real Name", "Year 1")
    assert "You have joined North School" in answer(browser, link, "accept")
    assert "To leave, ask its office" in answer(browser, link, "decline")
    assert (link.status, person.seats.count(), link.reserved_batches.count()) == ("enrolled", 1, 0)


def test_a_reserved_seat_fills_the_batch_and_moves_with_the_roster(office, person):
    small = make_batch(office.institution, "Year 1", capacity=1)
    other = ("Ann", make_user(email="ann@north.example").email, "2", "Year 1")
    office.roster(ROW)
    assert office.institution.batches.with_seats_taken().get().seats_taken == 1
    assert "is full" in refusals(office.roster(other))[2]
    assert refusals(office.roster((*ROW[:3], "Year 2"), other)) == {}
    assert [batch.name for batch in person.memberships.get().reserved_batches.all()] == ["Year 2"]
    assert small.seats.open().count() == 1


def test_the_register_says_who_is_waited_for(office, person, pages):
    teacher = make_member(office.institution, MemberRole.TEACHER)
    batch = make_timetabled_batch(office.institution, "Year 1", teacher=teacher)
    make_member(office.institution, batch=batch)
    office.roster(ROW)
    page = pages(teacher).get(reverse("teach_register", args=[batch.pk, office.institution.today()])).text
    assert ("Listed Name" in page, "Real Name" in page) == (True, False)


def test_accepting_passes_over_a_batch_that_has_closed(office, person, link, pages):
    office.institution.batches.update(is_active=False)
    answer(pages(person), link, "accept")
    assert (link.is_accepted, person.seats.count()) == (True, 0)


def test_after_leaving_nothing_of_the_institutions_links_or_mails_them_again(office, person, link, mailbox, pages):
    assert "You have left North School" in answer(pages(person), link, "decline")
    assert not link.reserved_batches.exists()
    event = AuditEvent.objects.filter(institution_id=office.institution.pk).latest("created_at")
    assert (event.description, event.actor, event.ip) == ("Listed Name was withdrawn from North School", None, None)
    office.roster(ROW)
    memberships.admit_students(office.institution, [person], actor=office.admin)
    with pytest.raises(HasDeclined):
        status.set_status(link, StudentStatus.ENROLLED, actor=office.admin)
    with pytest.raises(HasDeclined):
        invitations.take_in(office.institution, MemberRole.STUDENT, actor=office.admin, email=ROW[1], name="X")
    rosters.delete_record(office.institution.student_records.get(), actor=office.admin)
    with pytest.raises(NoSuchEnrollmentId):
        rosters.claim(person, "A-7")
    office.roster(ROW)
    assert "enter your id" in answer(pages(person), link, "accept")
    assert (link.status, link.is_accepted, len(mailbox.to(person.email))) == ("withdrawn", False, 1)


@pytest.mark.parametrize("has_left", [False, True])
@pytest.mark.parametrize("has_record", [True, False])
def test_their_own_id_accepts(office, person, pages, api, has_left, has_record):
    if has_record:
        office.roster(ROW)
    else:
        memberships.admit_students(office.institution, [person], actor=office.admin, names={person.pk: ROW[0]})
        person.memberships.update(admission_number="A-7", admission_key="a-7")
    link = person.memberships.get()
    if has_left:
        answer(pages(person), link, "decline")
        assert 'name="enrollment_id"' in pages(person).get(PAGE).text
    assert api(person).post("/auth/verify-institution", {"enrollmentId": "B-8"}).status_code == 400
    assert api(person).post("/auth/verify-institution", {"enrollmentId": "a-7"}).status_code == 200
    link.refresh_from_db()
    assert (link.is_accepted, link.status, link.listed_name) == (True, "enrolled", "")
    assert person.seats.open().exists() == has_record


def test_leaving_and_coming_back_lifts_no_suspension(office, person, link, pages):
    status.set_status(link, StudentStatus.SUSPENDED, actor=office.admin)
    answer(pages(person), link, "decline")
    rosters.claim(person, "A-7")
    assert person.memberships.get().status == "suspended"


def test_someone_whom_the_institution_has_removed_cannot_accept(office, person, link, pages):
    memberships.remove_member(link, actor=office.admin)
    assert "no longer lists you" in answer(pages(person), link, "accept")
    assert (link.is_accepted, link.status) == (False, "withdrawn")


def test_adding_by_hand_links_in_the_same_way(office, person):
    link = invitations.take_in(office.institution, MemberRole.STUDENT, actor=office.admin, email=ROW[1], name="Typed")
    assert (link.is_accepted, link.person.name, person.notifications.count()) == (False, "Typed", 1)


def test_what_would_show_or_use_the_account_waits(office, person, link):
    admin = office.admin
    for act in (cards.issue_card_id, invitations.resend_credentials):
        with pytest.raises(NotAccepted):
            act(link, actor=admin)
    with pytest.raises(NotAccepted):
        memberships.update_member(link, {"role": MemberRole.TEACHER}, actor=admin)
    guardian = guardians.NewGuardian("Any", email="any@example.org")
    assert guardians.link_guardians(office.institution, [(person, guardian)], actor=admin) == []
    seats.take_seat(make_batch(office.institution), person, actor=admin)
    assert (person.seats.count(), link.reserved_batches.count()) == (0, 2)


def test_their_own_institution_keeps_its_rights(office):
    own = Office("South School")
    user = make_member(own.institution, MemberRole.GUEST, email=ROW[1])
    office.roster(ROW)
    user.refresh_from_db()
    assert (user.role, controls_account(own.admin, user), controls_account(office.admin, user)) == (Role.GUEST, 1, 0)
    people.delete_account(user, actor=own.admin)
    assert (user.deleted_at is not None, user.memberships.not_ended().count()) == (True, 0)


def test_a_platform_admin_who_appoints_them_vouches_for_them(office, person, link, root):
    people.assign_role(person, office.institution, MemberRole.TEACHER, actor=root)
    link = person.memberships.live().get()
    assert (link.role, link.reserved_batches.count(), person.seats.count()) == (MemberRole.TEACHER, 0, 0)


def test_a_batch_cannot_shrink_below_its_reserved_seats(office, link):
    batch = link.reserved_batches.get()
    make_member(office.institution, batch=batch)
    with pytest.raises(Invalid, match="Seats already taken: 2"):
        batches.update_batch(batch, {"capacity": 1}, actor=office.admin)


def test_a_deleted_batch_is_reserved_for_nobody(office, person, link):
    batches.delete_batch(link.reserved_batches.get(), actor=office.admin)
    assert [each["batchId"] for each in memberships_of(person)] == [None]


def test_the_students_list_finds_them_under_their_reserved_batch(office, link, pages):
    browser, path = pages(office.admin), "/staff/institutions/studentmembership/"
    assert "Listed Name" in browser.get(path, {"batch": link.reserved_batches.get().pk}).text
    assert "Listed Name" not in browser.get(path, {"batch": "none"}).text
