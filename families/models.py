from django.db import models
from django.utils.translation import gettext_lazy as _

from accounts.models import User
from institutions.models import Institution
from scheduling.models import Attendance


class Topic(models.TextChoices):
    """Each is a field of `FamilyMail`."""

    ABSENCES = "absences", _("Mail about each absence")
    SUMMARY = "summary", _("The weekly summary")


class FamilyMail(models.Model):
    """What a guardian last chose on the family page or by a link. `notifications.Choice` decides what is sent."""

    user = models.OneToOneField(User, models.CASCADE, primary_key=True, related_name="family_mail")
    absences = models.BooleanField(_("mail me about each absence"), default=True)
    summary = models.BooleanField(_("mail me a summary every Monday"), default=True)

    def __str__(self) -> str:
        return f"Family mail of user {self.pk}"


class AbsenceNotice(models.Model):
    """The guardians have been told of this absence, and are not told again."""

    mark = models.OneToOneField(Attendance, models.CASCADE, primary_key=True, related_name="+")

    def __str__(self) -> str:
        return f"Notice of mark {self.pk}"


class SummarisedWeek(models.Model):
    """An institution's summaries of this week have been queued."""

    institution = models.ForeignKey(Institution, models.CASCADE, related_name="+", db_index=False)
    monday = models.DateField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["institution", "monday"], name="a_week_is_summarised_once")]

    def __str__(self) -> str:
        return f"Week of {self.monday}"
