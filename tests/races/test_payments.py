"""Each control takes one lock away, holds every caller just after its check, and must see the fault."""

from functools import partial
from threading import Barrier

import pytest
from django.db import IntegrityError

from core.errors import DomainError
from core.models import AuditEvent
from notifications.models import Notification
from payments import checkout, coupons, fees, review
from payments.models import Due, Payment
from tests.support.api import ApiClient
from tests.support.factories import make_member, make_user
from tests.support.payments import make_coupon, make_school, priced_course, submit

CALLERS = 4
with_and_without_the_lock = pytest.mark.parametrize("locked", [True, False], ids=["locked", "control"])


def outcome(call, *args, **kwargs):
    try:
        call(*args, **kwargs)
    except DomainError:
        return "refused"
    except IntegrityError:
        return "crashed"
    return "done"


def unlock(monkeypatch, module, owner, next_step):
    barrier, step = Barrier(CALLERS), getattr(owner, next_step)

    def together(*args, **kwargs):
        barrier.wait(30)
        return step(*args, **kwargs)

    monkeypatch.setattr(module, "lock", lambda row: row)
    monkeypatch.setattr(owner, next_step, together)


@with_and_without_the_lock
def test_parallel_submissions_leave_one_payment(at_once, monkeypatch, locked):
    student, course = make_user(), priced_course()
    if not locked:
        unlock(monkeypatch, checkout, checkout, "_create")
    copies = [type(student).objects.get(pk=student.pk) for _ in range(CALLERS)]
    results = at_once(partial(outcome, submit, copy, course) for copy in copies)
    assert sorted(results, key="done".__ne__) == ["done", *["refused" if locked else "crashed"] * (CALLERS - 1)]
    assert Payment.objects.count() == 1


@with_and_without_the_lock
def test_parallel_approvals_take_effect_once(at_once, monkeypatch, root, locked):
    payment = submit(make_user(), priced_course(access_days=30))
    if not locked:
        unlock(monkeypatch, review, review, "settle")
    clients = [ApiClient(root) for _ in range(CALLERS)]
    replies = at_once(partial(client.post, f"/admin/payments/{payment.pk}/approve") for client in clients)
    effects = [
        [reply.status_code for reply in replies].count(200),
        AuditEvent.objects.filter(action="ENROLLED").count(),
    ]
    assert effects == [1 if locked else CALLERS] * 2
    assert Notification.objects.filter(kind="payment").count() == 1


@with_and_without_the_lock
def test_a_coupons_last_use_goes_to_one_buyer(at_once, monkeypatch, locked):
    course, coupon = priced_course(), make_coupon(max_uses=1)
    if not locked:
        unlock(monkeypatch, coupons, checkout, "_create")
    at_once(partial(outcome, submit, make_user(), course, coupon_code="SAVE") for _ in range(CALLERS))
    assert coupon.payments.count() == (1 if locked else CALLERS)


@with_and_without_the_lock
def test_parallel_beats_raise_each_due_once(at_once, monkeypatch, locked):
    school = make_school()
    make_member(school.institution, batch=school.batch)
    if not locked:
        unlock(monkeypatch, fees, Due, "__init__")
    results = at_once([partial(outcome, fees.raise_all_dues)] * CALLERS)
    assert results.count("crashed") == (0 if locked else CALLERS - 1)
    assert Due.objects.count() == 2


def test_parallel_approvals_number_their_receipts_without_gaps(at_once, root):
    course = priced_course()
    payments = [submit(make_user(), course) for _ in range(8)]
    approved = at_once(partial(review.approve_payment, payment, actor=root) for payment in payments)
    assert sorted(payment.receipt_number for payment in approved) == [f"R-00000{number}" for number in range(1, 9)]


def test_one_bank_line_confirms_one_payment(at_once, root):
    course = priced_course()
    payments = [submit(make_user(), course) for _ in range(CALLERS)]
    at_once(partial(outcome, review.approve_payment, payment, actor=root, bank_line="line") for payment in payments)
    assert [payment.receipt_number for payment in Payment.objects.paid()] == ["R-000001"]
    assert course.enrollments.count() == 1
