from datetime import timedelta
from typing import Any

from celery import shared_task
from django.utils import timezone

from accounts.models import OneTimeCode, SignIn, SpentToken
from accounts.signals import sign_ins_needed


@shared_task
def prune_sign_ins() -> None:
    # Kept for a week after expiry, so that a late caller is told "expired" rather than "unknown".
    long_expired = timezone.now() - timedelta(days=7)
    for model in (SpentToken, OneTimeCode):
        model.objects.filter(expires_at__lt=long_expired).delete()
    sign_ins = SignIn.objects.filter(expires_at__lt=long_expired)
    answers: list[tuple[Any, Any]] = sign_ins_needed.send(SignIn)
    for _receiver, needed in answers:
        sign_ins = sign_ins.exclude(pk__in=needed)
    sign_ins.delete()
