"""Tables as lines of JSON that mean the same on SQLite and PostgreSQL."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import date, time, timedelta
from itertools import islice
from typing import Any

from django.core.management.color import no_style
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import JSONField, Model
from django.utils.duration import duration_iso_string

ROWS_AT_A_TIME = 2000

Migration = tuple[str, str]


def models_at(migrations: Iterable[Migration]) -> list[type[Model]]:
    """The historical models at these migrations, which may differ from those of the installed code."""
    apps = MigrationLoader(connection).project_state(list(migrations)).apps
    models = (model for model in apps.get_models(include_auto_created=True) if not model._meta.proxy)
    # While a model is moving between apps, both have it.
    return list({model._meta.db_table: model for model in models}.values())


def dump(model: type[Model]) -> Iterator[str]:
    """The column names, then each row."""
    names = [field.attname for field in model._meta.concrete_fields]
    yield json.dumps(names)
    for row in model._base_manager.order_by("pk").values_list(*names).iterator(ROWS_AT_A_TIME):
        yield json.dumps(row, default=_as_text)


def load(model: type[Model], lines: Iterator[bytes]) -> None:
    """Insert rows exactly as they were. Saving them as models would stamp them with the present time."""
    by_name = {field.attname: field for field in model._meta.concrete_fields}
    fields = [by_name[name] for name in json.loads(next(lines))]
    quote = connection.ops.quote_name
    table, columns = quote(model._meta.db_table), ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {table} ({columns}) VALUES ({', '.join(['%s'] * len(fields))})"  # noqa: S608
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {table}")  # noqa: S608
        while batch := list(islice(lines, ROWS_AT_A_TIME)):
            cursor.executemany(insert, [list(map(_as_stored, fields, json.loads(line))) for line in batch])
        for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(statement)


def _as_text(value: Any) -> str:
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        return duration_iso_string(value)
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return str(value)


def _as_stored(field: Any, value: Any) -> Any:
    if value is None:
        return None
    return field.get_db_prep_save(value if isinstance(field, JSONField) else field.to_python(value), connection)
