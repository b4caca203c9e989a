from datetime import timedelta

from django.db import models
from django.utils import timezone

from accounts.models import SignIn, User
from core.models import UUIDModel

#: The longest that browsers keep a cookie. Without its cookie, another person's sign-in would not stop a subscription.
SUBSCRIBED_FOR = timedelta(days=400)


class PushSubscriptionQuerySet(models.QuerySet["PushSubscription"]):
    def live(self) -> "PushSubscriptionQuerySet":
        """A browser whose person has been signed out may be someone else's by now. An expired sign-in still counts."""
        return self.filter(sign_in__ended_at=None, created_at__gt=timezone.now() - SUBSCRIBED_FOR)


class PushSubscription(UUIDModel):
    """A browser that has agreed to show one person's notifications."""

    user = models.ForeignKey(User, models.CASCADE, related_name="push_subscriptions")
    sign_in = models.ForeignKey(SignIn, models.CASCADE, related_name="+")
    endpoint = models.URLField(max_length=1000, unique=True)
    public_key = models.CharField(max_length=200)
    secret = models.CharField(max_length=100)

    objects = PushSubscriptionQuerySet.as_manager()

    def __str__(self) -> str:
        return f"Browser of user {self.user_id}"


class OptOut(models.Model):
    """A number whose owner has replied STOP. It is sent nothing, by SMS or WhatsApp, until they reply START."""

    number = models.CharField(primary_key=True, max_length=16)
    created_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return self.number
