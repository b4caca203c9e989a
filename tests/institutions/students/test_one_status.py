"""A student has one status, whichever screen, import or contract changed it."""

from datetime import UTC, date, datetime

import pytest

from core.errors import Forbidden, Invalid
from core.models import AuditEvent
from institutions.models import MemberRole, StudentStatus
from institutions.students.status import set_status
from institutions.tasks import start_academic_years
from payments import fees
from tests.support.factories import make_institution, make_member
from tests.support.families import take_registers
from tests.support.payments import make_fee
from tests.support.statuses import (
    ADDRESS,
    LAST_YEAR,
    NAME,
    NEXT_YEAR,
    NUMBER,
    STUDENTS,
    THIS_YEAR,
    Pupil,
    signed_in,
)


@pytest.fixture(autouse=True)
def _in_term(db, time_machine):
    time_machine.move_to(datetime(2026, 11, 10, 20, tzinfo=UTC))


@pytest.fixture
def mina():
    return Pupil()


@pytest.mark.parametrize("status", ["WITHDRAWN", "TRANSFERRED", "GRADUATED"])
def test_a_ward_who_leaves_loses_seat_register_and_later_charges_and_keeps_their_debt(mina, time_machine, status):
    fee = make_fee(mina.batch)
    take_registers(mina.batch, mina.user, "AAAA", until=1)
    assert mina.is_on_register()
    assert NAME in mina.staff.get("/staff/attention/attention/").text

    assert mina.set_year(THIS_YEAR, status).status_code == 200

    assert mina.membership.status == status.lower()
    assert not mina.user.seats.open().exists()
    assert not mina.is_on_register()
    assert not mina.opens_lessons()
    assert NAME not in mina.staff.get("/staff/attention/attention/").text
    time_machine.move_to(datetime(2026, 12, 15, tzinfo=UTC))
    assert fees.raise_all_dues() == 0
    assert [due.period for due in fee.dues.all()] == ["2026-11"]


def test_reinstating_under_students_shows_under_wards(mina):
    mina.set_year(THIS_YEAR, "INACTIVE")
    assert not mina.opens_lessons()
    mina.act("reinstate")
    assert (mina.years(), mina.opens_lessons()) == ({THIS_YEAR: "ACTIVE"}, True)


def test_a_withdrawn_ward_comes_back_by_the_same_operation_without_a_seat(mina):
    mina.set_year(THIS_YEAR, "WITHDRAWN")
    set_status(mina.membership, StudentStatus.ENROLLED, actor=mina.office.admin)
    assert (mina.years(), mina.opens_lessons(), mina.has_joined()) == ({THIS_YEAR: "ACTIVE"}, True, True)
    assert not mina.user.seats.open().exists()
    assert [change.status for change in mina.membership.status_changes.all()] == ["withdrawn", "enrolled"]


def test_withdrawing_this_year_counts_though_next_years_list_is_in(mina):
    mina.import_year(NEXT_YEAR)
    mina.set_year(NEXT_YEAR, "ACTIVE")
    mina.set_year(THIS_YEAR, "WITHDRAWN")
    assert not mina.opens_lessons()
    assert mina.years() == {THIS_YEAR: "WITHDRAWN", NEXT_YEAR: "WITHDRAWN"}


def test_next_years_row_reopens_nothing_until_that_year_begins(mina, time_machine):
    mina.set_year(THIS_YEAR, "WITHDRAWN")
    mina.import_year(NEXT_YEAR)
    mina.set_year(NEXT_YEAR, "ACTIVE")
    start_academic_years()
    assert not mina.opens_lessons()

    time_machine.move_to(datetime(2027, 9, 15, tzinfo=UTC))
    start_academic_years()
    assert mina.opens_lessons()


def test_a_past_year_changes_nothing_today(mina):
    mina.import_year(LAST_YEAR)
    assert mina.set_year(LAST_YEAR, "GRADUATED").status_code == 200
    assert (mina.membership.status, mina.opens_lessons(), mina.is_on_register()) == ("enrolled", True, True)


