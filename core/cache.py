"""A Redis cache that carries on in this process's memory while Redis is away, so rate limits still count."""

import logging
import time
from collections.abc import Callable
from functools import cached_property
from typing import Any, cast

from django.core.cache import cache
from django.core.cache.backends.base import BaseCache
from django.core.cache.backends.locmem import LocMemCache
from django.core.cache.backends.redis import RedisCache
from redis import ConnectionError as RedisConnectionError
from redis import Redis, RedisError

log = logging.getLogger(__name__)

SECONDS_BETWEEN_TRIES = 5
CLAIM_SECONDS = 15
_COUNT = "local n = redis.call('incr', KEYS[1]) if n == 1 then redis.call('expire', KEYS[1], ARGV[1]) end return n"


def is_reachable() -> bool:
    """After Redis has failed to answer once, this says no for a while without waiting on it again."""
    cache.get("reachable")
    return getattr(cache, "reachable", True)


def compute_once(key: str, compute: Callable[[], Any], seconds: int) -> Any:
    """Like `cache.get_or_set`, but callers that come together wait for the first, whichever process it is in."""
    while (value := cache.get(key)) is None:
        # The claim runs out, in case its holder is killed.
        if cache.add(f"{key}:claim", True, CLAIM_SECONDS):
            try:
                return cache.get_or_set(key, compute, seconds)
            finally:
                cache.delete(f"{key}:claim")
        time.sleep(0.05)
    return value


def _give_up(error: RedisError) -> None:
    log.warning("Redis is unreachable; using this process's memory: %s", type(error).__name__)
    ResilientRedisCache.retry_at = time.monotonic() + SECONDS_BETWEEN_TRIES


def _falling_back(name: str) -> Callable[..., Any]:
    def method(self: "ResilientRedisCache", *args: Any, **kwargs: Any) -> Any:
        if self.reachable:
            try:
                return getattr(RedisCache, name)(self, *args, **kwargs)
            except RedisError as error:
                _give_up(error)
        return getattr(self.local, name)(*args, **kwargs)

    return method


class ResilientRedisCache(RedisCache):
    # On the class, because Django makes one cache object for each thread.
    retry_at = 0.0

    def __init__(self, server: str, params: dict[str, Any]) -> None:
        super().__init__(server, params)
        self.local = LocMemCache("redis-fallback", {"OPTIONS": {"MAX_ENTRIES": 50_000}})

    @property
    def reachable(self) -> bool:
        return time.monotonic() >= self.retry_at

    @cached_property
    def _redis(self) -> Redis:
        """This thread's own connection. One from the pool is first tested with three system calls."""
        return Redis(connection_pool=self._cache.get_client(write=True).connection_pool, single_connection_client=True)

    def _count(self, key: str, seconds: int) -> Any:
        try:
            return self._redis.eval(_COUNT, 1, key, seconds)
        except RedisConnectionError:
            # Redis has closed the connection since it was last used. The client opens another.
            return self._redis.eval(_COUNT, 1, key, seconds)

    def count(self, key: str, seconds: int) -> int:
        """Add one to a counter, which lasts this long from its first count."""
        if self.reachable:
            try:
                return cast(int, self._count(self.make_key(key), seconds))
            except RedisError as error:
                _give_up(error)
        return 1 if self.local.add(key, 1, seconds) else self.local.incr(key)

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


class Counters(BaseCache):
    """For django-ratelimit, whose `add` and then `incr` would be three trips to Redis for each request. This is one."""

    def __init__(self, _location: str, params: dict[str, Any]) -> None:
        super().__init__(params)

    def add(self, key: Any, value: Any, timeout: Any = None, version: int | None = None) -> bool:
        self.seconds = timeout
        return False

    def incr(self, key: Any, delta: int = 1, version: int | None = None) -> int:
        return cast(ResilientRedisCache, cache).count(key, self.seconds)
