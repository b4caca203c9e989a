"""Mail. A message is a few plain-text parts, which one pair of templates lays out as HTML and as text."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from email.utils import make_msgid
from urllib.parse import urlencode

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from core.errors import DomainError, Unavailable
from core.jobs import job
from core.models import Job
from core.silence import is_silent, note_silence
from core.smtp import permanent_refusal, site_domain
from core.text import one_line

SILENT = "mail-server-is-silent"


@dataclass(frozen=True)
class Mail:
    to: str
    subject: str
    paragraphs: Sequence[str]
    #: Label and value, one pair to a line.
    facts: Sequence[tuple[str, str]] = ()
    #: Heading and facts, for a mail about several things.
    sections: Sequence[tuple[str, Sequence[tuple[str, str]]]] = ()
    code: str = ""
    #: Label and address.
    button: tuple[str, str] | None = None
    footnote: str = ""
    #: Label and address. The address must act on a bare POST, since mail programs offer it as a button.
    unsubscribe: tuple[str, str] | None = None


def site_link(path: str, **query: str) -> str:
    """An absolute URL on this site. It uses SITE_URL, because a caller can forge the Host header."""
    return f"{settings.SITE_URL}{path}?{urlencode(query)}" if query else f"{settings.SITE_URL}{path}"


def queue_mail(*mails: Mail, send_at: datetime | None = None, urgent: bool = False) -> None:
    """Send these if, and when, the current transaction commits. `urgent` is for one person's code or link."""
    deliver.enqueue_many(
        ((f"Mail to {mail.to}: {one_line(mail.subject)}", vars(mail)) for mail in mails), run_at=send_at, urgent=urgent
    )


def send_now(mail: Mail) -> None:
    """Talk to the mail server. For job handlers only: a request must not wait on it."""
    context = {**vars(mail), "site_name": settings.SITE_NAME, "site_url": settings.SITE_URL}
    message = EmailMultiAlternatives(
        one_line(mail.subject), render_to_string("mail/message.txt", context), to=[mail.to]
    )
    message.extra_headers["Message-ID"] = make_msgid(domain=site_domain())
    if mail.unsubscribe:
        message.extra_headers["List-Unsubscribe"] = f"<{mail.unsubscribe[1]}>"
        message.extra_headers["List-Unsubscribe-Post"] = "List-Unsubscribe=One-Click"
    message.attach_alternative(render_to_string("mail/message.html", context), "text/html")
    if is_silent(SILENT):
        raise Unavailable("The mail server timed out a moment ago.")
    try:
        message.send()
    except OSError as error:
        if words := permanent_refusal(error):
            raise DomainError(_("The mail server refused this mail: %(words)s") % {"words": words}) from error
        if isinstance(error, TimeoutError) or isinstance(error.__context__, TimeoutError):
            note_silence(SILENT)
        raise


@job("mail", max_attempts=16)
def deliver(job: Job) -> None:
    send_now(Mail(**job.payload))
