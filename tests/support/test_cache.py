import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from homotomo.support.cache import Cache, cached_property


def test_the_oldest_results_go_when_the_bytes_run_out():
    cache = Cache(25_000)
    for key in "abac":
        cache.get(key, lambda: (np.zeros(600), {"more": np.zeros(600)}))
    cache.get("huge", lambda: np.zeros(10_000))
    assert [key in cache for key in ("a", "b", "c", "huge")] == [True, False, True, False]


def test_threads_that_ask_at_once_share_one_computation():
    cache, calls, together = Cache(10_000), [], threading.Barrier(4)

    def ask(_):
        together.wait()
        return cache.get("key", lambda: calls.append(1) or np.linalg.eigvals(np.eye(200)))

    with ThreadPoolExecutor(4) as pool:
        assert len({id(result) for result in pool.map(ask, range(4))}) == 1
    assert calls == [1]


def test_a_failure_is_not_kept():
    cache = Cache(10_000)
    with pytest.raises(ZeroDivisionError):
        cache.get("key", lambda: 1 / 0)
    assert cache.get("key", lambda: 2) == 2


def test_a_slow_attribute_does_not_hold_up_another_instance():
    together = threading.Barrier(2, timeout=10)

    class Slow:
        @cached_property
        def value(self):
            return [together.wait()]

    pair = Slow(), Slow()
    with ThreadPoolExecutor(2) as pool:
        values = list(pool.map(lambda slow: slow.value, pair))
    assert sorted(values) == [[0], [1]]
    assert pair[0].value is values[0]
