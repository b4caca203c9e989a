"""Front matter's keys, and the model fields that they stand for."""

from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from core.errors import Invalid
from courses.authoring.lengths import parse_length

_SAME_NAME = (
    *("slug", "short_description", "description", "level", "language", "price", "discount_price", "currency"),
    *("access_days", "duration_weeks", "tags", "outcomes", "prerequisites", "includes"),
)
COURSE_KEYS = {
    **{name: name for name in _SAME_NAME},
    "featured": "is_featured",
    "trailer": "intro_video_url",
    "in_order": "lessons_in_order",
    "certificate": "gives_certificate",
}
RELEASE_KEYS = {"opens_at": "opens_at", "opens_after_days": "opens_after_days"}
LESSON_KEYS = {
    **RELEASE_KEYS,
    "description": "description",
    "type": "type",
    "duration": "duration",
    "preview": "is_preview",
    "free": "is_free",
    "notes": "notes",
}
_ANSWERS = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


def take_values(settings: dict[str, Any], model: type[models.Model], keys: Mapping[str, str]) -> dict[str, Any]:
    """Remove these keys from the settings, and give them as the model's values."""
    values = {}
    for key, name in keys.items():
        if (written := settings.pop(key, "")) not in ("", "~", "null"):
            try:
                values[name] = _convert(written, model._meta.get_field(name))
            except ValidationError as error:
                raise Invalid(f"{key}: {error.messages[0]}") from None
    return values


def take_text(settings: dict[str, Any], key: str) -> str:
    if not isinstance(written := settings.pop(key, ""), str):
        raise Invalid(f"{key}: " + _("Give one value here, not a list."))
    return written.strip()


def take_list(settings: dict[str, Any], key: str) -> list[Any]:
    written = settings.pop(key, None) or []
    return written if isinstance(written, list) else [written]


def settings_of(row: models.Model, keys: Mapping[str, str]) -> dict[str, Any]:
    values, blank = {key: getattr(row, name) for key, name in keys.items()}, type(row)()
    return {
        key: str(value) if isinstance(value, Decimal | datetime) else value
        for key, value in values.items()
        if value not in (None, "", []) and not (isinstance(value, bool) and value == getattr(blank, keys[key]))
    }


def _convert(written: Any, field: Any) -> Any:
    if isinstance(field, models.JSONField):
        if isinstance(written, str):
            written = written.split("," if field.name == "tags" else "\n")
        if isinstance(written, list):
            written = [_as_line(line) for line in written if line]
        return field.clean(written, None)
    if not isinstance(written, str):
        raise ValidationError(_("Give one value here, not a list."))
    written = written.strip()
    if isinstance(field, models.BooleanField):
        if written.lower() not in _ANSWERS:
            raise ValidationError(_("Write true or false."))
        return _ANSWERS[written.lower()]
    if isinstance(field, models.DateTimeField):
        moment = forms.DateTimeField().clean(written)
        return field.clean(moment, None)
    if field.name == "duration":
        return field.clean(parse_length(written, bare_unit=1), None)
    return written if field.name == "slug" else field.clean(written, None)


def _as_line(line: Any) -> Any:
    """YAML reads "- Loops: for and while" as a mapping, where its author meant a sentence."""
    if isinstance(line, dict) and len(line) == 1 and all(isinstance(rest, str) for rest in line.values()):
        line = ": ".join(*line.items())
    return line.strip() if isinstance(line, str) else line
