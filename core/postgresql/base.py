"""Django's PostgreSQL backend, less two costs that a busy site would pay on every request."""

import select
import time
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import psycopg
from django.db.backends.postgresql import base
from psycopg.pq import Format

TRUSTED_SECONDS = 0.5


class DatabaseWrapper(base.DatabaseWrapper):
    used_at = 0.0

    def close_if_health_check_failed(self) -> None:
        """Django tries a kept connection with a query before each request. One that has just worked needs none."""
        now = time.monotonic()
        if not self.health_check_done and now - self.used_at < TRUSTED_SECONDS:
            self.health_check_done = self._is_quiet()
        self.used_at = now
        super().close_if_health_check_failed()

    def _is_quiet(self) -> bool:
        """An idle connection has nothing to read, unless the server has sent a shutdown error or closed it."""
        if self.connection is None or self.connection.closed:
            return False
        waiting = select.poll()
        waiting.register(self.connection.fileno(), select.POLLIN)
        return not waiting.poll(0)

    @cached_property
    def _kept(self) -> WeakKeyDictionary[Any, psycopg.Cursor[Any]]:
        return WeakKeyDictionary()

    def kept_cursor(self, statement: Any) -> Any:
        """A cursor to run one statement again and again, which the server plans only once. Do not close it."""
        self.close_if_health_check_failed()
        self.ensure_connection()
        cursor = self._kept.get(statement)
        if cursor is None or cursor.connection is not self.connection:
            cursor = self._kept[statement] = psycopg.Cursor(self.connection)
            # Django's loader for times is written in Python. The connection is in UTC, so psycopg's gives the same.
            moment = psycopg.adapters.types["timestamptz"].oid
            cursor.adapters.register_loader(moment, psycopg.adapters.get_loader(moment, Format.TEXT))  # type: ignore[arg-type]
        return self.make_debug_cursor(cursor) if self.queries_logged else self.make_cursor(cursor)  # type: ignore[arg-type]
