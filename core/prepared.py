"""Querysets that are compiled once, for the few reads that nearly every request makes.

Building and compiling a queryset costs several times what running it does. These are written with the ORM like any
other, and give the same rows.
"""

import re
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import date, datetime
from functools import cached_property
from typing import Any, Generic, TypeVar
from uuid import UUID

from django.db import connections
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable, ValuesListIterable
from django.utils import timezone

from core.postgresql import base as postgresql

Row = TypeVar("Row")

_is_compiling = ContextVar("is_compiling", default=False)


def query_time() -> Any:
    """Now, for a look-up. In a prepared query it stands for the time of each run."""
    return Slot(-1) if _is_compiling.get() else timezone.now()


class Slot(Expression):
    """Stands for one argument while the query is compiled."""

    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [self]


class prepared(Generic[Row]):  # noqa: N801
    """Decorates a function that builds a queryset of rows or of `values_list` tuples. Calling it gives a list.

    The function runs once, on placeholders. So it may only hand its arguments to look-ups, and must take as an argument
    whatever can change, apart from `query_time`. Pass ids, not rows.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self.build = build

    def __call__(self, *arguments: int | str | UUID | date) -> list[Row]:
        return self._plan.run(*arguments, timezone.now())

    def first(self, *arguments: int | str | UUID | date) -> Row | None:
        return next(iter(self(*arguments)), None)

    @cached_property
    def _plan(self) -> "Plan":
        token = _is_compiling.set(True)
        try:
            plan = Plan(self.build(*map(Slot, range(self.build.__code__.co_argcount))))
        finally:
            _is_compiling.reset(token)
        if any(re.match(r"\d{4}-\d\d-\d\d", str(value)) for value in plan.parameters):
            raise TypeError("A prepared query needs query_time() for the time, or it would never move on.")
        return plan


class Plan:
    """A queryset, compiled. Each run reads the database again."""

    def __init__(self, rows: QuerySet[Any, Any]) -> None:
        kind, self.alias = rows._iterable_class, rows.db
        if kind not in (ModelIterable, ValuesListIterable):
            raise TypeError("A prepared query gives rows or values_list tuples.")
        self.compiler: Any = rows.query.get_compiler(self.alias)
        self.sql, self.parameters = self.compiler.as_sql()
        self.converters = self.compiler.get_converters([column for column, _sql, _alias in self.compiler.select])
        self.make: Callable[[Sequence[Any]], Any] = tuple
        if kind is ModelIterable:
            self.make = _row_maker(self.compiler, self.compiler.klass_info, self.compiler.annotation_col_map)

    def run(self, *arguments: Any) -> list[Any]:
        connection = connections[self.alias]
        given = [_adapt(argument, connection) for argument in arguments]
        values = [given[value.position] if isinstance(value, Slot) else value for value in self.parameters]
        cursor = (
            connection.kept_cursor(self) if isinstance(connection, postgresql.DatabaseWrapper) else connection.cursor()
        )
        cursor.execute(self.sql, values)
        rows = cursor.fetchall()
        return list(map(self.make, self.compiler.apply_converters(rows, self.converters) if self.converters else rows))


class Returning(Plan):
    """A hand-written statement that gives whole rows. It ends in RETURNING, and the model's columns are added."""

    def __init__(self, model: type[Model], statement: str) -> None:
        super().__init__(model._base_manager.all())
        self.sql = f"{statement} {', '.join(column.target.column for column, _sql, _alias in self.compiler.select)}"
        self.parameters = list(map(Slot, range(statement.count("%s"))))


def _row_maker(compiler: Any, shape: dict[str, Any], annotations: dict[str, int]) -> Callable[[Sequence[Any]], Any]:
    """Rows are filled as unpickling fills them, without the cost of `__init__`."""
    model, columns = shape["model"], shape["select_fields"]
    own = slice(columns[0], columns[-1] + 1)
    names = [column.target.attname for column, _sql, _alias in compiler.select[own]]
    key = own.start + names.index(model._meta.pk.attname)
    relations = [
        (_row_maker(compiler, related, {}), related["local_setter"], related["remote_setter"])
        for related in shape.get("related_klass_infos", [])
    ]

    def make(values: Sequence[Any]) -> Any:
        if values[key] is None:
            return None
        row = model.__new__(model)
        vars(row).update(zip(names, values[own], strict=True), _state=ModelState())
        row._state.adding, row._state.db = False, compiler.using
        for make_related, set_here, set_there in relations:
            set_here(row, related := make_related(values))
            if related is not None:
                set_there(related, row)
        for name, position in annotations.items():
            setattr(row, name, values[position])
        return row

    return make


def _adapt(value: Any, connection: Any) -> Any:
    if isinstance(value, UUID) and not connection.features.has_native_uuid_field:
        return value.hex
    if isinstance(value, datetime):
        return connection.ops.adapt_datetimefield_value(value)
    return connection.ops.adapt_datefield_value(value) if isinstance(value, date) else value
