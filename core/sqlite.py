"""The Python functions that queries call on SQLite, which knows the case and order of ASCII letters only."""

from collections.abc import Callable
from typing import Any

from core.sorting import sort_key
from core.text import unaccented


def add_functions(connection: Any, **kwargs: Any) -> None:
    if connection.vendor == "sqlite":
        for function in (sort_key, unaccented):
            connection.connection.create_function(function.__name__, 1, _passing_null(function), deterministic=True)


def _passing_null(function: Callable[[str], str]) -> Callable[[str | None], str | None]:
    return lambda text: None if text is None else function(text)
