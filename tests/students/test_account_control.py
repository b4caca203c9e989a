"""The duty for students gives no way into an account that is more than a student's."""

import pytest

from accounts.models import Role, Status
from institutions.errors import NotYours
from institutions.members import invitations, memberships, people, suspension
from institutions.models import Duty, MemberRole, StudentStatus
from institutions.students import credentials, guardians, wards
from institutions.students.status import set_status
from tests.students.conftest import page_of
from tests.support.factories import make_clerk, make_course, make_member
from tests.support.rosters import Office, refusals, ward_row

TAKEN_TO = "desk@example.org"


@pytest.fixture
def clerk(school):
    return make_clerk(school.institution, Duty.STUDENTS)


@pytest.fixture(params=["guardian", "teacher", "author"])
def adult(request, school):
    """A student whose account has other rights too."""
    user = make_member(school.institution, name="Ada Adult", email="ada@example.org")
    if request.param == "guardian":
        Office().ward(guardian=user.email)
    elif request.param == "teacher":
        user.role = Role.TEACHER
        user.save()
    else:
        make_course(instructor=user)
    return user.memberships.get()


def test_only_an_admin_changes_their_address(school, clerk, adult):
    values = {"name": "Ada Adult", "email": TAKEN_TO, "roll_number": "3"}
    school.pages(clerk).post(page_of(adult, "edit"), values)
    adult.refresh_from_db()
    assert (adult.user.email, adult.roll_number) == ("ada@example.org", "3")
    school.office.post(page_of(adult, "edit"), values)
    adult.user.refresh_from_db()
    assert adult.user.email == TAKEN_TO


def test_an_import_leaves_their_address(school, clerk, adult):
    adult.admission_number = "77"
    adult.save()
    office = Office()
    office.institution, office.admin = school.institution, clerk
    assert refusals(office.students(["Name", "Admission number", "Email"], ["Ada Adult", "77", TAKEN_TO])) == {}
    adult.user.refresh_from_db()
    assert adult.user.email == "ada@example.org"


def test_no_guardian_is_sent_a_way_in(clerk, adult):
    link = guardians.add_guardian(adult, {"first_name": "Desk", "email": TAKEN_TO}, actor=clerk)
    with pytest.raises(NotYours):
        wards.send_credentials(link, actor=clerk)


def test_suspending_or_removing_them_leaves_the_account_open(clerk, adult):
    suspension.suspend_member(adult, actor=clerk)
    suspension.dismiss_member(adult, actor=clerk, with_account=True)
    adult.refresh_from_db()
    assert (adult.status, adult.user.status, adult.user.deleted_at) == (StudentStatus.WITHDRAWN, Status.ACTIVE, None)


@pytest.mark.parametrize("role", [MemberRole.TEACHER, MemberRole.ADMIN])
def test_temporary_credentials_open_no_account_that_has_joined_the_staff(db, role):
    office = Office()
    year = office.ward()
    code = credentials.issue([year.student_id])[year.student_id].code
    assert credentials.find(credentials.code_digest(code))
    memberships.update_member(year.student.memberships.get(), {"role": role}, actor=office.admin)
    office.admin = make_clerk(office.institution, Duty.STUDENTS)
    code = credentials.issue([year.student_id])[year.student_id].code
    with pytest.raises(credentials.BadTemporaryCredentials):
        credentials.find(credentials.code_digest(code))


def test_a_ward_file_gives_no_address_to_a_former_ward_who_teaches(db):
    office = Office()
    user = office.ward().student
    memberships.update_member(user.memberships.get(), {"role": MemberRole.TEACHER}, actor=office.admin)
    office.admin = make_clerk(office.institution, Duty.STUDENTS)
    office.wards(ward_row(email=TAKEN_TO, year="2027-2028"))
    user.refresh_from_db()
    assert user.email is None


def test_a_guardian_who_is_added_after_leaving_does_not_win_the_account_back(school, clerk):
    student = make_member(school.institution).memberships.get()
    set_status(student, StudentStatus.GRADUATED, actor=clerk)
    guardians.add_guardian(student, {"first_name": "Desk", "email": TAKEN_TO}, actor=clerk)
    set_status(student, StudentStatus.ENROLLED, actor=clerk)
    with pytest.raises(NotYours):
        people.update_account(student.user, {"email": "other@example.org"}, actor=clerk)


def test_a_backdated_leaving_keeps_a_childs_account_the_schools(school, clerk):
    student = make_member(school.institution).memberships.get()
    guardians.add_guardian(student, {"first_name": "Noor", "email": "noor@example.org"}, actor=clerk)
    set_status(student, StudentStatus.WITHDRAWN, actor=clerk, day=school.batch.timetable.first_day)
    assert set_status(student, StudentStatus.ENROLLED, actor=clerk).owns_account


def test_the_office_removes_a_wrong_address_from_a_child_with_no_sign_in(school):
    child = school.add("Sami Example", email="wrong@example.org")
    school.send("edit", child, name="Sami Example", email="")
    child.user.refresh_from_db()
    assert child.user.email is None


def test_the_only_way_in_of_a_student_who_signs_in_stays(school):
    student = make_member(school.institution).memberships.get()
    assert "so they need an address" in school.send("edit", student, name="Sami", email="").text


@pytest.mark.parametrize("role", [MemberRole.OFFICE, MemberRole.TEACHER])
def test_someone_whom_a_platform_admin_makes_a_student_loses_their_duties(school, root, role):
    clerk = make_clerk(school.institution, Duty.MONEY, role=role)
    people.change_role(clerk, Role.STUDENT, actor=root)
    assert school.pages(clerk).get("/staff/payments/due/").status_code != 200


def test_the_contracts_word_for_office_staff_can_be_sent_back(school, clerk, root, api):
    reply = api(root).patch(f"/admin/users/{clerk.uuid}", {"role": "STUDENT"})
    clerk.refresh_from_db()
    assert (reply.status_code, clerk.role, clerk.memberships.get().duties) == (200, Role.OFFICE, [Duty.STUDENTS])


def test_only_an_admin_opens_their_account_again(school, clerk, adult):
    suspension.suspend_member(adult, actor=school.admin)
    with pytest.raises(NotYours, match="only an admin"):
        suspension.reinstate_member(adult, actor=clerk)
    suspension.reinstate_member(adult, actor=school.admin)
    assert adult.user.is_active


def test_taking_a_former_teacher_in_as_a_student_gives_no_way_into_their_account(school, clerk):
    """It still opens their threads with families."""
    post = school.teacher.memberships.get()
    suspension.suspend_member(post, actor=school.admin)
    suspension.dismiss_member(post, actor=school.admin)
    student = invitations.take_in(school.institution, MemberRole.STUDENT, actor=clerk, email=school.teacher.email)
    with pytest.raises(NotYours):
        people.update_account(student.user, {"email": TAKEN_TO}, actor=clerk)
