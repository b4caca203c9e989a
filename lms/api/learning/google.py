"""Signing in with Google. These routes start a page session too, so `lms.urls` serves them."""

import logging
from datetime import timedelta
from typing import Any

from allauth.account.signals import user_logged_in
from django.contrib import messages
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path, reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from requests import RequestException
from rest_framework.request import Request
from rest_framework.serializers import Serializer

from accounts.allauth_internals import GoogleOAuth2Adapter, OAuth2Error, get_next_redirect_url, perform_login
from accounts.authentication import sign_ins
from accounts.credentials import google
from accounts.middleware import open_during_password_change
from accounts.models import User
from core.errors import DomainError, Forbidden
from core.mail import site_link
from core.secrets import new_token
from institutions.models import Institution
from institutions.students.rosters import has_joined
from lms.api import fields
from lms.api.learning import cookies
from lms.api.learning.auth import AuthView, to_frontend
from lms.api.views import operation

log = logging.getLogger(__name__)

STATE_COOKIE = "oauth_state"
VERIFIER_COOKIE = "oauth_code_verifier"
COOKIE_PATH = "/auth/google"
COOKIE_LIFETIME = timedelta(minutes=10)
#: Where the session keeps the attempt's state, and the page to go back to.
ATTEMPT = "google_attempt"


class Google(GoogleOAuth2Adapter):
    def get_callback_url(self, request: HttpRequest, app: Any) -> str:
        return site_link(reverse("google_callback"))


class GoogleCallback(Serializer):
    code = fields.OptionalText()
    state = fields.OptionalText()


class GoogleLoginView(AuthView):
    @operation("Start signing in with Google", status=302, public=True)
    def get(self, request: Request) -> HttpResponseRedirect:
        """Sets `oauth_state` and `oauth_code_verifier` for the callback, and redirects to Google."""
        page = request._request
        if not google.is_configured():
            return _failed(page, _("Signing in with Google is not set up on this site."))
        adapter = Google(page)
        provider = adapter.get_provider()
        client, challenge = adapter.get_client(page, provider.app), provider.get_pkce_params()
        client.state, verifier = new_token(), challenge.pop("code_verifier")
        page.session[ATTEMPT] = [client.state, get_next_redirect_url(page)]
        parameters = {**provider.get_auth_params(), **challenge}
        response = HttpResponseRedirect(
            client.get_redirect_url(adapter.authorize_url, provider.get_scope(), parameters)
        )
        cookies.set_cookie(response, STATE_COOKIE, client.state, COOKIE_LIFETIME, COOKIE_PATH)
        cookies.set_cookie(response, VERIFIER_COOKIE, verifier, COOKIE_LIFETIME, COOKIE_PATH)
        return response


class GoogleCallbackView(AuthView):
    @operation("Finish signing in with Google", query=GoogleCallback, status=302, public=True)
    def get(self, request: Request, query: dict[str, Any]) -> HttpResponseRedirect:
        """Sets both token cookies and redirects to `/`, or to `/?tab=institution&verify={slug}` for someone who has
        yet to join the institution of their address. Any failure redirects to `/sign-in?error=oauth_failed`.
        Someone with two-factor sign-in goes by way of `/sign-in/code`, and gets no cookie before it.
        """
        response = _finish(request._request, query.get("code", ""), query.get("state", ""))
        for name in (STATE_COOKIE, VERIFIER_COOKIE):
            cookies.clear_cookie(response, name, COOKIE_PATH)
        return response


def _finish(page: HttpRequest, code: str, state: str) -> HttpResponseRedirect:
    issued, next_url = page.session.pop(ATTEMPT, ("", None))
    verifier = page.COOKIES.get(VERIFIER_COOKIE, "")
    is_ours = all(constant_time_compare(state, kept) for kept in (issued, page.COOKIES.get(STATE_COOKIE, "")))
    if not (google.is_configured() and code and state and verifier and is_ours):
        return _failed(page)
    try:
        identity = _identify(page, verifier)
        user = google.account_for(identity.uid, identity.extra_data)
        return perform_login(page, user, redirect_url=_destination(user, next_url), signal_kwargs={"with_tokens": True})
    except Forbidden as refusal:
        return _failed(page, refusal.message)
    except (DomainError, OAuth2Error, RequestException) as error:
        log.warning("Signing in with Google failed: %r", error)
        return _failed(page)


@receiver(user_logged_in)
def set_tokens(request: HttpRequest, response: HttpResponse, with_tokens: bool = False, **_: Any) -> None:
    """Runs at the callback, or for someone with two-factor sign-in once they have given their code."""
    if with_tokens:
        # The pages and the tokens share one sign-in, so that signing out of either leaves nothing on a shared computer.
        sign_in = vars(request)["sign_in"]
        cookies.set_tokens(response, sign_in, sign_ins.first_refresh_token(sign_in))


def _identify(page: HttpRequest, verifier: str) -> Any:
    """Exchange the code, and give allauth's unsaved `SocialAccount` for whoever Google says it is."""
    adapter = Google(page)
    app = adapter.get_provider().app
    grant = adapter.get_access_token_data(page, app, adapter.get_client(page, app), pkce_code_verifier=verifier)
    return adapter.complete_login(page, app, adapter.parse_token(grant), response=grant).account


def _destination(user: User, next_url: str | None) -> str:
    for institution in Institution.objects.for_email(user.email or ""):
        if not has_joined(user, institution):
            return to_frontend("/", tab="institution", verify=institution.slug).url
    return next_url or to_frontend("/").url


def _failed(page: HttpRequest, reason: str = "") -> HttpResponseRedirect:
    if reason:
        messages.error(page, reason)
    return to_frontend("/sign-in", error="oauth_failed")


urlpatterns = [
    path("auth/google/login", open_during_password_change(GoogleLoginView.as_view()), name="google_login"),
    path("auth/google/callback", open_during_password_change(GoogleCallbackView.as_view()), name="google_callback"),
]
