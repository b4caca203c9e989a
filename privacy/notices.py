from django.conf import settings
from django.urls import reverse
from django.utils.translation import gettext as _

from notifications.kinds import Wording, kind
from notifications.models import Notification


@kind("erasure asked", None)
def asked(notification: Notification) -> Wording:
    news = _("We have a request to erase your account and data at %(site)s.") % {"site": settings.SITE_NAME}
    link = _("See or withdraw the request"), reverse("account_data")
    return _letter(
        notification, _("Your erasure request"), link, news, _("Nothing changes until an admin confirms it.")
    )


@kind("erasure waiting", None)
def waiting(notification: Notification) -> Wording:
    link = _("Review the request"), reverse("admin:privacy_erasurerequest_change", args=[notification.values["id"]])
    news = _("Someone has asked for their data to be erased.")
    return _letter(notification, _("An erasure request is waiting"), link, news)


@kind("erasure declined", None)
def declined(notification: Notification) -> Wording:
    reason = _("The reason given is:"), notification.values["reason"]
    return _letter(notification, _("Your erasure request was declined"), None, *reason)


def _letter(notification: Notification, title: str, link: tuple[str, str] | None, *paragraphs: str) -> Wording:
    hello = _("Hello %(name)s,") % {"name": notification.recipient.name}
    return Wording(title, link, " ".join(paragraphs), [hello, *paragraphs])
