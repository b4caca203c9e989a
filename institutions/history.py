"""The part of the audit log that belongs to an institution."""

from django.db.models import Q, QuerySet

from accounts.models import Role, User
from core.models import AuditEvent
from core.models.audit import AuditQuerySet
from institutions.models import Institution, Membership


def events_of(institutions: QuerySet[Institution]) -> AuditQuerySet:
    """These institutions' events, and the sign-ins and changes of the accounts that only they control."""
    # Deleting an account ends its membership, and the deletion must still show.
    held = Membership.objects.filter(Q(ended_at=None) | Q(user__deleted_at__isnull=False), is_accepted=True)
    owned = held.filter(institution__in=institutions, owns_account=True)
    elsewhere = held.exclude(institution__in=institutions)
    accounts = User.objects.filter(pk__in=owned.values("user"), has_purchased=False).exclude(
        Q(role=Role.PLATFORM_ADMIN) | Q(pk__in=elsewhere.values("user"))
    )
    of_accounts = Q(institution_id=None, target_id__in=accounts.values("uuid"))
    return AuditEvent.objects.filter(Q(institution_id__in=institutions.values("pk")) | of_accounts)
