"""An institution's monthly cap on paid messages."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import F
from django.utils import timezone

from notifications.models import Delivery, PaidMonth
from notifications.routes import policy_of


def used_this_month(institution: Any) -> int:
    return PaidMonth.objects.filter(**_month(institution, timezone.now())).values_list("count", flat=True).first() or 0


@transaction.atomic
def spend(delivery: Delivery, *, is_exempt: bool) -> bool:
    """Count a message before it is sent, if there is room. One that is exempt is counted, but always has room."""
    institution, now = delivery.notification.institution, timezone.now()
    if delivery.charged_at or institution is None:
        return True
    if not count_one(institution, now, is_exempt=is_exempt):
        return False
    delivery.charged_at = now
    Delivery.objects.filter(pk=delivery.pk).update(charged_at=now)
    return True


@transaction.atomic
def give_back(delivery: Delivery) -> None:
    """For one that the provider never took."""
    if delivery.charged_at and Delivery.objects.filter(pk=delivery.pk).exclude(charged_at=None).update(charged_at=None):
        uncount_one(delivery.notification.institution, delivery.charged_at)


def count_one(institution: Any, moment: datetime, *, is_exempt: bool = False) -> bool:
    month = PaidMonth.objects.filter(pk=PaidMonth.objects.get_or_create(**_month(institution, moment))[0].pk)
    cap = None if is_exempt else policy_of(institution.pk).monthly_cap
    # One statement checks and counts, so that workers cannot share the last message.
    return bool((month if cap is None else month.filter(count__lt=cap)).update(count=F("count") + 1))


def uncount_one(institution: Any, moment: datetime) -> None:
    PaidMonth.objects.filter(**_month(institution, moment)).update(count=F("count") - 1)


def _month(institution: Any, moment: datetime) -> dict[str, Any]:
    return {"institution": institution, "first_day": moment.astimezone(institution.zone).date().replace(day=1)}
