"""Answers a request whose body was refused, as a page or in its contract's envelope."""

from collections.abc import Callable
from contextlib import closing

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.template.loader import render_to_string

from core.errors import DomainError
from core.requests import ARRIVED_AT
from lms.api.middleware import refusal_in
from lms.api.urls import contract_at
from lms.server.bodies import REFUSAL, has_body, read_body


class WholeBodyMiddleware:
    """Nothing after this sees a body that is not whole."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        environ = request.META
        # Lectern's own server has received the body already. Any other leaves that to be done here.
        if ARRIVED_AT not in environ and has_body(environ):
            with closing(read_body(environ)):
                vars(request)["_stream"] = environ["wsgi.input"]
                return self(request)
        if error := environ.get(REFUSAL):
            return _refuse(request, error)
        return self.get_response(request)


def _refuse(request: HttpRequest, error: DomainError) -> HttpResponse:
    response: HttpResponse
    if contract := contract_at(request.path_info.removesuffix("/")):
        response = refusal_in(contract, error)
    else:
        page = "503.html" if error.status == 503 else "not_received.html"
        context = {"reason": error.message, "status": error.status}
        response = HttpResponse(render_to_string(page, context), status=error.status)
    if retry_after := getattr(error, "retry_after", None):
        response["Retry-After"] = str(retry_after)
    return response
