"""A scanned record divided into sweeps, and reduced to a grid of blocks along them."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from homotomo.support.arrays import Floats, Indices


@dataclass(frozen=True, eq=False)
class Sweeps:
    """Where in the scan each sample lies.

    Attributes:
        index: the number of each sample's sweep, from 0.
        position: how far along the piezo's range each sample is, from 0 to 1. θ rises with it.
        triangle: whether alternate sweeps run backwards, or all start over.
    """

    index: Indices
    position: Floats
    triangle: bool = False

    @classmethod
    def single(cls, samples: int) -> Self:
        """One ramp."""
        return cls(np.zeros(samples, np.intp), (np.arange(samples) + 0.5) / samples)

    @classmethod
    def regular(cls, samples: int, first: float, length: float, triangle: bool) -> Self:
        """Sweeps of `length` samples, one of which ends at `first`."""
        whole, part = np.divmod((np.arange(samples) + 0.5 - first) / length, 1)
        index = (whole - whole[0]).astype(np.intp)
        return cls(index, np.where(triangle & (index % 2 == 1), 1 - part, part), triangle)

    @property
    def count(self) -> int:
        return int(self.index[-1]) + 1

    @property
    def breaks(self) -> Indices:
        """The first sample of each sweep but the first."""
        return np.flatnonzero(np.diff(self.index)) + 1

    @property
    def longest(self) -> int:
        """The most samples in one sweep."""
        return int(np.bincount(self.index).max())

    def along(self, grid: Floats) -> Floats:
        """Values on a grid of (sweeps, blocks), interpolated to every sample."""
        place = self.position * grid.shape[1] - 0.5
        left = np.clip(place.astype(np.intp), 0, grid.shape[1] - 2)
        below, above = grid[self.index, left], grid[self.index, left + 1]
        return np.asarray(below + (place - left) * (above - below))


@dataclass(frozen=True, eq=False)
class Blocks:
    """The number of samples, Σx and Σx² in each block, with shape (sweeps, blocks)."""

    n: Floats
    sums: Floats
    squares: Floats

    @classmethod
    def of(cls, x: Floats, sweeps: Sweeps, size: int, taken: slice = slice(None)) -> Self:
        """`size` blocks a sweep, from the samples `taken`."""
        within = np.clip((sweeps.position[taken] * size).astype(np.intp), 0, size - 1)
        cell, values = sweeps.index[taken] * size + within, x[taken]
        n, sums, squares = (
            np.bincount(cell, weights, sweeps.count * size).reshape(-1, size).astype(np.float64)
            for weights in (None, values, values**2)
        )
        return cls(n, sums, squares)

    @property
    def positions(self) -> Floats:
        """The centre of each block."""
        return np.asarray((np.arange(self.n.shape[1]) + 0.5) / self.n.shape[1])

    def scatter(self, mean: Floats | float) -> Floats:
        """Σ(x − mean)² in each block."""
        return np.asarray(np.maximum(self.squares - 2 * mean * self.sums + self.n * mean**2, 0))

    def swings(self, order: int) -> Floats:
        """How far each block's sum (order 1) or scatter (order 2) is from the average's.

        The mean goes as cos θ and the variance as cos 2θ, hence the orders. In a steady Gaussian
        record each sample adds a variance of 1.
        """
        total = self.n.sum()
        if order == 1:
            mean = self.sums.sum() / total
            return np.asarray(
                (self.sums - self.n * mean) / np.sqrt(self.scatter(mean).sum() / total)
            )
        inner, free = self.scatter(self.sums / np.maximum(self.n, 1)), np.maximum(self.n - 1, 0)
        if not inner.any():
            return np.zeros_like(self.n)
        return np.asarray((inner * free.sum() / inner.sum() - free) / np.sqrt(2))
