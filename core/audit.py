"""Writing to the audit log. Call `record` inside the transaction that makes the change, and never pass it a secret."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict, Unpack

from django.db.models import Model
from django.db.models.fields.files import FieldFile

from core.actors import System, person_of
from core.models import AuditAction, AuditEvent, NumberedModel, Severity, UUIDModel
from core.requests import caller

LONGEST_VALUE = 300


class Details(TypedDict, total=False):
    target: UUIDModel | NumberedModel | None
    institution: UUIDModel | None
    severity: Severity
    before: Mapping[str, Any] | None
    after: Mapping[str, Any] | None
    metadata: Mapping[str, Any] | None


def record(
    action: AuditAction, description: str, *, actor: NumberedModel | System, **details: Unpack[Details]
) -> AuditEvent:
    row = event(action, description, actor=actor, **details)
    row.save(force_insert=True)
    return row


def record_all(events: Iterable[AuditEvent]) -> None:
    """For an operation on many rows, each of which gets its own event."""
    AuditEvent.objects.bulk_create(events)


def event(
    action: AuditAction,
    description: str,
    *,
    actor: NumberedModel | System,
    target: UUIDModel | NumberedModel | None = None,
    institution: UUIDModel | None = None,
    severity: Severity = Severity.INFO,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    metadata: Mapping[str, Any] | None = None,
) -> AuditEvent:
    """An event that is not saved yet. `after` defaults to the target's values for `before`'s keys."""
    person = person_of(actor)
    if before and after is None:
        after = {name: getattr(target, name) for name in before if hasattr(target, name)}
    return AuditEvent(
        action=str(action),
        description=description,
        severity=severity,
        actor_id=person.pk if person else None,
        actor_role=getattr(person, "role", ""),
        institution_id=institution.pk if institution else None,
        target_model=type(target).__name__ if target else "",
        target_id=target.uuid if target else None,
        before=_plain(before) if before else None,
        after=_plain(after) if after else None,
        metadata=_plain(metadata or {}),
        **caller.get()._asdict(),
    )


def _plain(state: Mapping[str, Any]) -> dict[str, Any]:
    values = {name: str(value) if isinstance(value, Model | FieldFile) else value for name, value in state.items()}
    return {name: value[:LONGEST_VALUE] if isinstance(value, str) else value for name, value in values.items()}
