"""Turning two-factor sign-in on and off. `sign_ins.start` is what asks for the code."""

from allauth.mfa.models import Authenticator
from cryptography.fernet import InvalidToken
from django.db import transaction
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from accounts.allauth_internals import TOTP, RecoveryCodes
from accounts.authentication import sign_ins
from accounts.credentials import otp, passwords
from accounts.errors import EmailNotVerified, WrongOtp
from accounts.models import SignIn, User
from accounts.permissions import Actor, require_platform_admin
from core import audit
from core.actors import none_means_system
from core.errors import Conflict, Forbidden
from core.languages import speaking
from core.locks import lock
from core.models import AuditAction, Severity


@transaction.atomic
def turn_on(user: User, secret: str, code: str, *, password: str, keep: SignIn | None = None) -> list[str]:
    """`code` shows that the person's app holds `secret`. Ends all sign-ins but `keep`, and gives the recovery codes."""
    if lock(user).has_two_factor:
        raise Conflict(_("Two-factor sign-in is already on."))
    if user.email and not user.is_verified:
        # Whoever typed a stranger's address could otherwise keep its owner out for good.
        raise EmailNotVerified
    passwords.confirm(user, password)
    if (step := otp.step_of(secret, code)) is None:
        raise WrongOtp
    app = TOTP.activate(user, secret).instance
    app.data["last_step"] = step
    app.save(update_fields=["data"])
    user.has_two_factor = True
    user.save(update_fields=["has_two_factor"])
    sign_ins.end_all(user, keep=keep)
    description = f"{user} turned two-factor sign-in on"
    audit.record(AuditAction.TWO_FACTOR_ENABLED, description, actor=user, target=user, severity=Severity.WARNING)
    with speaking(user.language):
        otp.notify(user, _("Two-factor sign-in is on"), _("From now on, signing in also takes a code from your app."))
    return RecoveryCodes.activate(user).get_unused_codes()


def turn_off(user: User, code: str) -> None:
    """An admin who must have two-factor sign-in then has to set it up again, which is how they change phones."""
    otp.spend(user, code)
    _remove(user, f"{user} turned two-factor sign-in off", _("You turned two-factor sign-in off."), actor=user)


def renew_recovery_codes(user: User, code: str) -> list[str]:
    otp.spend(user, code)
    with transaction.atomic():
        _lock_while_on(user)
        Authenticator.objects.filter(user=user, type=Authenticator.Type.RECOVERY_CODES).delete()
        description = f"{user} made new recovery codes"
        audit.record(
            AuditAction.RECOVERY_CODES_RENEWED, description, actor=user, target=user, severity=Severity.WARNING
        )
        with speaking(user.language):
            otp.notify(user, _("You have new recovery codes"), _("Your earlier recovery codes no longer work."))
        return RecoveryCodes.activate(user).get_unused_codes()


@none_means_system
@transaction.atomic
def reset(user: User, *, actor: Actor) -> None:
    """For someone who has lost both app and recovery codes."""
    require_platform_admin(actor)
    if actor == user:
        raise Forbidden(_("Another platform admin has to reset yours."))
    news = gettext_lazy(
        "An admin turned two-factor sign-in off for you. Sign in, and set it up again under My account."
    )
    _remove(user, f"The two-factor sign-in of {user} was reset", news, actor=actor)
    sign_ins.end_all(user)


def recovery_codes_left(user: User) -> int:
    stored = otp.authenticator(user, Authenticator.Type.RECOVERY_CODES)
    try:
        return len(stored.wrap().get_unused_codes()) if stored else 0
    except InvalidToken:
        return 0


@transaction.atomic
def _remove(user: User, description: str, news: StrOrPromise, *, actor: Actor) -> None:
    _lock_while_on(user)
    Authenticator.objects.filter(user=user).delete()
    user.has_two_factor = False
    user.save(update_fields=["has_two_factor"])
    action = AuditAction.TWO_FACTOR_DISABLED if actor == user else AuditAction.TWO_FACTOR_RESET
    audit.record(action, description, actor=actor, target=user, severity=Severity.CRITICAL)
    with speaking(user.language):
        otp.notify(user, _("Two-factor sign-in is off"), str(news))


def _lock_while_on(user: User) -> None:
    if not lock(user).has_two_factor:
        raise Conflict(_("Two-factor sign-in is not on."))
