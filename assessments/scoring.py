"""Whether an answer to a question is right."""

import re
from fractions import Fraction

from assessments.models import Answer, Kind
from core.text import fold, one_line

# What phones and word processors put in place of the plain character.
_PLAIN = str.maketrans("’‘“”−–⁄٫٬", "''\"\"--/.,")
# The short exponent keeps "1e999999999" from being worked out.
_NUMBER = re.compile(r"[+-]?(?:\d+/\d+|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?)")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(?:[ ,]\d{3})+(?:\.\d+)?")


def is_right(answer: Answer) -> bool:
    if answer.kind == Kind.SHORT_TEXT:
        return _comparable(answer.typed) in map(_comparable, answer.accepted)
    if answer.kind == Kind.NUMERIC:
        # Converted through decimal strings, since as floats 0.3 is not within 0.1 of 0.4.
        value, tolerance = Fraction(repr(answer.value)), Fraction(repr(answer.tolerance))
        return any(abs(reading - value) <= tolerance for reading in readings(answer.typed))
    return set(answer.chosen) == set(answer.right_choices)


def readings(typed: str) -> set[Fraction]:
    """The numbers that this could mean: none, one, or for "1,500" both 1.5 and 1500."""
    text = _comparable(typed)
    spellings = {text.replace(",", "."), re.sub("[ ,]", "", text) if _GROUPED.fullmatch(text) else text}
    try:
        return {Fraction(spelling) for spelling in spellings if _NUMBER.fullmatch(spelling)}
    except ZeroDivisionError:
        return set()


def _comparable(text: str) -> str:
    return one_line(fold(text)).translate(_PLAIN)
