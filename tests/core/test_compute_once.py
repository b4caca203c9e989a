from concurrent.futures import ThreadPoolExecutor
from threading import Semaphore, get_ident
from types import SimpleNamespace
from uuid import uuid4

import pytest

from core import cache


def test_callers_that_come_together_share_one_computation(monkeypatch):
    key, waiting, runs = uuid4().hex, set(), []
    arrivals, sleep = Semaphore(0), cache.time.sleep

    def note_waiting(seconds):
        if get_ident() not in waiting:
            waiting.add(get_ident())
            arrivals.release()
        sleep(seconds)

    def compute():
        runs.append(all(arrivals.acquire(timeout=10) for _other in range(3)))
        return 0

    monkeypatch.setattr(cache, "time", SimpleNamespace(sleep=note_waiting, monotonic=cache.time.monotonic))
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda _load: cache.compute_once(key, compute, 60), range(4))) == [0] * 4
    assert runs == [True]


def test_a_failure_leaves_the_next_caller_to_try():
    key = uuid4().hex
    with pytest.raises(ZeroDivisionError):
        cache.compute_once(key, lambda: 1 / 0, 60)
    assert cache.cache.get(f"{key}:claim") is None
    assert cache.compute_once(key, lambda: 7, 60) == 7
