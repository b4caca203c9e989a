"""Days without classes. Only an approved holiday has any effect."""

from datetime import date

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Invalid, NotFound
from core.locks import lock
from core.lookups import save_unique, validate
from core.models import AuditAction
from institutions.models import Batch, Institution
from scheduling import notices
from scheduling.errors import HolidayExists
from scheduling.models import Holiday
from scheduling.permissions import require_holiday_manager, require_manager, runs_classes


@transaction.atomic
def declare_holiday(
    where: Batch | Institution, first_day: date, last_day: date | None = None, *, reason: str, actor: User
) -> Holiday:
    """A teacher's holiday waits for approval; an admin's needs none."""
    batch, institution = (where, where.institution) if isinstance(where, Batch) else (None, where)
    require_holiday_manager(actor, institution, batch)
    holiday = Holiday(
        institution=institution,
        batch=batch,
        first_day=first_day,
        last_day=last_day or first_day,
        reason=reason.strip(),
        status=Holiday.Status.APPROVED if runs_classes(actor, institution) else Holiday.Status.PENDING,
        declared_by=actor,
    )
    _save(holiday)
    _record(AuditAction.HOLIDAY_CREATED, "declared", holiday, actor)
    notices.tell_of_holiday(holiday, was_approved=False, actor=actor)
    return holiday


@transaction.atomic
def decide_holiday(holiday: Holiday, *, approve: bool, actor: User) -> Holiday:
    """Approve or reject a holiday. An admin may change their mind."""
    require_manager(actor, holiday.institution)
    status = Holiday.Status.APPROVED if approve else Holiday.Status.REJECTED
    if _lock_existing(holiday).status != status:
        was_approved, holiday.status = holiday.status == Holiday.Status.APPROVED, status
        _save(holiday)
        _record(AuditAction.HOLIDAY_APPROVED if approve else AuditAction.HOLIDAY_REJECTED, status.value, holiday, actor)
        notices.tell_of_holiday(holiday, was_approved=was_approved, actor=actor)
    return holiday


@transaction.atomic
def delete_holiday(holiday: Holiday, *, actor: User) -> None:
    require_holiday_manager(actor, holiday.institution, holiday.batch)
    _lock_existing(holiday).deleted_at = timezone.now()
    holiday.save(update_fields=["deleted_at"])
    _record(AuditAction.HOLIDAY_DELETED, "deleted", holiday, actor)
    notices.tell_of_holiday(holiday, was_approved=holiday.status == Holiday.Status.APPROVED, actor=actor)


def _lock_existing(holiday: Holiday) -> Holiday:
    if lock(holiday).deleted_at:
        raise NotFound
    return holiday


def _save(holiday: Holiday) -> None:
    if holiday.first_day.year < 1900:
        raise Invalid(_("Check the year of this date."), "first_day")
    validate(holiday)
    save_unique(holiday, HolidayExists())


def _record(action: AuditAction, what: str, holiday: Holiday, actor: User) -> None:
    where = holiday.batch or holiday.institution
    description = f"The holiday of {where} from {holiday.first_day} to {holiday.last_day} was {what}"
    audit.record(action, description, actor=actor, target=holiday, institution=holiday.institution)
