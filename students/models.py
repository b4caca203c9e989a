from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from core.models import UUIDModel
from institutions.models import Membership

NOTE_LENGTH = 4000


class Note(UUIDModel):
    """What a member of staff wrote about a student. No page shows it to the student or their family."""

    student = models.ForeignKey(Membership, models.CASCADE, related_name="notes", verbose_name=_("student"))
    author = models.ForeignKey(User, models.PROTECT, related_name="+", verbose_name=_("author"))
    text = models.TextField(_("note"), max_length=NOTE_LENGTH)

    class Meta:
        verbose_name = _("note")
        verbose_name_plural = _("notes")
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return f"Note about {self.student}"
