"""Signing a guardian in by a mailed link."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from accounts.credentials import codes, verification
from accounts.errors import BadCode
from accounts.models import OneTimeCode, Purpose, User
from accounts.permissions import ON_PAGES, admit
from core.languages import speaking
from core.mail import Mail, site_link
from families.permissions import is_guardian
from institutions.notification_settings import institution_of
from notifications.sending import Direct, send_directly

LINK_LIFETIME = timedelta(minutes=30)


@transaction.atomic
def send_link(email: str, destination: str = "") -> None:
    """Does nothing, and says nothing, for an address that is not a guardian's."""
    user = User.objects.with_email(email).first()
    if not (user and user.is_active and is_guardian(user)):
        return
    if token := codes.issue_link(user, Purpose.SIGN_IN, LINK_LIFETIME):
        onward = {"next": destination} if destination else {}
        institution = institution_of(user)
        with speaking(user.language, institution.language if institution else ""):
            mail = Mail(
                to=str(user.email),
                subject=_("Your link to sign in to %(site)s") % {"site": settings.SITE_NAME},
                paragraphs=[_("Hello %(name)s,") % {"name": user.name}, _("Here is the link that you asked for.")],
                button=(_("Open my family page"), site_link(reverse("family_enter"), token=token, **onward)),
                footnote=_("The link works once, for 30 minutes. Do not pass it on. If you did not ask, ignore it."),
            )
        send_directly(
            [Direct(user, mail.subject, mail)],
            institution_id=institution.pk if institution else None,
            sender=None,
            urgent=True,
        )


def find_link(token: str) -> OneTimeCode:
    link = codes.find_link(token, Purpose.SIGN_IN)
    if not is_guardian(link.user):
        raise BadCode
    return link


def use_link(link: OneTimeCode) -> User:
    """The link verifies the address and replaces the password.

    Other sign-in restrictions and two-factor still apply.
    """

    def arrive(user: User) -> None:
        verification.hand_to_owner(user)
        admit(user, ON_PAGES)

    return codes.redeem(link, arrive)
