"""A STOP is kept by number and not by person, so no relation leads to it."""

from django.db.models import QuerySet

from accounts.models import User
from institutions.models import Guardianship
from notifications.models import OptOut


def opt_outs_of(user: User) -> QuerySet[OptOut]:
    return OptOut.objects.filter(number__in=user.ward_links.values("number"))


def erase_opt_outs(user: User) -> None:
    """Call it while their records still have the number. One that another guardian shares stays stopped."""
    opt_outs_of(user).exclude(number__in=Guardianship.objects.exclude(guardian=user).values("number")).delete()
