from core.models.audit import AuditEvent, Severity
from core.models.base import MoneyField, NumberedModel, UUIDModel
from core.models.jobs import Job

__all__ = ["AuditEvent", "Job", "MoneyField", "NumberedModel", "Severity", "UUIDModel"]
