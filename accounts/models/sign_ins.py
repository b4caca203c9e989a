from typing import Self

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models.users import User
from core.models import UUIDModel


class SignInQuerySet(models.QuerySet["SignIn"]):
    def live(self) -> Self:
        return self.filter(ended_at=None, expires_at__gt=timezone.now())


class SignIn(UUIDModel):
    """One person on one device. Every page session and every token names one, so ending it takes effect at once."""

    class Kind(models.TextChoices):
        PAGES = "pages", _("Browser")
        CLIENT = "client", _("Web app")
        DEVICE = "device", _("Phone app")

    class Ending(models.TextChoices):
        SIGNED_OUT = "signed_out", _("Signed out")
        REVOKED = "revoked", _("Revoked")
        DEVICE_LIMIT = "device_limit", _("Too many devices")

    user = models.ForeignKey(User, models.CASCADE, related_name="sign_ins")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    #: Started with a ward's temporary credentials. It can only be used to replace them.
    temporary = models.BooleanField(default=False)
    device_id = models.CharField(max_length=255, blank=True)
    user_agent = models.CharField(max_length=300, blank=True)
    ip = models.GenericIPAddressField(null=True)
    refresh_digest = models.CharField(max_length=64, null=True, blank=True, unique=True)
    last_seen_at = models.DateTimeField(_("last active"), default=timezone.now)
    expires_at = models.DateTimeField(db_index=True)
    ended_at = models.DateTimeField(null=True)
    ending = models.CharField(max_length=15, choices=Ending, blank=True)

    objects = SignInQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.get_kind_display()}, {self.created_at:%Y-%m-%d}"


class SpentToken(models.Model):
    """A refresh token that has been exchanged. Seeing it again means that it was copied."""

    digest = models.CharField(max_length=64, primary_key=True)
    sign_in = models.ForeignKey(SignIn, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField(db_index=True)

    def __str__(self) -> str:
        return f"Spent token of {self.sign_in_id}"
