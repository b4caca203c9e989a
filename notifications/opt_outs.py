"""STOP and START."""

import re

from notifications.models import Channel, Delivery, OptOut

STOP_WORDS = {"stop", "stopall", "unsubscribe", "cancel", "end", "quit", "revoke", "optout"}
START_WORDS = {"start", "unstop", "yes"}
NUMBER = re.compile(r"\+[1-9][0-9]{6,14}")


def stop(number: str) -> None:
    OptOut.objects.bulk_create([OptOut(number=number)], ignore_conflicts=True)


def take_reply(number: str, text: str) -> None:
    """Only a keyword on its own counts. Nothing else that a person replies is kept."""
    if not NUMBER.fullmatch(number):
        return
    word = re.sub(r"[\W_]", "", text).casefold()
    if word in STOP_WORDS:
        stop(number)
    elif word in START_WORDS:
        OptOut.objects.filter(number=number).delete()


def number_meant(written: str) -> str:
    """A gateway may leave out the plus or the country. It is then the one texted number that ends so, if any."""
    digits = re.sub(r"[^0-9]", "", written).lstrip("0")
    if written.startswith("+") or not NUMBER.fullmatch(f"+{digits}"):
        return f"+{digits}"
    texted = Delivery.objects.filter(channel=Channel.SMS, address__endswith=digits)
    found = list(texted.order_by().values_list("address", flat=True).distinct()[:2])
    return found[0] if len(found) == 1 else f"+{digits}"
