"""An SMS gateway that the operator describes in settings. Its replies are never quoted: they may repeat its key."""

import json
import re
from collections.abc import Callable, Mapping
from urllib.parse import quote
from uuid import UUID

from django.conf import settings
from django.urls import reverse
from django.utils.crypto import constant_time_compare
from django.utils.translation import gettext as _

from core.errors import Unavailable
from core.mail import site_link
from notifications.channels import http
from notifications.channels.base import Receipt, Refused

PLACEHOLDER = re.compile(r"\{(\w+)\}")
PLACEHOLDERS = ("number", "digits", "national", "text", "id", "report_url")
#: What a gateway's reports and replies hold. SMS_GATEWAY_FIELDS gives its own names for them.
FIELDS = ("id", "status", "from", "text")


def is_configured() -> bool:
    return bool(settings.SMS_GATEWAY_URL)


def send(number: str, text: str, delivery_id: UUID) -> Receipt:
    values = {
        "number": number,
        "digits": number.removeprefix("+"),
        "national": _national(number),
        "text": text,
        "id": str(delivery_id),
        "report_url": site_link(reverse("gateway_report"), key=settings.SMS_GATEWAY_SECRET, delivery=str(delivery_id)),
    }
    template, provider = settings.SMS_GATEWAY_BODY, _("The SMS gateway")
    headers = {name.lower(): value for name, value in json.loads(settings.SMS_GATEWAY_HEADERS or "{}").items()}
    if template:
        headers.setdefault("content-type", "application/json" if is_json() else "application/x-www-form-urlencoded")
    reply = http.call(
        provider,
        settings.SMS_GATEWAY_METHOD or ("POST" if template else "GET"),
        _fill(settings.SMS_GATEWAY_URL, values, _for_url),
        content=body_with(values).encode() or None,
        headers=headers,
    )
    if reply.is_busy:
        raise http.busy(provider, reply)
    facts = {"status": reply.status}
    if reply.status in (401, 403):
        raise Unavailable(_("The SMS gateway refused the site’s account (%(status)d).") % facts)
    if settings.SMS_GATEWAY_REFUSAL and re.search(settings.SMS_GATEWAY_REFUSAL, reply.text):
        raise Refused(_("The SMS gateway refused this number."))
    if not (reply.is_success and re.search(settings.SMS_GATEWAY_SUCCESS, reply.text)):
        raise Unavailable(_("The SMS gateway did not say that it took the text (%(status)d).") % facts)
    return Receipt()


def is_json() -> bool:
    return settings.SMS_GATEWAY_BODY.startswith(("{", "["))


def body_with(values: Mapping[str, str]) -> str:
    return _fill(settings.SMS_GATEWAY_BODY, values, _for_json if is_json() else _for_url)


def is_secret(given: str) -> bool:
    return bool(settings.SMS_GATEWAY_SECRET) and constant_time_compare(given, settings.SMS_GATEWAY_SECRET)


def _fill(template: str, values: Mapping[str, str], escape: Callable[[str], str]) -> str:
    # One pass, so that a placeholder in someone's message stays as they wrote it.
    return PLACEHOLDER.sub(lambda found: escape(values[found[1]]) if found[1] in values else found[0], template)


def _for_url(value: str) -> str:
    return quote(value, safe="")


def _for_json(value: str) -> str:
    return json.dumps(value)[1:-1]


def _national(number: str) -> str:
    import phonenumbers

    written = phonenumbers.format_number(phonenumbers.parse(number), phonenumbers.PhoneNumberFormat.NATIONAL)
    return re.sub(r"\D", "", written)
