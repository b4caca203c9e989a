"""Random secrets, and the form in which they are stored."""

import secrets

from django.utils.crypto import salted_hmac


def new_token() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str, purpose: str) -> str:
    """A keyed fast hash. It suits secrets that are long and random or that die after a few guesses, not passwords."""
    return salted_hmac(purpose, secret, algorithm="sha256").hexdigest()
