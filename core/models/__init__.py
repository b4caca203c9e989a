from core.models.audit import AuditEvent, Severity
from core.models.audit_actions import AuditAction
from core.models.base import MoneyField, NumberedModel, UUIDModel
from core.models.exports import Export
from core.models.jobs import Job
from core.models.requests import HandledRequest

__all__ = [
    "AuditAction",
    "AuditEvent",
    "Export",
    "HandledRequest",
    "Job",
    "MoneyField",
    "NumberedModel",
    "Severity",
    "UUIDModel",
]
