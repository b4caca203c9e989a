"""A lesson's length, as people write it."""

import re

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

WORDS_A_MINUTE = 200


def parse_length(written: str, *, bare_unit: int) -> int:
    """Seconds, from "4:30", "1:04:30" or "5 min". A number alone counts `bare_unit` seconds each."""
    if found := re.fullmatch(r"(\d{1,6}) ?(m|mins?|minutes?)?", written, re.IGNORECASE):
        return int(found[1]) * (60 if found[2] else bare_unit)
    if not re.fullmatch(r"\d{1,4}(:[0-5]\d){1,2}", written):
        raise ValidationError(_("Write the length as minutes:seconds, such as 4:30."))
    return sum(int(part) * 60**place for place, part in enumerate(reversed(written.split(":"))))


def format_length(seconds: int) -> str:
    minutes, rest = divmod(seconds, 60)
    return f"{minutes // 60}:{minutes % 60:02}:{rest:02}" if minutes >= 60 else f"{minutes}:{rest:02}"


def reading_time(text: str) -> int:
    """In seconds, rounded up to whole minutes."""
    return -(-len(text.split()) // WORDS_A_MINUTE) * 60
