from django.core.validators import MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _


class DeviceLimit(models.Model):
    """The site's one setting for how many phones and tablets may share an account."""

    id = models.PositiveSmallIntegerField(primary_key=True, default=1, editable=False)
    devices = models.PositiveSmallIntegerField(
        _("devices for each person"),
        null=True,
        blank=True,
        validators=[MinValueValidator(1)],
        help_text=_(
            "Empty: no limit. Signing in to the phone app on one more device signs out the oldest. "
            "Browsers are not counted."
        ),
    )

    class Meta:
        verbose_name = verbose_name_plural = _("device limit")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_device_limit")]

    def __str__(self) -> str:
        return str(_("Device limit"))
