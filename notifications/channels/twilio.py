"""Twilio's Messages API, its error codes and its signatures."""

import hmac
import json
from base64 import b64encode
from urllib.parse import urlsplit
from uuid import UUID

from django.conf import settings
from django.http import QueryDict
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from core.errors import Unavailable
from core.mail import site_link
from notifications import opt_outs
from notifications.channels import http
from notifications.channels.base import Receipt, Refused

STOPPED = 21610
#: No message will reach this number.
BAD_NUMBER = {
    **dict.fromkeys([21211, 21217, 21265], gettext_lazy("This is not a valid phone number.")),
    **dict.fromkeys([21614, 21635, 30006], gettext_lazy("This number cannot receive texts. It may be a landline.")),
    STOPPED: gettext_lazy("They replied STOP. Texts start again when they reply START."),
    30004: gettext_lazy("This number blocks the school’s messages."),
    30005: gettext_lazy("This number is unknown, or no longer in use."),
    **dict.fromkeys([63003, 63024], gettext_lazy("This number cannot be reached on WhatsApp.")),
}
BAD_MESSAGE = {
    **dict.fromkeys([21617, 21658], gettext_lazy("The message is too long.")),
    21656: gettext_lazy("The message does not fit the WhatsApp template."),
    30007: gettext_lazy("The phone network took the message for spam."),
}
#: These may pass, or be put right by the operator. So may any code that is not listed.
OTHER = {
    20003: gettext_lazy("Twilio refused the site’s account. Its token may be wrong, or its credit used up."),
    21408: gettext_lazy("The site’s Twilio account is not allowed to text this country."),
    **dict.fromkeys([21212, 21606], gettext_lazy("Twilio does not accept the number that the site sends from.")),
    21608: gettext_lazy("The site’s Twilio account is on trial, and can only text numbers that it has verified."),
    21612: gettext_lazy("Twilio cannot reach this number from the one that the site sends from."),
    30003: gettext_lazy("The phone was switched off or had no signal."),
    63016: gettext_lazy("WhatsApp has not approved the site’s template."),
}


def has_account() -> bool:
    return bool(settings.TWILIO_ACCOUNT_SID and settings.TWILIO_AUTH_TOKEN)


def is_service(sender: str) -> bool:
    """A Messaging Service's id. A sender's name has at most 11 characters."""
    return sender.startswith("MG") and len(sender) == 34


def send(number: str, fields: dict[str, str], delivery_id: UUID) -> Receipt:
    # Twilio refuses a message whose callback it could never reach.
    if urlsplit(settings.SITE_URL).hostname not in ("localhost", "127.0.0.1", "::1"):
        fields = {**fields, "StatusCallback": site_link(reverse("twilio_report", args=[delivery_id]))}
    url = f"{settings.TWILIO_API_URL}/2010-04-01/Accounts/{settings.TWILIO_ACCOUNT_SID}/Messages.json"
    account = settings.TWILIO_ACCOUNT_SID, settings.TWILIO_AUTH_TOKEN
    reply = http.call("Twilio", "POST", url, data=fields, auth=account)
    if reply.is_success:
        return Receipt()
    if reply.is_busy:
        raise http.busy("Twilio", reply)
    code = _code_in(reply.text)
    if code == STOPPED:
        opt_outs.stop(number)
    if code in BAD_NUMBER or code in BAD_MESSAGE:
        raise Refused(explain(code))
    raise Unavailable(explain(code) if code else _("Twilio did not take it (%(status)d).") % {"status": reply.status})


def explain(code: int) -> str:
    """In Lectern's words, since Twilio's can quote the account."""
    why = (BAD_NUMBER | BAD_MESSAGE | OTHER).get(code) or _("Twilio could not deliver it.")
    return _("%(why)s (Twilio error %(code)d)") % {"why": why, "code": code} if code else str(why)


def is_signed(path: str, fields: QueryDict, signature: str) -> bool:
    """Twilio signs the public address, which a proxy may have rewritten, and does not always include its port."""
    site = urlsplit(settings.SITE_URL)
    origins = {settings.SITE_URL, settings.SITE_URL.removesuffix(f":{site.port}")}
    pairs = "".join(name + value for name, values in sorted(fields.lists()) for value in sorted(set(values)))
    key = settings.TWILIO_AUTH_TOKEN.encode()
    expected = (b64encode(hmac.digest(key, f"{origin}{path}{pairs}".encode(), "sha1")) for origin in origins)
    return has_account() and any(constant_time_compare(each, signature) for each in expected)


def _code_in(text: str) -> int:
    try:
        return int(json.loads(text)["code"])
    except (ValueError, KeyError, TypeError, OverflowError):
        return 0
