"""An institution's monthly cap on paid messages."""

from typing import Any

from django.db import transaction
from django.utils import timezone

from core.locks import lock
from notifications.models import Delivery, Policy


def used_this_month(institution: Any) -> int:
    start = timezone.localtime(timezone=institution.zone).replace(day=1, hour=0, minute=0, second=0, microsecond=0)
    return Delivery.objects.filter(charged_at__gte=start, notification__institution=institution.pk).count()


@transaction.atomic
def spend(delivery: Delivery, *, is_exempt: bool) -> bool:
    """Count a message before it is sent, if there is room. One that is exempt is counted, but always has room."""
    institution = delivery.notification.institution
    if delivery.charged_at or institution is None:
        return True
    cap = lock(Policy.objects.get_or_create(institution=institution)[0]).monthly_cap
    if cap is not None and not is_exempt and used_this_month(institution) >= cap:
        return False
    Delivery.objects.filter(pk=delivery.pk).update(charged_at=timezone.now())
    return True
