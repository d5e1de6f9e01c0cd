"""A bootstrap that can be worked on a little at a time."""

import threading
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Generic, Protocol, Self, TypeVar

import numpy as np

from homotomo.data.summary import Summary
from homotomo.support.blas import one_thread

REPLICAS = 100

_T = TypeVar("_T")


class Resumable(Protocol):
    """Work that is done in portions, so that it can show progress, pause and be cancelled."""

    done: int
    total: int

    def advance(self) -> bool:
        """Do a short portion, and say whether all is finished."""


class Replicas(Generic[_T]):
    """The values of a measure on `total` resampled copies of `samples` samples.

    Each copy has its own fixed seed, so the result does not depend on who did the work or in what
    portions. To cancel, stop calling `advance`: what is done is kept.

    Args:
        measure: takes a random generator for each copy that remains, and gives the values of as
            many of the first as it works out together.
    """

    def __init__(
        self,
        measure: Callable[[Iterable[np.random.Generator]], Sequence[_T]],
        samples: int,
        total: int = REPLICAS,
    ) -> None:
        self.total, self.done = total, 0
        self._measure, self._samples = measure, samples
        self._values: list[_T] = []
        self._lock = threading.Lock()

    @classmethod
    def of_summary(cls, summary: Summary, measure: Callable[[Summary], _T]) -> Self:
        """The values of `measure` on resampled copies of the summary, one at a time."""
        return cls(partial(_on_next_copy, summary, measure), summary.samples)

    @property
    def ready(self) -> bool:
        """Whether all are `done`, so that nothing that needs them will wait."""
        return self.done == self.total

    @one_thread()
    def advance(self, count: int = 1) -> bool:
        """Work out up to `count` more replicas, and say whether all are now finished."""
        for _ in range(count):
            with self._lock:
                if self.done == len(self._values) < self.total:
                    seeds = ([index, self._samples] for index in range(self.done, self.total))
                    self._values += self._measure(map(np.random.default_rng, seeds))
                self.done = min(self.done + 1, self.total)
        return self.ready

    def values(self) -> tuple[_T, ...]:
        """Every replica's value, after working out those that remain."""
        self.advance(self.total - self.done)
        return tuple(self._values)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_lock"}

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state, _lock=threading.Lock())


def _on_next_copy(
    summary: Summary, measure: Callable[[Summary], _T], generators: Iterable[np.random.Generator]
) -> list[_T]:
    return [measure(summary.resampled(next(iter(generators))))]
