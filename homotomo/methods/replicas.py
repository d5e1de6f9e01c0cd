"""A bootstrap that can be worked on a little at a time."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from homotomo.data.summary import Summary

REPLICAS = 100

_T = TypeVar("_T")


class Replicas(Generic[_T]):
    """The values of `measure` on `total` resampled copies of a summary.

    Each copy has its own fixed seed, so the result does not depend on who did the work or in what
    portions. To cancel, stop calling `advance`: what is done is kept.
    """

    def __init__(
        self, summary: Summary, measure: Callable[[Summary], _T], total: int = REPLICAS
    ) -> None:
        self.total = total
        self._summary, self._measure = summary, measure
        self._values: list[_T] = []
        self._lock = threading.Lock()

    @property
    def done(self) -> int:
        """How many replicas are finished."""
        return len(self._values)

    @property
    def ready(self) -> bool:
        """Whether all are finished, so that nothing that needs them will wait."""
        return self.done == self.total

    def advance(self, count: int = 1) -> bool:
        """Work out up to `count` more replicas, and say whether all are now finished."""
        for _ in range(count):
            with self._lock:
                if not self.ready:
                    rng = np.random.default_rng([self.done, self._summary.samples])
                    self._values.append(self._measure(self._summary.resampled(rng)))
        return self.ready

    def values(self) -> tuple[_T, ...]:
        """Every replica's value, after working out those that remain."""
        self.advance(self.total - self.done)
        return tuple(self._values)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.Lock())
