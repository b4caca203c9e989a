from django.core.validators import RegexValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from courses.models.catalog import default_currency


def currency_field() -> "models.CharField[str, str]":
    code = RegexValidator(r"\A[A-Z]{3}\Z", _("Enter a three-letter code such as USD."))
    return models.CharField(_("currency"), max_length=3, default=default_currency, validators=[code])
