"""Row locks, for operations that check and then write."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import TypeVar

from django.conf import settings
from django.db import OperationalError, connection
from django.db.models import Model, QuerySet
from django.db.transaction import TransactionManagementError
from psycopg.errors import LockNotAvailable

from core.errors import Busy, NotFound

M = TypeVar("M", bound=Model)

#: Models are locked by their `lock_order`, lowest first. Those without one come last.
LAST = 100


def lock(row: M) -> M:
    """Lock a row until the transaction ends, and reload it in place so that checks see what is committed."""
    lock_all([row])
    return row


def lock_all(rows: Iterable[Model]) -> None:
    """Lock and reload rows of any models. Every caller takes them in one order, so two cannot wait for each other."""
    distinct = {id(row): row for row in rows}.values()
    for model, group in groupby(sorted(distinct, key=_place), key=lambda row: row._meta.concrete_model or type(row)):
        given = list(group)
        stored = {row.pk: row for row in lock_query(model._base_manager.filter(pk__in={row.pk for row in given}))}
        for row in given:
            if not (found := stored.get(model._meta.pk.to_python(row.pk))):
                raise NotFound
            _reload(row, found)


def lock_query(rows: QuerySet[M], *, skip_locked: bool = False, to_delete: bool = False) -> list[M]:
    """Lock the rows that a query finds, in the order of their keys, but not those that it only joins.

    `to_delete` also waits for, and then holds up, any new row that points at them.
    """
    with _waiting():
        return list(rows.order_by("pk").select_for_update(of=["self"], no_key=not to_delete, skip_locked=skip_locked))


def lock_name(name: str) -> None:
    """Make transactions that give the same name take turns. Take it before any row lock."""
    if connection.vendor == "postgresql":
        with _waiting(), connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_xact_lock(hashtextextended(%s, 0))", [name])


@contextmanager
def _waiting() -> Iterator[None]:
    # Ignore the transaction that Django wraps around a test, or no test would notice a missing `atomic`.
    if all(getattr(block, "_from_testcase", False) for block in connection.atomic_blocks):
        raise TransactionManagementError("A lock needs a transaction: outside one it is released at once.")
    # SQLite has no row locks. A transaction there takes the whole database as it begins, within the same time limit.
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT set_config('lock_timeout', %s, true)", [f"{settings.DATABASE_LOCK_SECONDS}s"])
    try:
        yield
    except OperationalError as error:
        if isinstance(error.__cause__, LockNotAvailable):
            raise Busy from error
        raise


def _place(row: Model) -> tuple[int, str]:
    return getattr(row, "lock_order", LAST), row._meta.db_table


def _reload(row: Model, stored: Model) -> None:
    """As `refresh_from_db`, which cannot do many rows in one query."""
    deferred = row.get_deferred_fields()
    for field in row._meta.concrete_fields:
        if field.attname not in deferred:
            setattr(row, field.attname, getattr(stored, field.attname))
    row._state.fields_cache.clear()
    vars(row).pop("_prefetched_objects_cache", None)
    row._state.db = stored._state.db
