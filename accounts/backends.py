from typing import Any

from django.contrib.auth.backends import BaseBackend
from django.http import HttpRequest

from accounts.authentication import sign_ins
from accounts.errors import BadCredentials
from accounts.models import User


class PasswordBackend(BaseBackend):
    """Makes Django's `authenticate`, and so allauth, use the same password check and rate limit as the API."""

    def authenticate(self, request: HttpRequest | None, password: str | None = None, **names: Any) -> User | None:
        identifier = names.get("email") or names.get("username")
        if request is None or not identifier or password is None:
            return None
        try:
            return sign_ins.check_credentials(request, identifier, password)
        except BadCredentials:
            return None

    def get_user(self, user_id: int) -> User | None:
        return User.objects.existing().filter(pk=user_id).first()
