from django.http import HttpRequest
from django_ratelimit.core import get_usage

from core.errors import TooManyRequests
from core.requests import client_ip


def enforce(request: HttpRequest, group: str, rate: str, key: str | None = None) -> None:
    """Count one request against a rate such as "10/m", per `key` or else per network address."""
    usage = get_usage(request, group=group, key=(lambda *_: key) if key else "ip", rate=rate, increment=True)
    if usage and usage["should_limit"]:
        raise TooManyRequests(retry_after=usage["time_left"])


def enforce_for_account(request: HttpRequest, group: str, rate: str, account: str) -> None:
    """Count per address and account, under a wider cap per address, so that a classroom behind one router fits."""
    count, period = rate.split("/")
    enforce(request, f"{group}.address", f"{int(count) * 20}/{period}")
    enforce(request, group, rate, f"{client_ip(request)} {account.strip().casefold()}")
