"""Django's admin shows a moment without its time zone. These columns stand in for a model's own."""

from collections.abc import Callable
from functools import cache

from django.contrib import admin
from django.db.models import DateTimeField, Model
from django.utils.formats import date_format
from django.utils.timezone import localtime


@cache
def zoned_columns(model: type[Model]) -> dict[str, Callable[[Model], str]]:
    return {field.name: _column(field) for field in model._meta.fields if isinstance(field, DateTimeField)}


def _column(field: DateTimeField) -> Callable[[Model], str]:
    @admin.display(description=field.verbose_name, ordering=field.name)
    def column(row: Model) -> str:
        moment = getattr(row, field.name)
        return date_format(localtime(moment), "j M Y, H:i T") if moment else "–"

    column.__name__ = field.name
    return column
