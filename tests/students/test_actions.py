"""What is done from a profile."""

from datetime import timedelta

import pytest

from institutions.models import StudentStatus
from institutions.students.guardians import NewGuardian
from institutions.students.status import set_status
from payments.checkout import record_cash
from scheduling.attendance import roll
from scheduling.models import ClassSession
from tests.students.conftest import FATHER, MOTHER, STUDENTS, page_of
from tests.support.factories import make_batch
from tests.support.forms import Tab
from tests.support.payments import make_fee

GUARDIANS = "/staff/institutions/guardianship/"


def link_of(student, name):
    return student.user.guardian_links.get(first_name=name)


def test_leaving_on_an_earlier_day_and_coming_back(school):
    day = school.institution.today() - timedelta(days=3)
    assert "Choose today or an earlier day" in school.send("status", status="withdrawn", day="2999-01-01").text
    page = school.send("status", status="withdrawn", day=day, note="Moved <b>away</b>").text
    assert ("Moved &lt;b&gt;away" in page, page.count("Status: Withdrawn"), "was withdrawn" in page) == (True, 1, False)
    assert (school.mina.user.seats.get().ended_on, f"since {day.day} {day:%b %Y}" in page) == (day, True)
    assert "their status already" in school.send("status", status="withdrawn", note="Again").text
    assert "is not a student of" in school.send("seats", join=school.batch.pk).text
    assert "Their status is now: Enrolled" in school.send("status", status="enrolled").text


def test_two_people_edit_different_details(school):
    first, second = (Tab(school.office, page_of(school.mina, "edit"), "roll_number") for _ in range(2))
    assert first.send({"roll_number": "9"}).url == page_of(school.mina)
    second.send({"name": "Mina Q Example", "date_of_birth": "2011-03-04"})
    school.mina.refresh_from_db()
    assert (school.mina.roll_number, school.mina.user.name) == ("9", "Mina Q Example")


def test_a_form_from_release_1_0_keeps_the_fields_that_it_lacks(school):
    school.send("change", name="Mina E", email="", phone="", department="Art", year="", role="student")
    school.mina.refresh_from_db()
    assert (school.mina.user.name, school.mina.department, school.mina.admission_number) == ("Mina E", "Art", "A-0041")


def test_only_an_admin_makes_a_student_staff(school):
    school.clerk("receptionist").post(page_of(school.mina, "edit"), {"role": "admin"})
    assert school.institution.memberships.students().count() == 1
    assert school.send("edit", role="teacher", _continue="").status_code == 200
    assert school.institution.memberships.get(pk=school.mina.pk).role == "teacher"


def test_seating_moving_and_an_old_page(school):
    second, third = make_batch(school.institution, "9-B"), make_batch(school.institution, "Guitar")
    held = school.mina.user.seats.open().order_by("batch__name").values_list("batch__name", flat=True)
    school.send("seats", join=second.pk, leave=school.batch.pk)
    assert school.send("seats", join=third.pk, leave=school.batch.pk).context["form"].errors
    assert list(held.all()) == ["9-B"]
    school.send("seats", join=third.pk)
    school.send("seats", leave=second.pk)
    assert list(held.all()) == ["Guitar"]


def test_guardians_are_added_changed_and_removed_from_the_profile(school):
    back, aunt = f"?student={school.mina.pk}", {"first_name": "Ada", "phone": "+12025550144", "relation": "other"}
    replies = [Tab(school.office, f"{GUARDIANS}add/{back}", "first_name").send(aunt)]
    link = link_of(school.mina, "Ada")
    replies.append(Tab(school.office, f"{GUARDIANS}{link.pk}/change/{back}", "first_name").send({"last_name": "Aunt"}))
    assert "Ada Aunt" in school.office.get(page_of(school.mina)).text
    replies.append(school.office.post(f"{GUARDIANS}{link.pk}/delete/{back}", {"post": "yes"}))
    assert {reply.url for reply in replies} == {page_of(school.mina)}
    assert school.mina.user.guardian_links.count() == 2


def test_splitting_and_joining_families(school):
    tariq = school.add("Tariq Example", guardians=[MOTHER, FATHER])
    assert "Has another payer" not in school.office.get(page_of(tariq)).text
    assert "Has another payer" in school.send("payer", tariq, payer=link_of(tariq, "Omar").pk).text

    cousin = school.add("Ravi Namuna", guardians=[NewGuardian("Sita", phone="+12025550155")])
    address, noor = page_of(cousin, "payer") + "?q=mina", link_of(school.mina, "Noor")
    assert school.clerk("accountant").post(address, {"payer": noor.pk}).context["form"].errors
    school.office.post(address, {"payer": noor.pk})
    assert cousin.user.guardian_links.get(is_payer=True).guardian == noor.guardian


