"""Random secrets, and the form in which they are stored."""

import secrets
from base64 import urlsafe_b64encode

from cryptography.fernet import Fernet
from django.utils.crypto import salted_hmac


def new_token() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str, purpose: str) -> str:
    """A keyed fast hash. It suits secrets that are long and random or that die after a few guesses, not passwords."""
    return salted_hmac(purpose, secret, algorithm="sha256").hexdigest()


def encrypt(secret: str) -> str:
    """For a secret that has to be read back. The key comes from SECRET_KEY, so the database alone does not give it."""
    return _cipher().encrypt(secret.encode()).decode()


def decrypt(stored: str) -> str:
    return _cipher().decrypt(stored).decode()


def _cipher() -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("encryption", "key", algorithm="sha256").digest()))
