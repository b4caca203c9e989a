"""A form that is sent twice, by a double click or a reload, is carried out once.

Django masks the CSRF token anew for each page that it renders, so the token and the values together name one sending of
one form. No template or view has to do anything.
"""

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.messages.storage import default_storage
from django.core.exceptions import RequestDataTooBig
from django.http import HttpRequest, HttpResponseBase
from django.middleware.csrf import CSRF_TOKEN_LENGTH, rotate_token
from django.shortcuts import render
from django.urls import is_valid_path
from django.utils.translation import gettext as _

from core.files import MB
from core.idempotency import Earlier, Once, ResultUnknown, content_of
from lms.pages.unsent import unsent_page

#: Within this time the sender has not seen the first response, so they get its messages rather than a notice.
DOUBLE_CLICK = timedelta(seconds=30)


class RepeatedFormMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        try:
            once = _once(request) if request.method == "POST" else None
        except RequestDataTooBig:
            reason = _("Its text is larger than the limit of %(limit)d MB.")
            context = {"reason": reason % {"limit": settings.DATA_UPLOAD_MAX_MEMORY_SIZE // MB}, "status": 413}
            return render(request, "not_received.html", context, status=413)
        if once is None:
            return self.get_response(request)
        try:
            if earlier := once.claim():
                return _repeat(request, earlier) if _may_see(request, earlier) else self.get_response(request)
        except ResultUnknown as error:
            return unsent_page(request, _("This form was already sent"), error.message, status=error.status)
        session, secret = dict(request.session), request.META.get("CSRF_COOKIE")
        response = once.run(lambda: self.get_response(request))
        # The session and the CSRF secret are cookies, which a browser drops along with the response to its first click.
        notes = {
            "user": once.user_id,
            "added": {name: value for name, value in request.session.items() if session.get(name) != value},
            "removed": [name for name in session if name not in request.session],
            "is_rotated": request.META.get("CSRF_COOKIE") != secret,
        }
        # A page's script sends the same token each time, and may well mean to send the same values again.
        is_for_a_script = response.status_code == 204 or response.get("Content-Type") == "application/json"
        once.finish(response, notes, keep=not is_for_a_script)
        return response


def _once(request: HttpRequest) -> Once | None:
    match: Any = is_valid_path(request.path_info)
    if not match or getattr(match.func, "repeatable", False):
        return None
    if not (secret := request.COOKIES.get(settings.CSRF_COOKIE_NAME)):
        return None
    # A program may send the cookie's own value, which is the same every time.
    if len(request.POST.get("csrfmiddlewaretoken", "")) != CSRF_TOKEN_LENGTH:
        return None
    content = content_of(request.get_full_path(), request.POST, request.FILES)
    # This runs before the CSRF check. With the cookie in the key, no other browser can be made to repeat a sign-in.
    is_kept = getattr(match.func, "always_kept", False)
    return Once(f"form {secret} {content}", content, request.user.pk, has_written=is_kept)


def _may_see(request: HttpRequest, earlier: Earlier) -> bool:
    """The first sending may itself have signed its sender out. A page, unlike a redirect, is for them alone."""
    return earlier.response.has_header("Location") or earlier.notes["user"] == request.user.pk


def _repeat(request: HttpRequest, earlier: Earlier) -> HttpResponseBase:
    for name, value in earlier.notes["added"].items():
        request.session[name] = value
    for name in earlier.notes["removed"]:
        request.session.pop(name, None)
    if earlier.notes["is_rotated"]:
        rotate_token(request)
    # A visitor is not told: only an address that has an account makes "forgot password" write anything.
    if earlier.age > DOUBLE_CLICK and request.user.is_authenticated and earlier.response.has_header("Location"):
        told = default_storage(request)
        told.add(messages.INFO, _("You had already sent that form, so it was not carried out again."))
        told.update(earlier.response)
    return earlier.response
