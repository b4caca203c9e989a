"""Who is asking: the request's id and origin, kept where the audit log and the logs can read them."""

import ipaddress
import random
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import UTC, datetime
from typing import NamedTuple
from uuid import UUID

from django.conf import settings
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone


class Caller(NamedTuple):
    request_id: str = ""
    ip: str | None = None
    user_agent: str = ""


#: The key of the WSGI environment under which the web server puts the time at which a body had all come.
ARRIVED_AT = "lectern.arrived_at"
NOBODY = Caller()
caller: ContextVar[Caller] = ContextVar("caller", default=NOBODY)
_arrival: ContextVar[float | None] = ContextVar("arrival", default=None)


@contextmanager
def anonymously() -> Iterator[None]:
    """Audit events written inside do not say where the request came from."""
    token = caller.set(Caller(caller.get().request_id))
    try:
        yield
    finally:
        caller.reset(token)


def arrived_at() -> datetime:
    """When this request had wholly come, which in a rush is well before it is worked on. Outside a request, now."""
    arrival = _arrival.get()
    return datetime.fromtimestamp(arrival, UTC) if arrival else timezone.now()


def client_ip(request: HttpRequest) -> str:
    """The client's address. Proxies are counted from the right: entries further left are the client's own claim."""
    address = request.META.get("REMOTE_ADDR", "")
    if settings.TRUSTED_PROXIES:
        hops = request.META.get("HTTP_X_FORWARDED_FOR", "").split(",")
        if len(hops) >= settings.TRUSTED_PROXIES:
            address = hops[-settings.TRUSTED_PROXIES].strip() or address
    try:
        return str(ipaddress.ip_address(address.partition("%")[0]))
    except ValueError:
        return "0.0.0.0"  # noqa: S104


class CallerMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        user_agent = request.META.get("HTTP_USER_AGENT", "").replace("\x00", "")[:300]
        # The id is no secret, and asking the system for random bytes would hand Python's lock to another thread.
        current = Caller(str(UUID(int=random.getrandbits(128), version=4)), client_ip(request), user_agent)
        vars(request)["caller"] = current
        token, arrival = caller.set(current), _arrival.set(request.META.get(ARRIVED_AT) or time.time())
        try:
            response = self.get_response(request)
        finally:
            caller.reset(token)
            _arrival.reset(arrival)
        response["X-Request-ID"] = current.request_id
        return response
