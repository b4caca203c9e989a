"""Checking a code from an authenticator app, or a recovery code.

allauth makes and compares the codes. Used codes and wrong tries are counted here, in the database, so that neither a
restart nor a second web process gives anyone a fresh start.
"""

import math
import time

from allauth.mfa.models import Authenticator
from cryptography.fernet import InvalidToken
from django.conf import settings
from django.db import transaction
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from accounts.allauth_internals import codes_now
from accounts.errors import OtpRequired, TooManyOtps, WrongOtp
from accounts.models import User
from core import audit
from core.actors import SYSTEM
from core.languages import speaking
from core.locks import lock
from core.mail import Mail, queue_mail
from core.models import AuditAction, Severity
from core.secrets import decrypt

FREE_TRIES = 5
FIRST_WAIT, LONGEST_WAIT = 60, 3600


def spend(user: User, code: str) -> None:
    """Use up a right code, or count a wrong one. Call it outside any transaction, which would roll the count back."""
    if not (code := _plain(code)):
        raise OtpRequired
    with transaction.atomic(durable=True):
        app = authenticator(lock(user), Authenticator.Type.TOTP)
        if app is None:
            raise WrongOtp
        if (wait := app.data.get("wait_until", 0) - time.time()) > 0:
            raise TooManyOtps(retry_after=math.ceil(wait))
        try:
            is_right = _spend_app_code(app, code) or _spend_recovery_code(user, code)
        except InvalidToken:
            raise WrongOtp(_("Codes cannot be checked, because the site's key has changed. Ask an admin.")) from None
        app.data["wrong_tries"] = 0 if is_right else app.data.get("wrong_tries", 0) + 1
        if not is_right:
            _slow_down(user, app)
        app.save(update_fields=["data"])
    if not is_right:
        raise WrongOtp


def step_of(secret: str, code: str) -> int | None:
    """The 30-second step, current or adjacent, in which this secret produces this code. None if there is none."""
    matches = [step for step, shown in codes_now(secret).items() if constant_time_compare(_plain(code), shown)]
    return max(matches, default=None)


def authenticator(user: User, kind: str) -> Authenticator | None:
    return Authenticator.objects.filter(user=user, type=kind).first()


def notify(user: User, subject: str, news: str) -> None:
    if user.email:
        with speaking(user.language):
            warning = _("If you did not expect this, change your password at %(site)s and tell your school.")
            paragraphs = [_("Hello %(name)s,") % {"name": user.name}, news]
            footnote = warning % {"site": settings.SITE_NAME}
            queue_mail(Mail(to=user.email, subject=subject, paragraphs=paragraphs, footnote=footnote))


def _plain(code: str) -> str:
    return "".join(code.replace("-", " ").split())


def _spend_app_code(app: Authenticator, code: str) -> bool:
    step = step_of(decrypt(app.data["secret"]), code)
    if step is None or step <= app.data["last_step"]:
        return False
    app.data["last_step"] = step
    return True


def _spend_recovery_code(user: User, code: str) -> bool:
    stored = authenticator(user, Authenticator.Type.RECOVERY_CODES)
    if not (stored and (codes := stored.wrap()).validate_code(code)):
        return False
    description = f"{user} used a recovery code"
    audit.record(AuditAction.RECOVERY_CODE_USED, description, actor=user, target=user, severity=Severity.WARNING)
    with speaking(user.language):
        news = _("One of your recovery codes was just used. Codes left: %(count)d.")
        notify(user, _("A recovery code was used"), news % {"count": len(codes.get_unused_codes())})
    return True


def _slow_down(user: User, app: Authenticator) -> None:
    audit.record(
        AuditAction.LOGIN_FAILED,
        f"Wrong two-factor code for {user}",
        actor=SYSTEM,
        target=user,
        severity=Severity.WARNING,
    )
    excess = app.data["wrong_tries"] - FREE_TRIES
    if excess >= 0:
        app.data["wait_until"] = time.time() + min(FIRST_WAIT * 2**excess, LONGEST_WAIT)
    if excess == 0:
        with speaking(user.language):
            news = _("Someone passed the first step of signing in to your account, then entered several wrong codes.")
            notify(user, _("Wrong codes were entered for your account"), news)
