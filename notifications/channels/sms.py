"""SMS: through the operator's gateway, through Twilio, or else into a file."""

from pathlib import Path
from uuid import UUID, uuid4

from django.conf import settings
from django.utils import timezone
from django.utils.translation import gettext as _

from core.errors import Unavailable
from notifications.channels import gateway, twilio
from notifications.channels.base import Receipt, Text

# One character outside the SMS alphabet cuts each paid part from 160 characters to 70.
_PLAIN = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "—": "-", "·": "-", "…": "..."})


def is_configured() -> bool:
    return gateway.is_configured() or _is_by_twilio()


def send(number: str, text: Text, delivery_id: UUID) -> Receipt:
    words = str(text).translate(_PLAIN)
    if gateway.is_configured():
        return gateway.send(number, words, delivery_id)
    if _is_by_twilio():
        sender = "MessagingServiceSid" if twilio.is_service(settings.TWILIO_SMS_FROM) else "From"
        return twilio.send(number, {"To": number, sender: settings.TWILIO_SMS_FROM, "Body": words}, delivery_id)
    _write_file(number, words)
    return Receipt(is_filed=True)


def _is_by_twilio() -> bool:
    return twilio.has_account() and bool(settings.TWILIO_SMS_FROM)


def _write_file(number: str, words: str) -> None:
    folder = Path(settings.TEXT_FILE_PATH)
    path = folder / f"{timezone.now():%Y%m%d-%H%M%S}-{number}-{uuid4().hex[:6]}.txt"
    draft = folder / f".{path.stem}.part"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(f"{words}\n", "utf-8")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise Unavailable(_("The text could not be written to a file: %(why)s.") % {"why": error.strerror}) from error
