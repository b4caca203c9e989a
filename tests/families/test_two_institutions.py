"""A student who brought their own account to two institutions, each of which names the same guardian."""

import pytest
from django.urls import reverse

from core.actors import SYSTEM
from core.mail import Mail
from courses.models import Enrollment, Ground
from institutions.members import memberships
from institutions.models import MemberRole, StudentStatus
from institutions.students import guardians
from institutions.students.status import set_status
from institutions.students.telling import guardians_of
from notifications.sending import Direct, send_directly
from tests.support.factories import make_batch, make_course, make_member, make_user
from tests.support.payments import make_fee
from tests.support.rosters import GUARDIAN, Office, refusals, ward_row

MOTHER = {"first_name": "Noor", "last_name": "Example", "email": GUARDIAN}


@pytest.fixture
def mother(db):
    return make_user("Noor Example", email=GUARDIAN)


@pytest.fixture
def mina(db):
    return make_user("Mina Example", email="mina@example.org")


def join(user, name):
    office = Office(name)
    office.student = memberships.add_member(office.institution, user, MemberRole.STUDENT, actor=SYSTEM)
    return office


@pytest.fixture
def north(mina, mother):
    office = join(mina, "North School")
    office.link = guardians.add_guardian(office.student, {**MOTHER, "phone": "+1 202 555 0101"}, actor=office.admin)
    return office


@pytest.fixture
def music(mina, north):
    return join(mina, "Music School")


def bill(office, name):
    batch = make_batch(office.institution)
    batch.seats.create(student=office.student.user, started_on=office.institution.today())
    make_fee(batch, name=name)


def test_the_guardian_sees_each_institutions_fees_apart(north, music, mina, mother, pages):
    link = guardians.add_guardian(music.student, MOTHER, actor=music.admin)
    bill(north, "Tuition")
    bill(music, "Violin")
    browser = pages(mother)
    first, second = (reverse("family_fees", args=[each]) for each in (mina.uuid, link.pk))
    home = browser.get("/family/")
    assert [[due.fee.name for due in card["dues"]] for card in home.context["wards"]] == [["Tuition"], ["Violin"]]
    assert [home.text.count(address) for address in (first, second)] == [1, 1]
    for address, other, shown, hidden in ((first, second, "Tuition", "Violin"), (second, first, "Violin", "Tuition")):
        page = browser.get(address).text
        assert (shown in page, hidden in page, other in page) == (True, False, True)
    assert pages(make_user()).get(second).status_code == 404


def test_the_childs_own_address_opens_the_institution_that_they_attend(north, music, mina, mother, pages):
    guardians.add_guardian(music.student, MOTHER, actor=music.admin)
    set_status(north.student, StudentStatus.TRANSFERRED, actor=north.admin)
    page = pages(mother).get(reverse("family_week", args=[mina.uuid]))
    assert page.context["link"].institution == music.institution


def test_the_students_import_names_the_guardian_too(music, mina, mother):
    header = ["Name", "Email", "Mother name", "Mother email"]
    assert refusals(music.students(header, [mina.name, mina.email, mother.name, GUARDIAN])) == {}
    assert music.institution.guardianships.get().guardian == mother


def test_a_ward_file_neither_changes_nor_uses_the_other_institutions_link(north, music, mina):
    assert refusals(music.wards((*ward_row(email=mina.email)[:5], "Nora Other", GUARDIAN))) == {}
    assert north.institution.guardianships.get().name == "Noor Example"
    assert mina.ward_enrollments.get().guardianship.institution == music.institution


def test_removing_one_link_leaves_what_the_other_institution_sent(north, music, mina, mother):
    link = guardians.add_guardian(music.student, MOTHER, actor=music.admin)
    for office in (north, music):
        send_directly(
            [Direct(mother, "News", Mail(GUARDIAN, "News", []), about_id=mina.pk)],
            institution_id=office.institution.pk,
            sender=office.admin,
        )
    guardians.remove_guardian(link, actor=music.admin)
    assert [each.institution for each in mother.notifications.all()] == [north.institution]


@pytest.mark.parametrize(("is_theirs", "has_left", "is_shown"), [(1, 0, True), (0, 0, False), (1, 1, False)])
def test_naming_a_guardian_opens_no_course_that_an_adult_took_alone(mother, pages, is_theirs, has_left, is_shown):
    office = Office()
    user = make_member(office.institution, owns_account=bool(is_theirs))
    Enrollment.objects.create(user=user, course=make_course("Private matters"), ground=Ground.OWN)
    if has_left:
        set_status(user.memberships.get(), StudentStatus.GRADUATED, actor=office.admin)
    guardians.add_guardian(user.memberships.get(), MOTHER, actor=office.admin)
    assert ("Private matters" in pages(mother).get(reverse("family_progress", args=[user.uuid])).text) == is_shown
    assert bool(guardians_of([user], None)) == is_shown
