"""Talking to the mail server."""

import ipaddress
import smtplib
from collections.abc import Callable
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail.backends.smtp import EmailBackend
from django.utils.encoding import punycode

#: These ask the sender to sign in or to encrypt, whichever command they answer.
SIGN_IN_CODES = {530, 534, 535, 538}
TOO_LARGE = 552


class SmtpBackend(EmailBackend):
    """Greets the server as the site. Django gives the machine's name, which in a container is a random one."""

    @property
    def connection_class(self) -> Callable[..., smtplib.SMTP]:  # type: ignore[override]
        connect = super().connection_class

        def connect_as_site(*address: Any, **options: Any) -> smtplib.SMTP:
            options["local_hostname"] = site_domain()
            return connect(*address, **options)

        return connect_as_site


def site_domain() -> str:
    """SITE_URL's host, as mail writes one."""
    host = urlsplit(settings.SITE_URL).hostname or ""
    try:
        return f"[{host}]" if ipaddress.ip_address(host).version == 4 else f"[IPv6:{host}]"
    except ValueError:
        return punycode(host)


def permanent_refusal(error: OSError) -> str | None:
    """The server's words, if it will never take this recipient or this message.

    A refusal of the site itself, such as of its password or its sender, is not one: the operator can put that right.
    """
    words: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, words = min(error.recipients.values())
    elif isinstance(error, smtplib.SMTPDataError) or (
        # The message's size is announced with its sender.
        isinstance(error, smtplib.SMTPSenderRefused) and error.smtp_code == TOO_LARGE
    ):
        code, words = error.smtp_code, error.smtp_error
    else:
        return None
    if code // 100 != 5 or code in SIGN_IN_CODES:
        return None
    text = words.decode(errors="replace") if isinstance(words, bytes) else words
    return " ".join([str(code), *text.replace("\x00", " ").split()])[:1000]
