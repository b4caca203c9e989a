"""An institution's default channels, quiet hours and cap on paid messages."""

from typing import Any

from django.db import transaction
from django.db.models import Q

from accounts.models import User
from core import audit
from core.disk import best_effort
from core.locks import lock
from core.lookups import assign, validate
from core.models import AuditAction
from institutions.models import Guardianship, Institution, Membership
from institutions.permissions import require_admin
from notifications.models import Policy
from notifications.routes import policy_of

EDITABLE = ["channels", "quiet_from", "quiet_until", "monthly_cap"]


def institution_of(user: User) -> Institution | None:
    """The one whose defaults and language a person is shown as theirs: the oldest of those they belong to."""
    theirs = Q(pk__in=Membership.objects.current().filter(user=user).values("institution"))
    theirs |= Q(pk__in=Guardianship.objects.current().filter(guardian=user).values("institution"))
    return Institution.objects.filter(theirs).order_by("created_at").first()


def policy_for(user: User) -> Policy:
    institution = institution_of(user)
    return policy_of(institution.pk if institution else None)


def open_policies(actor: User) -> None:
    """Admin lists rows, so each institution that it manages needs one."""
    missing = Institution.objects.managed_by(actor).exclude(pk__in=Policy.objects.values("institution"))
    with best_effort("an institution's notification settings"):
        Policy.objects.bulk_create([Policy(institution=each) for each in missing], ignore_conflicts=True)


@transaction.atomic
def set_policy(institution: Institution, values: dict[str, Any], *, actor: User) -> Policy:
    require_admin(actor, institution)
    policy = lock(Policy.objects.get_or_create(institution=institution)[0])
    if before := assign(policy, values, EDITABLE):
        validate(policy)
        policy.save()
        action, description = AuditAction.NOTIFICATION_SETTINGS_CHANGED, f"How {institution} notifies was changed"
        audit.record(action, description, actor=actor, target=policy, institution=institution, before=before)
    return policy
