"""Making, changing and deleting batches."""

from typing import Any

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import User
from core import audit
from core.errors import Conflict, Invalid
from core.locks import lock
from core.lookups import assign, save_unique, validate
from core.models import AuditAction
from institutions import seats
from institutions.errors import BatchNotFound
from institutions.models import Batch, Institution
from institutions.permissions import require_duty
from institutions.signals import batch_updated

EDITABLE = ["name", "capacity", "is_active", "listing"]


@transaction.atomic
def create_batch(institution: Institution, values: dict[str, Any], *, actor: User) -> Batch:
    require_duty(actor, institution, *seats.SEATING)
    batch = Batch(institution=institution)
    assign(batch, values, EDITABLE)
    _save(batch)
    audit.record(
        AuditAction.BATCH_CREATED, f"The batch {batch} was made", actor=actor, target=batch, institution=institution
    )
    return batch


@transaction.atomic
def update_batch(batch: Batch, values: dict[str, Any], *, actor: User) -> Batch:
    require_duty(actor, batch.institution, *seats.SEATING)
    if before := assign(_lock_existing(batch), values, EDITABLE):
        if batch.capacity is not None and batch.capacity < (taken := _seats_taken(batch)):
            raise Invalid(
                _("Seats already taken: %(count)d. The limit cannot be lower.") % {"count": taken}, "capacity"
            )
        _save(batch)
        description = f"The batch {batch} was changed"
        audit.record(
            AuditAction.BATCH_UPDATED,
            description,
            actor=actor,
            target=batch,
            institution=batch.institution,
            before=before,
        )
        batch_updated.send(Batch, institution=batch.institution)
    return batch


@transaction.atomic
def delete_batch(batch: Batch, *, actor: User) -> None:
    """Close a batch and its seats, and keep its history."""
    require_duty(actor, batch.institution, *seats.SEATING)
    _lock_existing(batch).deleted_at = timezone.now()
    batch.is_active = False
    batch.save()
    seats.Reservation.objects.filter(batch=batch).delete()
    seats.close_seats(batch.seats.all(), batch.institution, actor=actor)
    audit.record(
        AuditAction.BATCH_DELETED,
        f"The batch {batch} was deleted",
        actor=actor,
        target=batch,
        institution=batch.institution,
    )


def _seats_taken(batch: Batch) -> int:
    counted: Any = Batch.objects.with_seats_taken()
    return int(counted.get(pk=batch.pk).seats_taken)


def _lock_existing(batch: Batch) -> Batch:
    if lock(batch).deleted_at:
        raise BatchNotFound
    return batch


def _save(batch: Batch) -> None:
    validate(batch)
    save_unique(batch, Conflict(_("There is already a batch with this name."), "name"))
