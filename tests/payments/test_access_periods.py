"""What an approval gives, and what a refund takes back."""

from datetime import timedelta

import pytest
from django.utils import timezone

from courses.access import enrollment, passes
from courses.access.rules import access_to
from courses.models import Enrollment
from payments.review import approve_payment, refund_payment
from tests.support.payments import buy, make_plan, priced_course, submit


@pytest.fixture(params=["course", "pass"])
def offer(request, student, time_machine):
    """Thirty days of something, and a function that tells how many the student has left."""
    time_machine.move_to(timezone.now(), tick=False)
    item = priced_course(access_days=30) if request.param == "course" else make_plan()

    def days_left():
        held = passes.pass_of(student) or Enrollment.objects.live().filter(user=student).first()
        return (held.expires_at - timezone.now()).days if held else 0

    return item, days_left


@pytest.mark.parametrize(
    ("day", "refunds", "left"),
    [
        (10, [], 50),
        (10, [1], 20),
        (10, [0], 30),
        (10, [0, 1], 0),
        (10, [1, 0], 0),
        (40, [0], 20),
        (40, [1], 0),
    ],
)
def test_a_refund_takes_back_only_the_unused_part_of_its_own_period(
    offer, student, root, time_machine, day, refunds, left
):
    item, days_left = offer
    bought = [buy(student, item), buy(student, item, renewing=True)]
    time_machine.shift(timedelta(days=day))
    for index in refunds:
        refund_payment(bought[index], actor=root)
    assert days_left() == left


def test_the_period_is_the_one_that_was_on_offer(offer, student, root):
    item, days_left = offer
    payment = submit(student, item)
    type(item).objects.update(access_days=5)
    approve_payment(payment, actor=root)
    assert days_left() == 30


def test_a_refund_leaves_access_that_staff_gave(student, root):
    course = priced_course()
    payment = submit(student, course)
    enrollment.grant_course(student, course, actor=root)
    refund_payment(approve_payment(payment, actor=root), actor=root)
    assert access_to(student, course).is_entitled


def test_a_refund_leaves_access_bought_again_after_a_withdrawal(student, root):
    course = priced_course()
    first = buy(student, course)
    enrollment.withdraw(student.enrollments.get(), actor=root)
    second = buy(student, course)
    refund_payment(first, actor=root)
    assert access_to(student, course).is_entitled
    refund_payment(second, actor=root)
    assert not access_to(student, course).is_entitled
