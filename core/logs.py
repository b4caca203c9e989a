import logging
import re

from core.requests import caller

# Some addresses end in a token, and Django logs the address of a request that fails. A UUID is shorter than this.
TOKEN = re.compile(r"(?<=[/=])[\w-]{40,}")
PASSWORD_IN_URL = re.compile(r"(://[^/\s:@]*:)[^/\s@]+@")


class LineFormatter(logging.Formatter):
    """Adds the request's id, and takes out the secrets that an address can hold."""

    def __init__(self) -> None:
        super().__init__("%(asctime)s %(levelname)s %(name)s [%(request_id)s] %(message)s")

    def format(self, record: logging.LogRecord) -> str:
        # Django logs a failed response after the middleware has finished, and passes the request along.
        record.request_id = getattr(getattr(record, "request", None), "caller", caller.get()).request_id or "-"
        return PASSWORD_IN_URL.sub(r"\1…@", TOKEN.sub("…", super().format(record)))
