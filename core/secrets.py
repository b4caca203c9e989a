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


def encrypt(secret: str, key: str = "key") -> str:
    """For a secret that has to be read back. `key` is mixed with SECRET_KEY, so the database alone does not give it."""
    return _cipher(key).encrypt(secret.encode()).decode()


def decrypt(stored: str, key: str = "key") -> str:
    return _cipher(key).decrypt(stored).decode()


def _cipher(key: str) -> Fernet:
    return Fernet(urlsafe_b64encode(salted_hmac("encryption", key, algorithm="sha256").digest()))
