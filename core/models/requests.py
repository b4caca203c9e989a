from django.conf import settings
from django.db import models
from django.utils import timezone


class HandledRequest(models.Model):
    """A form or API write that is being, or was, carried out. Its primary key is what stops a second one."""

    key = models.CharField(primary_key=True, max_length=64)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, null=True, blank=True, related_name="+")
    #: A digest of the address and the body.
    fingerprint = models.CharField(max_length=64)
    #: Encrypted with a key that only the same request gives. Empty until the first one has been answered.
    response = models.TextField(blank=True)
    created_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.key
