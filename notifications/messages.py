"""One wording, in the shape of each channel."""

from typing import Any

from django.conf import settings
from django.urls import reverse
from django.utils.text import Truncator
from django.utils.translation import gettext as _

from core.mail import Mail, site_link
from core.text import one_line
from notifications.channels.base import Text
from notifications.kinds import KINDS, Wording
from notifications.models import Notification


def title_of(notification: Notification, wording: Wording) -> str:
    return _("Urgent: %(title)s") % {"title": wording.title} if notification.is_urgent else wording.title


def as_mail(notification: Notification, wording: Wording) -> Mail:
    choices = _("Choose what you are sent at %(address)s") % {"address": site_link(reverse("notification_choices"))}
    return Mail(
        to=str(notification.recipient.email),
        subject=title_of(notification, wording),
        paragraphs=wording.paragraphs or [wording.summary],
        facts=[(label, value) for label, value in wording.facts if value],
        sections=wording.sections,
        button=wording.link and (wording.link[0], site_link(wording.link[1])),
        footnote=choices if KINDS[notification.kind].topic and not wording.unsubscribe else "",
        unsubscribe=wording.unsubscribe,
    )


def as_text(notification: Notification, wording: Wording) -> Text:
    sender = notification.institution.name if notification.institution else settings.SITE_NAME
    title = title_of(notification, wording).rstrip(".")
    body = f"{title}. {wording.summary}" if wording.summary else title
    # A page's own address is long. The inbox leads to it, by way of the right sign-in page.
    return Text(sender, body, site_link(reverse("family_inbox" if notification.ward else "inbox")))


def as_push(notification: Notification, wording: Wording) -> dict[str, Any]:
    has_password = notification.recipient.has_usable_password()
    return {
        "title": Truncator(one_line(title_of(notification, wording))).chars(120),
        "body": Truncator(one_line(wording.summary)).chars(240),
        "path": reverse(
            "family_notification" if notification.ward and not has_password else "notification", args=[notification.pk]
        ),
        "tag": str(notification.pk),
        "is_urgent": notification.is_urgent,
    }
