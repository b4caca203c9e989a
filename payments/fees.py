"""Batch fees, and the dues that bill them to each student."""

import calendar
from datetime import date, timedelta
from typing import Any

from django.db import transaction
from django.utils.formats import date_format
from django.utils.translation import gettext as _

from accounts.models import User
from accounts.permissions import Actor
from core import audit
from core.actors import SYSTEM
from core.errors import Conflict, Invalid, NotFound
from core.locks import lock, lock_query
from core.lookups import assign, validate
from core.models import AuditAction
from institutions.models import Batch, Duty
from institutions.permissions import require_duty
from payments.errors import DueSettled
from payments.models import BatchFee, Due, DueStatus, Payment, Schedule

EDITABLE = ["name", "amount", "currency", "first_due_on", "ends_on", "is_active"]
#: A one-off fee is billed this long before it falls due. A monthly one is billed as its month begins.
NOTICE = timedelta(days=30)


@transaction.atomic
def create_fee(batch: Batch, values: dict[str, Any], *, actor: User) -> BatchFee:
    require_duty(actor, batch.institution, Duty.MONEY)
    fee = BatchFee(batch=batch)
    assign(fee, values, [*EDITABLE, "schedule"])
    validate(fee)
    fee.save()
    _record(
        fee,
        AuditAction.FEE_CREATED,
        f"The fee {fee} was made",
        actor,
        after={name: getattr(fee, name) for name in EDITABLE},
    )
    raise_dues(fee)
    return fee


@transaction.atomic
def update_fee(fee: BatchFee, values: dict[str, Any], *, actor: User) -> BatchFee:
    require_duty(actor, fee.batch.institution, Duty.MONEY)
    if before := assign(lock(fee), values, EDITABLE):
        validate(fee)
        fee.save()
        _record(fee, AuditAction.FEE_UPDATED, f"The fee {fee} was changed", actor, before=before)
        raise_dues(fee)
    return fee


@transaction.atomic
def delete_fee(fee: BatchFee, *, actor: User) -> None:
    """Undo a fee that was made by mistake, with its dues."""
    require_duty(actor, fee.batch.institution, Duty.MONEY)
    # Locking the dues waits for any payment that is being submitted.
    if Payment.objects.filter(due__in=lock_query(lock(fee).dues.all(), to_delete=True)).exists():
        raise Conflict(_("Payments have been made for this fee. Make it inactive instead."))
    _record(fee, AuditAction.FEE_DELETED, f"The fee {fee} was deleted", actor)
    fee.delete()


def raise_all_dues() -> int:
    """Safe to repeat at any time: a student who has this period's due gets no other."""
    running = BatchFee.objects.filter(
        is_active=True, batch__is_active=True, batch__deleted_at=None, batch__institution__is_active=True
    )
    raised = 0
    for fee in list(running):
        try:
            raised += raise_dues(fee)
        except NotFound:
            continue
    return raised


@transaction.atomic
def raise_dues(fee: BatchFee, today: date | None = None) -> int:
    """Bill the current period to each seated student who has not been billed for it."""
    batch = lock(fee).batch
    today = today or batch.institution.today()
    due_on = _current_due_date(fee, today)
    if due_on is None or not (fee.is_active and batch.is_active):
        return 0
    is_monthly = fee.schedule == Schedule.MONTHLY
    period = f"{due_on:%Y-%m}" if is_monthly else ""
    title = ", ".join([fee.name, batch.name, *([date_format(due_on, "F Y")] if is_monthly else [])])
    billed = fee.dues.filter(period=period).values("student")
    seats = batch.seats.open().filter(student__deleted_at=None).exclude(student__in=billed)
    dues = Due.objects.bulk_create(
        Due(
            fee=fee,
            institution=batch.institution,
            student_id=seat.student_id,
            period=period,
            title=title,
            amount=fee.amount,
            currency=fee.currency,
            # A student who is billed late must not be overdue at once.
            due_on=max(due_on, today),
        )
        for seat in seats
    )
    if dues:
        _record(fee, AuditAction.DUES_RAISED, f"{title} was billed", SYSTEM, metadata={"students": len(dues)})
    return len(dues)


@transaction.atomic
def waive_due(due: Due, reason: str, *, actor: User) -> Due:
    require_duty(actor, due.institution, Duty.MONEY)
    lock(due.student)
    if lock(due).status != DueStatus.UNPAID:
        raise DueSettled
    if due.payments.pending().exists():
        raise Conflict(_("A payment for this fee is under review. Decide that first."))
    if not reason.strip():
        raise Invalid(_("Say why the fee is waived."), "reason")
    due.status, due.waiver_reason = DueStatus.WAIVED, reason.strip()
    validate(due, ["waiver_reason"])
    due.save()
    facts = {"amount": due.amount, "currency": due.currency, "reason": due.waiver_reason}
    audit.record(
        AuditAction.DUE_WAIVED, f"{due} was waived", actor=actor, target=due, institution=due.institution, after=facts
    )
    return due


def _current_due_date(fee: BatchFee, today: date) -> date | None:
    first = fee.first_due_on
    if fee.schedule == Schedule.ONCE:
        return first if first <= today + NOTICE and today <= (fee.ends_on or today) else None
    due_on = today.replace(day=min(first.day, calendar.monthrange(today.year, today.month)[1]))
    return due_on if first <= due_on <= (fee.ends_on or due_on) else None


def _record(fee: BatchFee, action: AuditAction, description: str, actor: Actor, **details: Any) -> None:
    audit.record(action, description, actor=actor, target=fee, institution=fee.batch.institution, **details)