def test_a_sign_in_goes_to_a_guardian_and_a_slip_is_printed(school, mailbox):
    mother, father = link_of(school.mina, "Noor"), link_of(school.mina, "Omar")
    school.send("sign-in", way=f"send:{father.pk}")
    assert mailbox.find("omar@example.org", r"(lumtempcode-\S+)")
    assert "Your family page for" in school.send("sign-in", way=f"slip:{mother.pk}").text
    for way in ("own", f"slip:{father.pk}"):
        assert school.send("sign-in", way=way).context["form"].errors
    set_status(school.mina, StudentStatus.WITHDRAWN, actor=school.admin)
    assert "enrolled or on leave" in school.send("sign-in", way=f"send:{father.pk}").text


def test_a_payment_is_taken_whole_or_not_at_all(school):
    books, trip, tuition = (make_fee(school.batch, name=name).dues.get() for name in ("Books", "Trip", "Tuition"))
    record_cash(school.mina.user, books, actor=school.admin)
    assert "Nothing was recorded" in school.send("payment", dues=[books.pk, trip.pk]).text
    assert school.mina.user.payments.count() == 1
    set_status(school.mina, StudentStatus.WITHDRAWN, actor=school.admin)
    assert "Nothing is owed" in school.send("payment", dues=[trip.pk, tuition.pk]).text


def payers(*students):
    return {each.user.guardian_links.get(is_payer=True).guardian_id for each in students}


@pytest.mark.parametrize("change", [{"phone": "+1 202 555 0177"}, {"email": "noor@example.org"}])
def test_correcting_a_guardian_keeps_their_children_in_one_family(school, change):
    brother = school.add("Tariq <i>", guardians=[MOTHER._replace(relation="guardian")])
    stranger = school.add("Lio Other", guardians=[NewGuardian("Karl", phone=MOTHER.phone)])
    (earlier,) = payers(school.mina, brother, stranger)
    address = f"{GUARDIANS}{link_of(school.mina, 'Noor').pk}/change/"
    assert "Tariq &lt;i&gt;" in school.office.get(address).text
    Tab(school.office, address, "phone").send({**change, "last_name": "Sample", "relation": "other"})
    assert len(payers(school.mina, brother) - {earlier}) == len(payers(school.mina, brother)) == 1
    assert (link_of(brother, "Noor").last_name, link_of(brother, "Noor").relation) == ("Sample", "guardian")
    assert payers(stranger) == {earlier}


def test_a_guardian_can_be_corrected_for_one_child_alone(school):
    brother = school.add("Tariq Example", guardians=[MOTHER])
    tab = Tab(school.office, f"{GUARDIANS}{link_of(school.mina, 'Noor').pk}/change/", "phone")
    page = tab.send({"phone": "+1 202 555 0177", "for_siblings": None}, follow=True).text
    assert ("still signs in for Tariq" in page, len(payers(school.mina, brother))) == (True, 2)


def test_guardians_are_listed_by_name(school):
    school.add(
        "Lio Other", guardians=[NewGuardian(name, email=f"{name[1:]}@example.org") for name in ("Álvaro", "zed")]
    )
    listed = school.office.get(GUARDIANS).context["cl"].result_list
    assert [each.first_name for each in listed] == ["Álvaro", "Noor", "Omar", "zed"]


def test_a_child_who_had_left_before_the_sheet_was_imported_is_on_no_register(school):
    today = school.institution.today()
    school.mina.user.seats.update(started_on=today)
    session = ClassSession(batch=school.batch, day=today)
    assert list(roll(session)) == [school.mina.user]
    school.send("status", status="withdrawn", day=today - timedelta(days=5))
    assert list(roll(session)) == []


@pytest.mark.parametrize(("number", "is_taken"), [("7", True), ("8", False)])
def test_a_move_warns_of_a_classmate_with_the_same_roll_number(school, number, is_taken):
    other = make_batch(school.institution, "9-B")
    school.add("Lio Other", roll_number=number, batch=other)
    page = school.send("seats", join=other.pk, leave=school.batch.pk).text
    assert ("They are now in 9-B" in page, "Lio Other has roll number" in page) == (True, is_taken)


def test_a_family_is_told_that_the_office_reads_a_thread_with_it(school):
    page = school.clerk("receptionist").get(f"/messages/new/{school.mina.user.uuid}/").text
    assert ("the office of <bdi>Hill School</bdi>" in page, "the admins of" in page) == (True, False)


def test_a_suspended_student_is_told_why_they_have_no_classes(school):
    child = school.pages(school.mina.user)
    assert "has suspended you" not in child.get("/classes/").text
    school.send("status", status="suspended")
    page = child.get("/classes/").text
    assert ("Hill School</bdi> has suspended you" in page, "Browse courses" in page) == (True, False)


def test_a_new_students_number_is_no_change_in_their_history(school):
    page = Tab(school.office, f"{STUDENTS}add/", "name").send({"name": "Lio"}, follow=True).text
    assert ("A-0042" in page, "admission number of Lio changed" in page) == (True, False)
