"""A Redis cache that carries on in this process's memory while Redis is away, so rate limits still count."""

import logging
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any

from django.core.cache import cache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache, RedisCacheClient
from redis import Redis, RedisError

log = logging.getLogger(__name__)

SECONDS_BETWEEN_TRIES = 5
_INCREMENT = "return redis.call('exists', KEYS[1]) == 1 and redis.call('incrby', KEYS[1], ARGV[1])"


def is_reachable() -> bool:
    """After Redis has failed to answer once, this says no for a while without waiting on it again."""
    cache.get("reachable")
    return getattr(cache, "reachable", True)


class Client(RedisCacheClient):
    """Every API request is counted here, so it keeps one client, and increments in one atomic round trip."""

    @cached_property
    def redis(self) -> Redis:
        return super().get_client(write=True)

    def get_client(self, key: Any = None, *, write: bool = False) -> Redis:
        return self.redis

    def incr(self, key: Any, delta: int) -> Any:
        count = self.redis.eval(_INCREMENT, 1, key, delta)
        if count is None:
            raise ValueError(f"Key '{key}' not found.")
        return count


def _falling_back(name: str) -> Callable[..., Any]:
    def method(self: "ResilientRedisCache", *args: Any, **kwargs: Any) -> Any:
        if self.reachable:
            try:
                return getattr(RedisCache, name)(self, *args, **kwargs)
            except RedisError as error:
                log.warning("Redis is unreachable; using this process's memory: %s", type(error).__name__)
                ResilientRedisCache.retry_at = time.monotonic() + SECONDS_BETWEEN_TRIES
        return getattr(self.local, name)(*args, **kwargs)

    return method


class ResilientRedisCache(RedisCache):
    # On the class, because Django makes one cache object for each thread.
    retry_at = 0.0

    def __init__(self, server: str, params: dict[str, Any]) -> None:
        super().__init__(server, params)
        self._class = Client
        self.local = LocMemCache("redis-fallback", {"OPTIONS": {"MAX_ENTRIES": 50_000}})

    @property
    def reachable(self) -> bool:
        return time.monotonic() >= self.retry_at

    add = _falling_back("add")
    get = _falling_back("get")
    set = _falling_back("set")
    touch = _falling_back("touch")
    delete = _falling_back("delete")
    incr = _falling_back("incr")
    has_key = _falling_back("has_key")
    get_many = _falling_back("get_many")
    set_many = _falling_back("set_many")
    delete_many = _falling_back("delete_many")
    clear = _falling_back("clear")
