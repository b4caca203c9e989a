"""Fits allauth to this project's users."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils.http import url_has_allowed_host_and_scheme

from accounts.allauth_internals import LoginStage
from accounts.models import User
from core import secrets


class CodeStage(LoginStage):
    """Takes whoever allauth is signing in to the page that asks for their code."""

    key = urlname = "account_two_factor_code"

    def handle(self) -> tuple[HttpResponse | None, bool]:
        return redirect(self.urlname) if self.login.user.has_two_factor else None, True

    def is_resumable(self, request: HttpRequest) -> bool:
        """Never resume a half-finished sign-in: the next person at a shared computer needs a blank sign-in page."""
        return False


class AccountAdapter(DefaultAccountAdapter):
    def get_login_stages(self) -> list[str]:
        return ["accounts.adapters.CodeStage"]

    def is_ajax(self, request: HttpRequest) -> bool:
        """allauth's pages answer in HTML only. Clients that want JSON use the API."""
        return False

    def is_safe_url(self, url: str) -> bool:
        """A path on this site, or an address of this site or its client."""
        prefixes = ("/", *(f"{origin}/" for origin in settings.CSRF_TRUSTED_ORIGINS))
        hosts = {urlsplit(origin).netloc for origin in settings.CSRF_TRUSTED_ORIGINS}
        return url.startswith(prefixes) and url.isprintable() and url_has_allowed_host_and_scheme(url, hosts)


class SocialAdapter(DefaultSocialAccountAdapter):
    def populate_user(self, request: HttpRequest, sociallogin: Any, data: dict[str, Any]) -> User:
        """Left empty: `accounts.credentials.google` finds or makes the account."""
        return sociallogin.user


class TwoFactorAdapter(DefaultMFAAdapter):
    def get_totp_label(self, user: User) -> str:
        return user.get_username()

    def get_totp_issuer(self) -> str:
        return settings.SITE_NAME

    def encrypt(self, text: str) -> str:
        return secrets.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return secrets.decrypt(encrypted_text)
