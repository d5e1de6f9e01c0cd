"""Keeping results where threads can share them: caches bounded in bytes, and attributes."""

import functools
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from typing import Any, Generic, ParamSpec, TypeVar, cast

import cachetools

_P = ParamSpec("_P")
_T = TypeVar("_T")

MEGABYTE = 2**20
_OVERHEAD = 512


class Cache:
    """Keeps the most recently used results, up to `max_bytes`. Results must be immutable."""

    def __init__(self, max_bytes: int) -> None:
        self._kept: cachetools.LRUCache[Hashable, Any] = cachetools.LRUCache(max_bytes, size_of)
        self._under_way: dict[Hashable, Future[Any]] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], _T]) -> _T:
        """The result kept under `key`. Threads that ask at once share one call of `compute`."""
        with self._lock:
            if key in self._kept:
                return cast(_T, self._kept[key])
            theirs = self._under_way.get(key)
            if theirs is None:
                ours = self._under_way[key] = Future()
        if theirs is not None:
            return cast(_T, theirs.result())
        try:
            result = compute()
        except BaseException as error:
            with self._lock:
                del self._under_way[key]
            ours.set_exception(error)
            raise
        with self._lock:
            del self._under_way[key]
            if size_of(result) <= self._kept.maxsize:
                self._kept[key] = result
        ours.set_result(result)
        return result

    def peek(self, key: Hashable) -> Any:
        """The result kept under `key`, or None."""
        with self._lock:
            return self._kept.get(key)

    def __contains__(self, key: Hashable) -> bool:
        with self._lock:
            return key in self._kept

    def __reduce__(self) -> tuple[type["Cache"], tuple[int]]:
        """A cache travels to another process empty."""
        return Cache, (int(self._kept.maxsize),)

    def clear(self) -> None:
        """Forget every result."""
        with self._lock:
            self._kept.clear()


def cached(max_bytes: int) -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Decorate a pure function of hashable arguments with a `Cache` of its own."""

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        cache = Cache(max_bytes)

        @functools.wraps(function)
        def wrapper(*args: _P.args, **kwargs: _P.kwargs) -> _T:
            return cache.get((args, *kwargs.items()), lambda: function(*args, **kwargs))

        return wrapper

    return decorate


class cached_property(Generic[_T]):  # noqa: N801
    """`functools.cached_property` without its lock, which on Python 3.11 all instances share.

    Threads that race may each compute the value, but all get the same one.
    """

    def __init__(self, compute: Callable[[Any], _T]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> _T:
        if instance is None:
            return cast(_T, self)
        return cast(_T, vars(instance).setdefault(self._compute.__name__, self._compute(instance)))


def size_of(value: object) -> int:
    """Bytes held by `value`: its `nbytes`, or the sum over its items or dataclass fields."""
    if hasattr(value, "nbytes"):
        return _OVERHEAD + int(value.nbytes)
    if hasattr(value, "__dataclass_fields__"):
        value = vars(value)
    if isinstance(value, dict):
        value = tuple(value.values())
    if isinstance(value, tuple | list):
        return _OVERHEAD + sum(map(size_of, value))
    return _OVERHEAD
