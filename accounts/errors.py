import math

from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from core.errors import Conflict, Forbidden, Invalid, NotFound, NotSignedIn, TooManyRequests


class BadCredentials(NotSignedIn):
    default_message = _("Those sign-in details are not right.")


class OtpRequired(NotSignedIn):
    default_message = _("Enter the code from your authenticator app.")
    default_field = "otp"


class WrongOtp(OtpRequired):
    default_message = _("That code is not right, or has been used.")


class TooManyOtps(TooManyRequests):
    def __init__(self, *, retry_after: int) -> None:
        minutes = math.ceil(retry_after / 60)
        message = ngettext(
            "Too many wrong codes. Try again in %(count)d minute.",
            "Too many wrong codes. Try again in %(count)d minutes.",
            minutes,
        )
        super().__init__(message % {"count": minutes}, retry_after=retry_after)


class BadToken(NotSignedIn):
    default_message = _("You have been signed out. Sign in again.")


class TokenExpired(BadToken):
    default_message = _("Your sign-in has expired. Sign in again.")


class DeviceBlocked(BadToken):
    default_message = _("You were signed out here because you signed in on too many devices.")


class AccountDeleted(BadToken):
    default_message = _("This account has been deleted.")


class NotAdmitted(Forbidden):
    """The credentials are right, but the account may not sign in yet."""


class AccountInactive(NotAdmitted):
    default_message = _("This account has been switched off. Ask your school for help.")


class EmailNotVerified(NotAdmitted):
    default_message = _("Confirm your email address first, with the link or code that we sent you.")


class ApprovalPending(NotAdmitted):
    default_message = _("An admin of your institution has to approve this account first.")


class PasswordChangeRequired(NotAdmitted):
    default_message = _("Choose your own password before you go on.")


class TwoFactorSetupRequired(NotAdmitted):
    default_message = _("Admins need two-factor sign-in here. Sign in on the website to set it up.")


class UserNotFound(NotFound):
    default_message = _("There is no such person.")


class EmailTaken(Conflict):
    default_message = _("An account with this email address already exists.")
    default_field = "email"


class UsernameTaken(Conflict):
    default_message = _("That username is taken.")
    default_field = "username"


class LastPlatformAdmin(Conflict):
    default_message = _("This is the last platform admin. Make another one first.")


class WrongPassword(Invalid):
    default_message = _("That is not your current password.")
    default_field = "current_password"


class BadNewPassword(Invalid):
    default_field = "password"


class PasswordReused(BadNewPassword):
    default_message = _("You have used that password recently. Choose a new one.")


class BadCode(Invalid):
    default_message = _("That link or code is not right. Ask for a new one.")
    default_field = "code"


class CodeExpired(BadCode):
    default_message = _("That link or code has expired. Ask for a new one.")


class CodeUsed(BadCode):
    default_message = _("That link or code has already been used. Ask for a new one.")
