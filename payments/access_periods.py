"""The period of access that each payment bought, so that a refund takes back that period and no more."""

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.db.models import F, QuerySet
from django.dispatch import receiver
from django.utils import timezone

from accounts.models import User
from courses.access import enrollment, passes
from courses.models import AccessPass, Enrollment, Ground
from courses.signals import access_withdrawn
from payments.models import Kind, Payment


def grant(payment: Payment, *, actor: User) -> None:
    """Add a period after whatever the student has left, and record it on the payment, which the caller saves."""
    held = _held(payment)
    if held and held.expires_at is None:
        return
    if payment.course:
        granted: Enrollment | AccessPass = enrollment.grant_days(
            payment.student, payment.course, payment.access_days, actor=actor
        )
    else:
        granted = passes.grant_pass(payment.student, payment.access_days, actor=actor)
    payment.term_end = granted.expires_at
    if granted.expires_at and payment.access_days:
        payment.term_start = granted.expires_at - timedelta(days=payment.access_days)
    else:
        payment.term_start = held.expires_at if held else timezone.now()


def take_back(payment: Payment, *, actor: User) -> None:
    """Remove the unused part of a payment's period. Periods bought after it move earlier to close the gap."""
    held, now = _held(payment), timezone.now()
    if held is None or payment.term_start is None:
        return
    unused_from = max(payment.term_start, now)
    if payment.term_end is None:
        ends = unused_from
    else:
        unused = payment.term_end - unused_from
        if unused <= timedelta(0):
            return
        later = _paid_for(payment.student_id, payment.course_id).filter(term_start__gte=payment.term_end)
        later.update(term_start=F("term_start") - unused, term_end=F("term_end") - unused)
        if held.expires_at is None:
            return
        ends = held.expires_at - unused
    if ends > now:
        enrollment.shorten(held, ends, actor=actor)
    elif isinstance(held, Enrollment):
        enrollment.withdraw(held, actor=actor)
    else:
        passes.withdraw_pass(held, actor=actor)


@receiver(access_withdrawn)
def forget_periods(user_id: int, course_id: UUID | None, **_: Any) -> None:
    """Clear the periods of withdrawn access, so that refunding these payments cannot shorten access given later."""
    _paid_for(user_id, course_id).update(term_start=None, term_end=None)


def _paid_for(user_id: int, course_id: UUID | None) -> QuerySet[Payment]:
    paid = Payment.objects.paid().filter(student=user_id)
    return paid.filter(course=course_id) if course_id else paid.filter(kind=Kind.PASS)


def _held(payment: Payment) -> Enrollment | AccessPass | None:
    if payment.kind == Kind.PASS:
        return passes.pass_of(payment.student)
    return Enrollment.objects.live().filter(user=payment.student, course=payment.course_id, ground=Ground.OWN).first()
