import tracemalloc

from core.memory import MemoryCache, cache_in_memory


def test_long_keys_and_values_cannot_grow_a_cache_past_its_size():
    tracemalloc.start()
    try:
        cache = MemoryCache(megabytes=1)
        for number in range(300):
            cache.set((number, ["short", f"{number:>20000}"][number % 2]), {"rows": [f"{number:>20000}"]})
        used, _peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert 0.5 < used / 2**20 < 1.1
    assert cache.get((298, "short")) == {"rows": [f"{298:>20000}"]}
    assert cache.get((0, "short")) is None


def test_a_function_runs_once_for_the_same_arguments_unless_its_result_is_too_large_to_keep():
    calls = []

    @cache_in_memory(megabytes=0.01)
    def repeat(text, times=1):
        calls.append(times)
        return text * times

    assert [repeat("a"), repeat("a"), repeat("a", times=2), repeat("a", times=2)] == ["a", "a", "aa", "aa"]
    assert repeat("a", 5000) == repeat("a", 5000) == "a" * 5000
    assert calls == [1, 2, 5000, 5000]
