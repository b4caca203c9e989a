from zoneinfo import ZoneInfo

from django.core.exceptions import ValidationError
from django.core.validators import RegexValidator, URLValidator
from django.utils.translation import gettext_lazy as _

web_url = URLValidator(["http", "https"], message=_("Enter a full address that starts with https:// or http://."))
https_url = URLValidator(["https"], message=_("Enter a full address that starts with https://."))
slug = RegexValidator(r"\A[a-z0-9-]+\Z", _("Use only lower-case letters, digits and hyphens."))


def time_zone(name: str) -> None:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValidationError(_("Enter a time zone such as Europe/London.")) from None


def lines_of_text(value: object) -> None:
    if not isinstance(value, list) or not all(isinstance(line, str) for line in value):
        raise ValidationError(_("Enter a list of lines of text."))
