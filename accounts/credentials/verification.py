"""Proving that an email address belongs to the account's owner."""

from datetime import timedelta

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import codes
from accounts.models import Purpose, Status, User
from accounts.permissions import Actor, require_platform_admin
from accounts.signals import credentials_dropped
from core import audit
from core.actors import SYSTEM, none_means_system, person_of
from core.errors import Invalid
from core.languages import speaking
from core.locks import lock
from core.mail import Mail, queue_mail, site_link
from core.models import AuditAction

LINK_LIFETIME = timedelta(hours=24)
LINK_PATH = "/auth/verify-email"


@transaction.atomic
def send_link(user: User) -> None:
    if user.is_verified or not (token := codes.issue_link(user, Purpose.VERIFY, LINK_LIFETIME)):
        return
    with speaking(user.language):
        queue_mail(
            Mail(
                to=str(user.email),
                subject=_("Confirm your email address"),
                paragraphs=[
                    _("Welcome to %(site)s. Confirm that this is your address.") % {"site": settings.SITE_NAME}
                ],
                button=(_("Confirm my address"), site_link(LINK_PATH, token=token)),
                footnote=_("The link works for 24 hours. If you did not sign up, ignore this message."),
            ),
            urgent=True,
        )


def resend_link(email: str) -> None:
    """Does nothing, and says nothing, for an address that is unknown or already verified."""
    user = User.objects.with_email(email).first()
    if user and user.is_active:
        send_link(user)


@transaction.atomic
def send_code(user: User) -> None:
    if user.is_verified or not (code := codes.issue_code(user, Purpose.VERIFY)):
        return
    with speaking(user.language):
        queue_mail(
            Mail(
                to=str(user.email),
                subject=_("Your confirmation code"),
                paragraphs=[
                    _("Enter this code to confirm your email address at %(site)s.") % {"site": settings.SITE_NAME}
                ],
                code=code,
                footnote=_("The code works for 15 minutes. If you did not sign up, ignore this message."),
            ),
            urgent=True,
        )


def verify_by_link(token: str) -> User:
    return codes.redeem(codes.find_link(token, Purpose.VERIFY), accept_proof)


def verify_by_code(user: User | None, code: str) -> User:
    return codes.redeem(codes.find_code(user, code, Purpose.VERIFY), accept_proof)


def accept_proof(user: User) -> None:
    """The owner has used a link or a code that was sent to the address."""
    mark_verified(user, actor=SYSTEM)


@none_means_system
@transaction.atomic
def mark_verified(user: User, *, actor: Actor = SYSTEM) -> None:
    """The actor is a platform admin, or SYSTEM once the owner has proved the address."""
    require_platform_admin(actor)
    if lock(user).is_verified:
        return
    if not user.email:
        raise Invalid(_("This person has no email address."), "email")
    user.email_verified_at = timezone.now()
    if user.status == Status.PENDING:
        user.status = Status.ACTIVE
    user.save(update_fields=["email_verified_at", "status"])
    audit.record(
        AuditAction.EMAIL_VERIFIED, f"The address of {user} was verified", actor=person_of(actor) or user, target=user
    )


@transaction.atomic
def hand_to_owner(user: User) -> None:
    """The owner of an address has proved it by some way other than the account's own verification link.

    While the address was unverified, anyone may have made the account, so whatever they could get in with is dropped.
    """
    if lock(user).is_verified:
        return
    user.set_unusable_password()
    user.earlier_passwords, user.must_change_password = [], False
    user.save(update_fields=["password", "earlier_passwords", "must_change_password"])
    sign_ins.end_all(user)
    credentials_dropped.send(User, user=user)
    accept_proof(user)
