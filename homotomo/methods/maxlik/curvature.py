"""The memory of L-BFGS for a batch of fits, in the matrix form of Byrd, Nocedal and Schnabel."""

import numpy as np
from numpy.typing import NDArray

from homotomo.support.arrays import Floats

MEMORY = 10

_ROUNDING = 1e-15  # a step and a change of gradient this small say nothing of the curvature
_Singles = NDArray[np.float32]


class Curvature:
    """Recent steps and the changes of gradient they brought, for `fits` vectors of that `size`.

    They only choose a direction, so single precision will do, and halves the traffic to memory.
    Each pair is scaled to step · change = 1. A pair of zeros has no effect.
    """

    def __init__(self, fits: int, size: int) -> None:
        self._steps = np.zeros((fits, MEMORY, size), np.float32)
        self._changes = np.zeros_like(self._steps)
        self._inverse = np.zeros((fits, MEMORY, MEMORY), np.float32)  # of step_i · change_j, i ≤ j
        self._scale = np.full(fits, 0.25, np.float32)
        self._slot = 0

    def keep(self, fits: NDArray[np.bool_]) -> None:
        """Drop the other fits."""
        self._steps, self._changes = self._steps[fits], self._changes[fits]
        self._inverse, self._scale = self._inverse[fits], self._scale[fits]

    def remember(self, step: Floats, change: Floats, taken: NDArray[np.bool_]) -> None:
        """Add a pair for the fits whose step was `taken`, if it shows the right curvature."""
        product = np.vecdot(step, change)
        usable = taken & (product > _ROUNDING**2)
        factor = (usable / np.sqrt(np.where(usable, product, 1)))[:, None]
        slot, self._slot = self._slot, (self._slot + 1) % MEMORY
        self._steps[:, slot], self._changes[:, slot] = step * factor, change * factor
        newest = self._changes[:, slot]
        self._inverse[:, slot] = self._inverse[:, :, slot] = 0
        self._inverse[:, :, slot] = -_times(self._inverse, _times(self._steps, newest))
        self._inverse[:, slot, slot] = 1
        np.divide(1, np.vecdot(newest, newest), out=self._scale, where=usable)

    def direction(self, gradient: Floats) -> Floats:
        """The quasi-Newton step up the `gradient`, shape (fits, size)."""
        guess = gradient.astype(np.float32)
        along = _times(self._inverse, _times(self._steps, guess))
        guess -= _combined(along, self._changes)
        guess *= self._scale[:, None]
        back = _combined(along - _times(self._changes, guess), self._inverse)
        return (guess + _combined(back, self._steps)).astype(np.float64)


def _times(matrices: _Singles, vectors: _Singles) -> _Singles:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def _combined(weights: _Singles, rows: _Singles) -> _Singles:
    return (weights[:, None] @ rows)[:, 0]
