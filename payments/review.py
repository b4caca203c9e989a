"""Deciding payments: approving, rejecting and refunding."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor
from core import audit
from core.actors import person_of
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import validate
from core.models import AuditAction
from institutions.models import Institution
from payments import access_periods, mails
from payments.errors import AlreadyDecided, NotRefundable
from payments.models import Due, DueStatus, Kind, Payment, PaymentStatus, ReceiptSeries
from payments.permissions import require_treasurer


@transaction.atomic
def approve_payment(payment: Payment, *, actor: User, bank_line: str = "") -> Payment:
    """Confirm that the money arrived. `bank_line` is the fingerprint of the statement line that shows it."""
    if _lock_for(actor, payment).status != PaymentStatus.PENDING:
        raise AlreadyDecided
    if payment.kind == Kind.COURSE and payment.course is None:
        raise Conflict(_("The course has been deleted. Reject this payment and return the money."))
    payment.bank_line = bank_line
    return settle(payment, actor=actor)


@transaction.atomic
def reject_payment(payment: Payment, reason: str, *, actor: User) -> Payment:
    if _lock_for(actor, payment).status != PaymentStatus.PENDING:
        raise AlreadyDecided
    if not reason.strip():
        raise Invalid(_("Give a reason: the payer needs it to put things right."), "reason")
    _close(payment, PaymentStatus.REJECTED, reason, actor)
    record(payment, AuditAction.PAYMENT_REJECTED, "was rejected", actor=actor)
    mails.tell_payer(payment)
    return payment


@transaction.atomic
def refund_payment(payment: Payment, reason: str = "", *, actor: User) -> Payment:
    """Record that the money went back, and take back what it bought. Progress stays; a due is owed again."""
    if _lock_for(actor, payment).status != PaymentStatus.PAID:
        raise NotRefundable
    payment.refunded_at = timezone.now()
    _close(payment, PaymentStatus.REFUNDED, reason, actor)
    if payment.kind == Kind.FEE:
        Due.objects.filter(payments=payment).update(status=DueStatus.UNPAID)
    else:
        access_periods.take_back(payment, actor=actor)
    record(payment, AuditAction.PAYMENT_REFUNDED, "was refunded", actor=actor)
    mails.tell_payer(payment)
    return payment


def settle(payment: Payment, *, actor: Actor) -> Payment:
    """Deliver what was bought. The caller holds the student's lock and has established that it is paid for."""
    if payment.kind == Kind.FEE:
        Due.objects.filter(payments=payment).update(status=DueStatus.PAID)
    else:
        access_periods.grant(payment, actor=person_of(actor) or payment.student)
        User.objects.filter(pk=payment.student_id).update(has_purchased=True)
    payment.status, payment.paid_at, payment.decided_by = PaymentStatus.PAID, timezone.now(), person_of(actor)
    payment.receipt_number = _next_receipt_number(payment.institution)
    payment.save()
    record(payment, AuditAction.PAYMENT_APPROVED, "was approved", actor=actor)
    mails.tell_payer(payment)
    return payment


def record(payment: Payment, action: AuditAction, outcome: str, *, actor: Actor) -> None:
    facts = ("status", "amount", "currency", "method", "reference", "coupon_code", "receipt_number", "reason")
    audit.record(
        action,
        f"The payment of {payment.student} for {payment.title} {outcome}",
        actor=actor,
        target=payment,
        institution=payment.institution,
        after={name: value for name in facts if (value := getattr(payment, name)) != ""},
    )


def _lock_for(actor: User, payment: Payment) -> Payment:
    require_treasurer(actor, payment.institution)
    # The student's lock covers all their payments: a refund moves the access periods of the others.
    lock(payment.student)
    payment.refresh_from_db()
    return payment


def _close(payment: Payment, status: PaymentStatus, reason: str, actor: User) -> None:
    payment.status, payment.reason, payment.decided_by = status, reason.strip(), actor
    validate(payment, ["reason"])
    payment.save()


def _next_receipt_number(institution: Institution | None) -> str:
    series = lock(ReceiptSeries.objects.get_or_create(institution=institution)[0])
    series.last_number += 1
    series.save()
    return f"{institution.code if institution else 'R'}-{series.last_number:06d}"
