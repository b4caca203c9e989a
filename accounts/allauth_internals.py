"""The parts of allauth that its manual does not promise to keep. Check these first when upgrading it.

No other module may import them from allauth, which ruff checks.
"""

from allauth.account.fields import EmailField, PasswordField, SetPasswordField
from allauth.account.stages import LoginStage, LoginStageController
from allauth.account.utils import get_next_redirect_url, perform_login
from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import (
    TOTP,
    format_hotp_value,
    generate_totp_secret,
    hotp_value,
    yield_hotp_counters_from_time,
)
from allauth.socialaccount.providers.google.views import GoogleOAuth2Adapter
from allauth.socialaccount.providers.oauth2.client import OAuth2Error

__all__ = [
    "TOTP",
    "EmailField",
    "GoogleOAuth2Adapter",
    "LoginStage",
    "LoginStageController",
    "OAuth2Error",
    "PasswordField",
    "RecoveryCodes",
    "SetPasswordField",
    "codes_now",
    "generate_totp_secret",
    "get_next_redirect_url",
    "perform_login",
]


def codes_now(secret: str) -> dict[int, str]:
    """The codes for this 30-second step and the steps next to it, keyed by step number."""
    return {step: format_hotp_value(hotp_value(secret, step)) for step in yield_hotp_counters_from_time()}
