"""How pages show a refusal or a failure."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.db import InterfaceError, OperationalError
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.template.loader import render_to_string

from core import disk
from core.errors import DomainError, NotFound, NotSignedIn
from lms.pages.unsent import writing_in

PAGES = {403: "403.html", 404: "404.html", 429: "429.html", 503: "503.html"}


class RefusalMiddleware:
    """Turns a domain error raised by a page into a redirect to sign-in, or an error page that says why."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if "\x00" in request.path or "%00" in request.META.get("QUERY_STRING", ""):
            return HttpResponse(render_to_string("400.html"), status=400)
        return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, NotSignedIn):
            return redirect_to_login(request.get_full_path())
        if not isinstance(error, DomainError):
            return None
        reason = "" if type(error) is NotFound else error.message
        context = {"reason": reason, "writing": writing_in(request)}
        response = render(request, PAGES.get(error.status, "400.html"), context, status=error.status)
        if retry_after := getattr(error, "retry_after", None):
            response["Retry-After"] = str(retry_after)
        return response


def server_error(request: HttpRequest) -> HttpResponse:
    error = sys.exception()
    context: dict[str, Any] = {}
    # Reading the form may be the very thing that failed.
    with suppress(Exception):
        context["writing"] = writing_in(request)
    if disk.is_full(error):
        context["reason"], wait = disk.DiskFull().message, disk.DiskFull.retry_after
    elif isinstance(error, OperationalError | InterfaceError):
        wait = 5
    else:
        return HttpResponse(render_to_string("500.html", context), status=500)
    return HttpResponse(render_to_string("503.html", context), status=503, headers={"Retry-After": str(wait)})
