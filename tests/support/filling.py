"""Gives every empty table a row, so that a comparison of tables never compares nothing with nothing."""

from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import product
from uuid import uuid4

from django.apps import apps
from django.db import IntegrityError, models, transaction

SAMPLES = {
    models.BinaryField: bytes(range(256)),
    models.BooleanField: True,
    models.DateTimeField: datetime(2031, 3, 30, 1, 2, 3, 456789, UTC),
    models.DateField: date(2031, 3, 30),
    models.DecimalField: Decimal("1.10"),
    models.DurationField: timedelta(days=1, microseconds=7),
    models.FloatField: 0.1,
    models.GenericIPAddressField: "2001:db8::1",
    models.IntegerField: 1,
    models.JSONField: {"näme": ["نور", None, 1.5, 'a"\n']},
    models.TimeField: time(23, 59, 1),
    models.UUIDField: uuid4(),
}


def sample(field):
    if field.is_relation:
        return field.related_model._base_manager.values_list(field.target_field.attname, flat=True).first()
    if field.choices:
        return field.flatchoices[0][0]
    return next((value for kind, value in SAMPLES.items() if isinstance(field, kind)), "é\\'\n"[: field.max_length])


def add_row(model):
    """The fullest of a few rows that the table's constraints allow."""
    fields = [field for field in model._meta.concrete_fields if not isinstance(field, models.AutoField)]
    for keep_defaults, keep_nulls in product([False, True], repeat=2):
        given = [
            each for each in fields if not (keep_defaults and each.has_default()) and not (keep_nulls and each.null)
        ]
        with suppress(IntegrityError), transaction.atomic():
            return model._base_manager.bulk_create([model(**{field.attname: sample(field) for field in given})])
    return []


def empty_tables():
    return [model for model in apps.get_models(include_auto_created=True) if not model._base_manager.exists()]


def fill_empty_tables():
    # One table's row may be what another was waiting to point at.
    while [row for model in empty_tables() for row in add_row(model)]:
        pass
    assert not empty_tables(), f"Add a row of these to the demo: {empty_tables()}"