def test_removing_shows_under_wards_and_on_the_roster_and_importing_again_brings_them_back(mina, api):
    mina.act("dismiss", with_account="no")
    assert (mina.years(), mina.has_joined()) == ({THIS_YEAR: "WITHDRAWN"}, False)
    assert "Left" in mina.staff.get("/staff/institutions/studentrecord/", {"state": "left"}).text

    refused = api(mina.user).post("/auth/verify-institution", {"enrollmentId": NUMBER})
    assert refused.status_code >= 400
    assert "North School" in refused.text
    assert not mina.opens_lessons()

    assert not mina.import_roster().counts.get("unchanged")
    assert (mina.years(), mina.has_joined(), mina.opens_lessons()) == ({THIS_YEAR: "ACTIVE"}, True, True)


def test_a_student_who_was_suspended_removed_and_added_again_can_be_reinstated(mina):
    mina.act("suspend")
    mina.act("dismiss", with_account="no")
    form = {"institution": mina.school.pk, "name": NAME, "email": ADDRESS}
    assert mina.staff.post(f"{STUDENTS}add/", form).status_code == 302
    mina.act("reinstate")
    assert (mina.membership.status, mina.opens_lessons(), mina.years()) == ("enrolled", True, {THIS_YEAR: "ACTIVE"})


@pytest.mark.parametrize(
    ("status", "words"),
    [("INACTIVE", "North School has suspended"), ("WITHDRAWN", "North School, which you have left")],
)
def test_a_student_is_told_that_it_was_the_school_and_not_to_buy_the_course(mina, status, words):
    mina.set_year(THIS_YEAR, status)
    mina.user.refresh_from_db()
    browser = signed_in(mina.user)
    for address in (mina.course.get_absolute_url(), f"/learn/{mina.course.slug}/{mina.course.lessons.last().pk}/"):
        page = browser.get(address, follow=True).text
        assert words in page
        assert "Buy this course" not in page
        assert "Get this course" not in page


def test_the_audit_list_says_that_they_were_suspended(mina):
    mina.act("suspend")
    assert f"{NAME} was suspended from North School" in mina.staff.get("/staff/core/auditevent/").text


def test_a_child_on_leave_keeps_seat_and_courses(mina):
    set_status(mina.membership, StudentStatus.ON_LEAVE, actor=mina.office.admin)
    assert (mina.years(), mina.opens_lessons(), mina.is_on_register()) == ({THIS_YEAR: "ACTIVE"}, True, True)


def test_giving_the_same_status_again_adds_nothing(mina):
    set_status(mina.membership, StudentStatus.TRANSFERRED, actor=mina.office.admin)
    events = AuditEvent.objects.count()
    set_status(mina.membership, StudentStatus.TRANSFERRED, actor=mina.office.admin)
    assert (AuditEvent.objects.count(), mina.membership.status_changes.count()) == (events, 1)


def test_leaving_on_an_earlier_day_ends_the_seat_then(mina):
    set_status(mina.membership, StudentStatus.WITHDRAWN, actor=mina.office.admin, day=date(2026, 11, 2))
    assert mina.user.seats.get().ended_on == mina.membership.status_changes.get().day == date(2026, 11, 2)


@pytest.mark.parametrize(("day", "cause"), [(date(2026, 11, 11), "today or an earlier"), (date(2026, 11, 1), "2 Nov")])
def test_a_day_to_come_or_before_the_last_change_is_refused(mina, day, cause):
    set_status(mina.membership, StudentStatus.ON_LEAVE, actor=mina.office.admin, day=date(2026, 11, 2))
    with pytest.raises(Invalid, match=cause):
        set_status(mina.membership, StudentStatus.WITHDRAWN, actor=mina.office.admin, day=day)
    assert mina.membership.status == "on_leave"


def test_only_the_schools_own_office_changes_a_status(mina):
    for actor in (mina.batch.timetable.teacher, make_member(make_institution(), MemberRole.ADMIN)):
        with pytest.raises(Forbidden):
            set_status(mina.membership, StudentStatus.WITHDRAWN, actor=actor)


def test_a_child_with_no_sign_in_is_a_full_student():
    child = Pupil(signs_in=False)
    fee = make_fee(child.batch)
    assert (child.membership.status, child.as_a_user(), child.is_on_register()) == ("enrolled", "ACTIVE", True)
    assert fee.dues.get().student == child.user
    assert child.course.enrollments.kept().filter(user=child.user).exists()
