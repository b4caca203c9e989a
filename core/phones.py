"""Reading phone numbers as people write them."""

from functools import cache
from importlib.resources import files

import phonenumbers
from django.utils.translation import gettext as _

from core.errors import Invalid
from core.sorting import sort_key

#: A plus sign and 15 digits (E.164).
LONGEST = 16
#: The time zone table lacks three of these, and has the last as "Britain (UK)", where few would look.
OTHER_NAMES = {"AC": "Ascension Island", "TA": "Tristan da Cunha", "XK": "Kosovo", "GB": "United Kingdom"}


def number_of(phone: str, country: str) -> str:
    """The international form, or "" if there is none. Without its country code, a phone is one of `country`.

    Only the length is checked. The library's list of ranges in use ages, and would refuse a parent's new number.
    """
    if not phone:
        return ""
    try:
        parsed = phonenumbers.parse(phone, country or None)
    except phonenumbers.NumberParseException:
        return ""
    if phonenumbers.is_possible_number_with_reason(parsed) != phonenumbers.ValidationResult.IS_POSSIBLE:
        return ""
    number = phonenumbers.format_number(parsed, phonenumbers.PhoneNumberFormat.E164)
    return number if len(number) <= LONGEST else ""


def require_number(phone: str, country: str, field: str) -> str:
    """As `number_of`, but a phone that is given has to be readable."""
    if (number := number_of(phone, country)) or not phone:
        return number
    if not country and "+" not in phone:
        raise Invalid(_("Start the number with + and its country code, or set the institution's country."), field)
    raise Invalid(_("This cannot be read as a phone number. Check for a missing or extra digit."), field)


@cache
def countries() -> list[tuple[str, str]]:
    """The code and English name of each country that has phone numbers."""
    table = files("tzdata").joinpath("zoneinfo/iso3166.tab").read_text("utf-8")
    rows = (line.partition("\t") for line in table.splitlines())
    names = {code: name for code, _tab, name in rows} | OTHER_NAMES
    named = [(code, name) for code, name in names.items() if code in phonenumbers.SUPPORTED_REGIONS]
    return sorted(named, key=lambda country: sort_key(country[1]))
