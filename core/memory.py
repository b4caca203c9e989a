"""Caches in one process's memory. Each is bounded by the bytes of its keys and values, not by their number."""

import sys
from collections.abc import Callable, Hashable
from dataclasses import fields, is_dataclass
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast

from cachetools import FIFOCache

Function = TypeVar("Function", bound=Callable[..., Any])

#: What the cache's own tables take for each entry.
ENTRY_BYTES = 300


class MemoryCache:
    """The oldest entries go first. Unlike dropping the least used, that leaves a hit nothing to write or lock."""

    def __init__(self, megabytes: float) -> None:
        self.entries: FIFOCache[Hashable, tuple[Any, int]] = FIFOCache(megabytes * 2**20, lambda entry: entry[1])
        self._writing = Lock()

    def get(self, key: Hashable) -> Any:
        try:
            return self.entries[key][0]
        except KeyError:
            return None

    def set(self, key: Hashable, value: Any) -> Any:
        """Gives the value back. One that would take more than a quarter of the cache is not kept."""
        size = ENTRY_BYTES + size_of(key) + size_of(value)
        if size <= self.entries.maxsize / 4:
            with self._writing:
                self.entries[key] = value, size
        return value


def cache_in_memory(megabytes: float) -> Callable[[Function], Function]:
    """Like `functools.lru_cache`, for a function that never gives None. Callers must not change what it gives."""

    def decorate(function: Function) -> Function:
        cache = MemoryCache(megabytes)

        @wraps(function)
        def cached(*arguments: Hashable, **options: Hashable) -> Any:
            key = (arguments, *options.items()) if options else (arguments,)
            found = cache.get(key)
            return cache.set(key, function(*arguments, **options)) if found is None else found

        return cast(Function, cached)

    return decorate


def size_of(value: Any) -> int:
    """With all that it holds in tuples, lists, dicts and dataclasses. What is shared counts each time."""
    if isinstance(value, dict):
        parts: Any = value.values()
    elif isinstance(value, tuple | list):
        parts = value
    else:
        parts = (getattr(value, field.name) for field in fields(value)) if is_dataclass(value) else ()
    return sys.getsizeof(value) + sum(map(size_of, parts))
