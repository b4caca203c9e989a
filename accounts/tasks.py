from datetime import timedelta

from celery import shared_task
from django.utils import timezone

from accounts.models import OneTimeCode, SignIn, SpentToken


@shared_task
def prune_sign_ins() -> None:
    # Kept for a week after expiry, so that a late caller is told "expired" rather than "unknown".
    long_expired = timezone.now() - timedelta(days=7)
    for model in (SpentToken, SignIn, OneTimeCode):
        model.objects.filter(expires_at__lt=long_expired).delete()
