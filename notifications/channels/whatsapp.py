"""WhatsApp through Twilio. A business may only start a conversation with a template that WhatsApp has approved."""

import json
from uuid import UUID

from django.conf import settings
from django.utils.translation import gettext as _

from core.text import one_line
from notifications.channels import twilio
from notifications.channels.base import Receipt, Refused, Text

PREFIX = "whatsapp:"


def is_configured(*, for_code: bool = False) -> bool:
    return twilio.has_account() and bool(settings.TWILIO_WHATSAPP_FROM and _template(for_code=for_code))


def send(number: str, text: Text, delivery_id: UUID) -> Receipt:
    if not is_configured(for_code=bool(text.code)):
        raise Refused(_("WhatsApp is no longer set up on this site."))
    values = [text.code] if text.code else [text.sender, text.short_body, text.link or settings.SITE_URL]
    # A variable may not be empty, or hold a line break, a tab or a run of spaces.
    variables = {str(place): one_line(value) or "-" for place, value in enumerate(values, 1)}
    fields = {
        "To": PREFIX + number,
        "From": PREFIX + settings.TWILIO_WHATSAPP_FROM,
        "ContentSid": _template(for_code=bool(text.code)),
        "ContentVariables": json.dumps(variables, ensure_ascii=False),
    }
    return twilio.send(number, fields, delivery_id)


def _template(*, for_code: bool) -> str:
    return settings.TWILIO_WHATSAPP_CODE_TEMPLATE if for_code else settings.TWILIO_WHATSAPP_TEMPLATE
