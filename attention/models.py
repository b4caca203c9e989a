from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from core.models import UUIDModel
from institutions.models import Institution


def _between(least: int, most: int) -> list[Any]:
    return [MinValueValidator(least), MaxValueValidator(most)]


class Thresholds(UUIDModel):
    """When one of an institution's students needs attention. An empty one switches its reason off."""

    institution = models.OneToOneField(
        Institution, models.CASCADE, related_name="thresholds", verbose_name=_("institution")
    )
    attendance_below = models.PositiveSmallIntegerField(
        _("attendance below (%)"), null=True, blank=True, default=75, validators=_between(1, 100)
    )
    absences_in_a_row = models.PositiveSmallIntegerField(
        _("absences in a row"), null=True, blank=True, default=3, validators=_between(1, 100)
    )
    stalled_days = models.PositiveSmallIntegerField(
        _("days without progress"), null=True, blank=True, default=14, validators=_between(1, 365)
    )
    overdue_days = models.PositiveSmallIntegerField(
        _("days a fee is overdue"), null=True, blank=True, default=7, validators=_between(1, 365)
    )
    recent_days = models.PositiveSmallIntegerField(
        _("days to look back"),
        default=30,
        validators=_between(7, 365),
        help_text=_("Attendance is counted over these days, so a student who recovers leaves the list."),
    )
    fewest_classes = models.PositiveSmallIntegerField(
        _("fewest classes"),
        default=4,
        validators=_between(1, 100),
        help_text=_("A student who was marked at fewer classes than this has no percentage yet."),
    )

    class Meta:
        verbose_name = _("attention thresholds")
        verbose_name_plural = _("attention thresholds")

    def __str__(self) -> str:
        return str(self.institution)


class Attention(Institution):
    """A proxy model, so that the list of students who need attention has a page in admin."""

    class Meta:
        proxy = True
        verbose_name = _("needs attention")
        verbose_name_plural = _("needs attention")
