"""Writing to the audit log. Call `record` inside the transaction that makes the change, and never pass it a secret."""

from collections.abc import Mapping
from typing import Any

from django.db.models import Model
from django.db.models.fields.files import FieldFile

from core.models import AuditEvent, NumberedModel, Severity, UUIDModel
from core.requests import caller

LONGEST_VALUE = 300


def record(
    action: str,
    description: str,
    *,
    actor: NumberedModel | None,
    target: UUIDModel | NumberedModel | None = None,
    institution: UUIDModel | None = None,
    severity: Severity = Severity.INFO,
    before: Mapping[str, Any] | None = None,
    after: Mapping[str, Any] | None = None,
    metadata: Mapping[str, Any] | None = None,
) -> AuditEvent:
    """Add an event. `actor` is None for the system; `after` defaults to the target's values for `before`'s keys."""
    if before and after is None:
        after = {name: getattr(target, name) for name in before if hasattr(target, name)}
    return AuditEvent.objects.create(
        action=action,
        description=description,
        severity=severity,
        actor_id=actor.pk if actor else None,
        actor_role=getattr(actor, "role", ""),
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
