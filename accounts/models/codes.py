from django.db import models

from accounts.models.users import User
from core.models import UUIDModel


class Purpose(models.TextChoices):
    VERIFY = "verify"
    RESET = "reset"
    SIGN_IN = "sign_in"


class OneTimeCode(UUIDModel):
    """A mailed link's token or a 6-digit code, stored hashed."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    purpose = models.CharField(max_length=10, choices=Purpose)
    #: Where it was sent. It proves nothing once the account has another address.
    email = models.EmailField(max_length=255)
    is_short = models.BooleanField()
    digest = models.CharField(max_length=64, db_index=True)
    wrong_tries = models.PositiveSmallIntegerField(default=0)
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.purpose} code for {self.email}"
