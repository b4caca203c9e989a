from django.db import models

from accounts.models.users import User
from core.models import UUIDModel


class Purpose(models.TextChoices):
    VERIFY = "verify"
    RESET = "reset"
    SIGN_IN = "sign_in"
    #: These two sign in a guardian who has no address.
    TEXT = "text"
    SLIP = "slip"


class OneTimeCode(UUIDModel):
    """A mailed link's token, a 6-digit code or a printed slip's code, stored hashed."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    purpose = models.CharField(max_length=10, choices=Purpose)
    #: Where it was mailed, if it was. It proves nothing once the account has another address.
    email = models.EmailField(max_length=255, blank=True)
    is_short = models.BooleanField()
    digest = models.CharField(max_length=64, db_index=True)
    wrong_tries = models.PositiveSmallIntegerField(default=0)
    expires_at = models.DateTimeField()
    used_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"{self.purpose} code for {self.email or self.user_id}"
