"""The office hears on 10 November that a child left in October."""

from datetime import UTC, date, datetime

import pytest

from institutions import seats
from institutions.models import Duty, StudentStatus
from institutions.students.status import set_status
from payments import fees
from scheduling.attendance import roll
from scheduling.models import ClassSession
from tests.support.factories import make_batch, make_clerk
from tests.support.payments import make_fee

LEFT_ON = date(2026, 10, 20)


@pytest.fixture(autouse=True)
def _in_october(db, time_machine):
    time_machine.move_to(datetime(2026, 10, 5, 12, tzinfo=UTC))


def in_november(time_machine, day=10):
    time_machine.move_to(datetime(2026, 11, day, 12, tzinfo=UTC))


def test_they_are_on_no_later_register_though_they_were_moved_since(school, time_machine):
    mina, other = school.mina.user, make_batch(school.institution)
    in_november(time_machine, 2)
    seats.move_seat(mina, school.batch, other, actor=school.admin)
    in_november(time_machine)
    set_status(school.mina, StudentStatus.WITHDRAWN, actor=school.admin, day=LEFT_ON)
    set_status(school.mina, StudentStatus.ENROLLED, actor=school.admin)
    classes = [(school.batch, date(2026, 10, 19)), (school.batch, date(2026, 10, 26)), (other, date(2026, 11, 2))]
    assert [mina in roll(ClassSession(batch=batch, day=day)) for batch, day in classes] == [True, False, False]


@pytest.mark.parametrize(("day", "is_told"), [(LEFT_ON, True), (date(2026, 11, 5), False), (None, False)])
def test_the_accountant_is_told_of_fees_billed_since(school, time_machine, pages, day, is_told):
    accountant, receptionist = (make_clerk(school.institution, duty) for duty in (Duty.MONEY, Duty.STUDENTS))
    make_fee(school.batch)
    in_november(time_machine, 1)
    fees.raise_all_dues()
    in_november(time_machine)
    set_status(school.mina, StudentStatus.WITHDRAWN, actor=receptionist, day=day)
    news = "Mina Example was billed after leaving"
    assert [news in pages(each).get("/inbox/").text for each in (accountant, receptionist)] == [is_told, False]
    assert school.mina.user.dues.unpaid().count() == 2
    if is_told:
        page = pages(accountant).get(f"/inbox/{accountant.notifications.get().pk}/", follow=True)
        assert "November 2026" in page.text
