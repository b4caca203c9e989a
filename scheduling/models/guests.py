from django.utils.translation import gettext_lazy as _

from institutions.models import Membership


class Guest(Membership):
    """Gives the queue of guests a page of its own in admin."""

    class Meta:
        proxy = True
        verbose_name = _("guest")
        verbose_name_plural = _("guests")
