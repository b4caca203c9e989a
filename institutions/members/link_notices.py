"""Telling people that an institution has linked their account."""

from collections.abc import Collection

from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.models import User
from institutions.models import Institution
from notifications.kinds import Wording, kind
from notifications.models import Notification
from notifications.sending import notify


def tell(institution: Institution, users: Collection[User]) -> None:
    """Once for each person, however often they are listed."""
    if users:
        # It is not the institution's own notification, whose delivery its staff could follow.
        notify(linked, users, {"institution": institution.name}, event=str(institution.pk))


@kind("account linked", None)
def linked(notification: Notification) -> Wording:
    title = _("%(institution)s has listed you as its student") % notification.values
    summary = _("Accept if you study there, and otherwise leave. Until you accept, it sees nothing of your account.")
    return Wording(title, (_("Accept or leave"), reverse("join_institution")), summary)
