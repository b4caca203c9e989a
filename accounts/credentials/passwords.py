"""Choosing, changing and resetting passwords."""

from datetime import timedelta

from django.conf import settings
from django.contrib.auth.hashers import check_password
from django.db import transaction
from django.utils.translation import gettext as _

from accounts.authentication import sign_ins
from accounts.credentials import codes, verification
from accounts.errors import BadCode, BadNewPassword, PasswordReused, WrongPassword
from accounts.models import OneTimeCode, Purpose, SignIn, User
from accounts.permissions import Actor
from core import audit
from core.languages import speaking
from core.locks import lock
from core.mail import Mail, queue_mail, site_link
from core.models import AuditAction, Severity

MAX_LENGTH = 128
REMEMBERED = 5
RESET_LIFETIME = timedelta(hours=1)
INVITATION_LIFETIME = timedelta(days=7)
RESET_PATH = "/account/reset"


def check_length(password: str) -> None:
    if len(password) < settings.PASSWORD_MIN_LENGTH:
        raise BadNewPassword(
            _("Password must be at least %(count)d characters") % {"count": settings.PASSWORD_MIN_LENGTH}
        )
    if len(password) > MAX_LENGTH:
        raise BadNewPassword(_("Password must be at most %(count)d characters") % {"count": MAX_LENGTH})


def confirm(user: User, password: str) -> None:
    """Before a sensitive change, check that the signed-in person knows the account's password, if it has one."""
    if user.has_usable_password() and not user.check_password(password):
        raise WrongPassword


@transaction.atomic
def set_password(user: User, password: str, *, actor: Actor, keep: SignIn | None = None) -> None:
    """Every password change goes through here. Ends all sign-ins but `keep`. The caller checks permission."""
    check_length(password)
    lock(user)
    recent = [user.password, *user.earlier_passwords] if user.has_usable_password() else user.earlier_passwords
    if any(check_password(password, earlier) for earlier in recent):
        raise PasswordReused
    user.set_password(password)
    user.earlier_passwords, user.must_change_password = recent[: REMEMBERED - 1], False
    user.save(update_fields=["password", "earlier_passwords", "must_change_password"])
    sign_ins.end_all(user, keep=keep)
    codes.revoke(user, Purpose.RESET)
    codes.revoke(user, Purpose.SIGN_IN)
    description = f"The password of {user} was changed"
    audit.record(AuditAction.PASSWORD_CHANGED, description, actor=actor, target=user, severity=Severity.WARNING)


@transaction.atomic
def change_password(user: User, current: str, password: str, *, keep: SignIn | None = None) -> None:
    # Checked under the lock, so that the old password cannot undo a reset that has just committed.
    if not lock(user).check_password(current):
        raise WrongPassword
    set_password(user, password, actor=user, keep=keep)


def reset_link(user: User, lifetime: timedelta = RESET_LIFETIME) -> str | None:
    """The address at which this person can choose a password. Invitations use it too."""
    token = codes.issue_link(user, Purpose.RESET, lifetime)
    return site_link(RESET_PATH, token=token) if token else None


@transaction.atomic
def send_reset_link(email: str) -> bool:
    """Returns whether a link was sent. A public route must not reveal that: it shows which addresses have accounts."""
    user = _resettable(email)
    if not (user and (link := reset_link(user))):
        return False
    with speaking(user.language):
        _mail_reset(user, button=(_("Choose a new password"), link), expiry=_("The link works once, for 1 hour."))
    return True


@transaction.atomic
def send_invitation(user: User) -> None:
    """Ask someone for whom an account was made to choose its password."""
    if link := reset_link(user, INVITATION_LIFETIME):
        with speaking(user.language):
            site = {"site": settings.SITE_NAME}
            queue_mail(
                Mail(
                    to=str(user.email),
                    subject=_("Your account at %(site)s") % site,
                    paragraphs=[
                        _("Hello %(name)s,") % {"name": user.name},
                        _("An account at %(site)s is ready for you. Choose a password to start using it.") % site,
                    ],
                    button=(_("Choose my password"), link),
                    footnote=_("The link works once, for 7 days."),
                ),
                urgent=True,
            )


@transaction.atomic
def remind_of_account(email: str) -> None:
    """Answer a sign-up with an address that is taken.

    The link is a reset, never a verification: if a stranger made the account, its password must not survive.
    """
    user = _resettable(email)
    if user and (link := reset_link(user)):
        with speaking(user.language):
            news = _("Someone tried to sign up at %(site)s with this address, but it already has an account.")
            queue_mail(
                Mail(
                    to=str(user.email),
                    subject=_("You already have an account"),
                    paragraphs=[
                        news % {"site": settings.SITE_NAME},
                        _("If that was you, sign in as usual, or choose a new password here."),
                    ],
                    button=(_("Choose a new password"), link),
                    footnote=_("The link works once, for 1 hour. If it was not you, ignore this message."),
                ),
                urgent=True,
            )


@transaction.atomic
def send_reset_code(email: str) -> None:
    user = _resettable(email)
    if user and user.is_platform_admin:
        # A 6-digit code is too easy to guess for an account that controls the whole site.
        send_reset_link(email)
    elif user and (code := codes.issue_code(user, Purpose.RESET)):
        with speaking(user.language):
            _mail_reset(user, code=code, expiry=_("The code works once, for 15 minutes."))


def reset_by_link(token: str, password: str) -> User:
    return _reset(codes.find_link(token, Purpose.RESET), password)


def reset_by_code(email: str, code: str, password: str) -> User:
    user = _resettable(email)
    if user and user.is_platform_admin:
        raise BadCode
    return _reset(codes.find_code(user, code, Purpose.RESET), password)


def _reset(proof: OneTimeCode, password: str) -> User:
    def replace(user: User) -> None:
        verification.hand_to_owner(user)
        set_password(user, password, actor=user)

    return codes.redeem(proof, replace)


def _resettable(email: str) -> User | None:
    user = User.objects.with_email(email).first()
    return user if user and user.is_active else None


def _mail_reset(user: User, *, expiry: str, button: tuple[str, str] | None = None, code: str = "") -> None:
    request = _("Someone asked to reset the password of your account at %(site)s.") % {"site": settings.SITE_NAME}
    queue_mail(
        Mail(
            to=str(user.email),
            subject=_("Password Reset Request"),
            paragraphs=[_("Hello %(name)s,") % {"name": user.name}, request],
            button=button,
            code=code,
            footnote=f"{expiry} {_('If it was not you, ignore this message: your password stays as it is.')}",
        ),
        urgent=True,
    )
