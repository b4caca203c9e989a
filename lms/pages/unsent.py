"""Tells a person that their form was not taken and gives their writing back, and tells drafts.js what to forget."""

import re
from collections.abc import Callable
from urllib.parse import urlsplit

from django.conf import settings
from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest, HttpResponse, HttpResponseBase, QueryDict
from django.shortcuts import render
from django.urls import reverse
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext as _

from core.edits import SHOWN

#: drafts.js adds this field to a form that has a draft, and forgets the drafts that the cookie names.
DRAFT_FIELD, DRAFT_COOKIE, ALL_DRAFTS = "draft-id", "forget_draft", "all"
SIGNING_OUT = {"account_logout", "account_sign_out_all", "admin:logout"}
#: Text of this many words, or characters of a script that has no spaces, would be a loss to type again.
FEWEST_WORDS, FEWEST_CHARACTERS = 5, 20


class UnsentFormMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        if request.method != "POST" or not (response.status_code in (302, 303) or _closes_a_popup(response)):
            return response
        if request.resolver_match and request.resolver_match.view_name in SIGNING_OUT:
            _forget_draft(response, ALL_DRAFTS)
        elif request.user.is_authenticated:
            draft = request.POST.get(DRAFT_FIELD, "")
            if re.fullmatch(r"[a-z0-9]{1,32}", draft) and not _was_diverted(request, response):
                _forget_draft(response, f"{request.COOKIES.get(DRAFT_COOKIE, '')[-200:]}_{draft}".lstrip("_"))
        elif _next_of(response["Location"]) == request.get_full_path():
            return _signed_out(request, response)
        return response


def csrf_failure(request: HttpRequest, reason: str = "") -> HttpResponse:
    """Usually a tab that was open before its owner signed in again."""
    explanation = _("Nothing was sent or changed. Open the page again, and send it once more.")
    hint = "" if settings.CSRF_COOKIE_NAME in request.COOKIES else _("This site needs cookies to be allowed.")
    return unsent_page(request, _("That form has expired"), f"{explanation} {hint}", status=403)


def unsent_page(
    request: HttpRequest, heading: str, explanation: str, *, status: int, sign_in: str = ""
) -> HttpResponse:
    context = {
        "heading": heading,
        "explanation": explanation,
        "writing": writing_in(request),
        "sign_in": sign_in,
        "back": _page_of(request),
    }
    return render(request, "unsent.html", context, status=status)


def _signed_out(request: HttpRequest, response: HttpResponseBase) -> HttpResponseBase:
    # The form's own address may take nothing but a POST.
    sign_in = response["Location"].partition("?")[0]
    redirect = redirect_to_login(page, sign_in) if (page := _page_of(request)) else response
    explanation = _("You were signed out, so nothing was sent. Sign in, then send it again.")
    if writing_in(request):
        return unsent_page(request, _("Nothing was sent"), explanation, status=403, sign_in=redirect["Location"])
    if "text/html" in request.headers.get("Accept", ""):
        messages.warning(request, explanation)
    return redirect


def _closes_a_popup(response: HttpResponseBase) -> bool:
    return "admin/popup_response.html" in (getattr(response, "template_name", None) or [])


def _was_diverted(request: HttpRequest, response: HttpResponseBase) -> bool:
    """Whether the redirect is to a step that has to come first, or follows a refusal."""
    told = messages.get_messages(request)
    is_refused = any(message.level >= messages.ERROR for message in told)
    told.used = False  # type: ignore[union-attr]
    first_steps = [reverse(name) for name in ("account_change_password", "account_two_factor", "admin:login")]
    return is_refused or urlsplit(response.get("Location", "")).path in first_steps


def writing_in(request: HttpRequest) -> list[str]:
    """Only from our own pages: another site could otherwise have this one show any text."""
    origin = request.headers.get("Origin") or request.headers.get("Referer")
    if request.method != "POST" or not _is_ours(request, origin):
        return []
    return [
        text
        for name, texts in request.POST.lists()
        for text in texts
        if "password" not in name and not name.startswith(SHOWN)
        if len(text.split()) >= FEWEST_WORDS or (not text.isascii() and len(text) >= FEWEST_CHARACTERS)
    ]


def _page_of(request: HttpRequest) -> str:
    """The page that the form was on."""
    referrer = request.headers.get("Referer", "")
    return urlsplit(referrer)._replace(scheme="", netloc="").geturl() if _is_ours(request, referrer) else ""


def _is_ours(request: HttpRequest, address: str | None) -> bool:
    is_local = url_has_allowed_host_and_scheme(address, {request.get_host()})
    return is_local and not urlsplit(address or "").path.startswith(("//", "/\\"))


def _next_of(address: str) -> str | None:
    return QueryDict(urlsplit(address).query).get("next")


def _forget_draft(response: HttpResponseBase, draft: str) -> None:
    response.set_cookie(DRAFT_COOKIE, draft, max_age=7 * 24 * 3600, secure=settings.HTTPS, samesite="Lax")
