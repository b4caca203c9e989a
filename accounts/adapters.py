"""Fits allauth to this project's users."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.http import HttpRequest
from django.utils.http import url_has_allowed_host_and_scheme

from accounts.models import User


class AccountAdapter(DefaultAccountAdapter):
    def is_ajax(self, request: HttpRequest) -> bool:
        """Clients have the contracts. These pages answer in HTML only."""
        return False

    def is_safe_url(self, url: str) -> bool:
        """A path on this site, or an address of this site or its client."""
        prefixes = ("/", *(f"{origin}/" for origin in settings.CSRF_TRUSTED_ORIGINS))
        hosts = {urlsplit(origin).netloc for origin in settings.CSRF_TRUSTED_ORIGINS}
        return url.startswith(prefixes) and url.isprintable() and url_has_allowed_host_and_scheme(url, hosts)


class SocialAdapter(DefaultSocialAccountAdapter):
    def populate_user(self, request: HttpRequest, sociallogin: Any, data: dict[str, Any]) -> User:
        """Left empty: `accounts.google` finds or makes the account."""
        return sociallogin.user
