from typing import Any

from django.db import transaction

from accounts.models import User
from attention.models import Thresholds
from core import audit
from core.disk import best_effort
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from institutions.models import Duty, Institution
from institutions.permissions import require_duty

LIMITS = ["attendance_below", "absences_in_a_row", "stalled_days", "overdue_days"]
COUNTING = ["recent_days", "fewest_classes"]


def thresholds_of(institution: Institution) -> Thresholds:
    with best_effort("an institution's thresholds"):
        return Thresholds.objects.get_or_create(institution=institution)[0]
    return Thresholds(institution=institution)


@transaction.atomic
def set_thresholds(institution: Institution, values: dict[str, Any], *, actor: User) -> Thresholds:
    require_duty(actor, institution, Duty.ACADEMICS)
    row = lock(thresholds_of(institution))
    if before := assign(row, values, LIMITS + COUNTING):
        validate(row)
        row.save()
        description = f"The attention thresholds of {institution} were changed"
        audit.record(
            AuditAction.THRESHOLDS_CHANGED, description, actor=actor, target=row, institution=institution, before=before
        )
    return row
