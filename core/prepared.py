"""Querysets that are compiled once, for the reads of the busiest routes.

Building and compiling a queryset costs several times what running it does. This relies on Django 5.2's query compiler,
so use it only for a read that the benchmark shows to be worth a tenth of some route's time.
"""

import inspect
import re
import sys
from collections.abc import Callable, Sequence
from contextvars import ContextVar
from datetime import date, datetime
from functools import cached_property
from typing import Any, Generic, NamedTuple, NoReturn, TypeVar
from uuid import UUID

from django.db import connections
from django.db.models import Expression, Field, Model, QuerySet
from django.db.models.base import ModelState
from django.db.models.query import ModelIterable, ValuesListIterable
from django.utils import timezone

from core.postgresql import base as postgresql

Row = TypeVar("Row")

COMPILER_BYTES = 20_000

_is_compiling = ContextVar("is_compiling", default=False)


def query_time() -> Any:
    """Now, for a look-up. In a prepared query it stands for the time of each run."""
    return Slot(-1) if _is_compiling.get() else timezone.now()


def _for_django_only(method: Callable[..., Any]) -> Callable[..., Any]:
    """Django compares and copies expressions as it builds a query. Any other code that does so wants the real value."""

    def guarded(slot: "Slot", *others: Any) -> Any:
        caller = sys._getframe(1).f_globals["__name__"].partition(".")[0]
        if caller not in ("django", "copy", "abc"):
            _refuse_use()
        return method(slot, *others)

    return guarded


def _refuse_use(*_arguments: Any) -> NoReturn:
    raise TypeError("A prepared query cannot branch on or format an argument. It may only give it to a look-up.")


class Slot(Expression):
    """A placeholder for one argument while the query is compiled."""

    def __init__(self, position: int) -> None:
        super().__init__(output_field=Field())
        self.position = position

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, Any]:
        return "%s", [Argument(self.position)]

    __bool__ = _for_django_only(lambda _slot: True)
    __eq__ = _for_django_only(Expression.__eq__)
    __hash__ = _for_django_only(Expression.__hash__)
    __repr__ = _for_django_only(object.__repr__)
    # `isinstance` asks for this when the type itself does not match.
    __class__ = property(_for_django_only(type))
    # `_combine` is behind + and %, which on text would be sent as arithmetic.
    __str__ = __format__ = _combine = _refuse_use


class Argument(NamedTuple):
    """Where a `Slot` was, among a compiled query's parameters."""

    position: int


class prepared(Generic[Row]):  # noqa: N801
    """Decorates a function that builds a queryset of rows or of `values_list` tuples. Calling it gives a list.

    The function runs once, on placeholders. So it may only hand its arguments to look-ups, and must take as an argument
    whatever can change, apart from `query_time`. Pass ids, not rows. What it cannot do faithfully raises `TypeError`.
    """

    def __init__(self, build: Callable[..., QuerySet[Any, Row]]) -> None:
        self.build, self.argument_count = build, len(inspect.signature(build).parameters)

    def __call__(self, *arguments: int | str | UUID | date) -> list[Row]:
        if len(arguments) != self.argument_count or None in arguments:
            # The ORM would turn None into IS NULL, and a placeholder matches no row.
            raise TypeError(f"This prepared query takes {self.argument_count} argument(s), none of them None.")
        return self._plan.run(*arguments, timezone.now())

    def first(self, *arguments: int | str | UUID | date) -> Row | None:
        return next(iter(self(*arguments)), None)

    @cached_property
    def _plan(self) -> "Plan":
        token = _is_compiling.set(True)
        try:
            plan = Plan(self.build(*map(Slot, range(self.argument_count))))
        finally:
            _is_compiling.reset(token)
        if any(re.match(r"\d{4}-\d\d-\d\d", str(value)) for value in plan.parameters):
            raise TypeError("A prepared query needs query_time() for the time, or it would never move on.")
        used = {value.position for value in plan.parameters if type(value) is Argument}
        if not used.issuperset(range(self.argument_count)):
            raise TypeError("A prepared query must give each of its arguments to a look-up.")
        return plan


class Plan:
    """A queryset, compiled. Each run reads the database again."""

    def __init__(self, rows: QuerySet[Any, Any]) -> None:
        kind, self.alias = rows._iterable_class, rows.db
        if kind not in (ModelIterable, ValuesListIterable):
            raise TypeError("A prepared query gives rows or values_list tuples.")
        if rows._prefetch_related_lookups:  # type: ignore[attr-defined]
            raise TypeError("A prepared query cannot prefetch. Call prefetch_related_objects on its rows.")
        self.compiler: Any = rows.query.get_compiler(self.alias)
        self.sql, self.parameters = self.compiler.as_sql()
        self.converters = self.compiler.get_converters([column for column, _sql, _alias in self.compiler.select])
        self.make: Callable[[Sequence[Any]], Any] = tuple
        if kind is ModelIterable:
            self.make = _row_maker(self.compiler, self.compiler.klass_info, self.compiler.annotation_col_map)

    def __sizeof__(self) -> int:
        """For `core.memory`. Most of it is the compiler and its query, which grow with the SQL."""
        return COMPILER_BYTES + 20 * len(self.sql)

    def run(self, *arguments: Any) -> list[Any]:
        connection = connections[self.alias]
        given = [_adapt(argument, connection) for argument in arguments]
        values = [given[value.position] if type(value) is Argument else value for value in self.parameters]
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
        self.parameters = list(map(Argument, range(statement.count("%s"))))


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
