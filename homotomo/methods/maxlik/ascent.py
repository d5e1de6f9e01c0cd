"""The climb to the maximum of the likelihood, by L-BFGS on A in ρ = AA†.

Concavity bounds the log-likelihood still to be gained by λ_max(R) − J (Glancy, Knill and Girard,
2012), and the climb stops on that. The last steps change the likelihood by less than its rounding
error, where SciPy's line search gives up, so this one judges them by their slope.
"""

from typing import NamedTuple

import numpy as np

from homotomo.methods.maxlik.likelihood import Likelihood
from homotomo.support.arrays import Complexes, Floats

MAX_STEPS = 5000
_MEMORY = 30
_ROUNDING = 1e-13


class Maximum(NamedTuple):
    """Where the climb ended: ρ, the certified gap in log-likelihood, and the steps taken."""

    rho: Complexes
    gap: float
    steps: int


class _Point:
    """A value of A. The objective, ⟨log tr(AA† Π)⟩ − tr AA†, peaks at trace 1 of its own accord."""

    def __init__(self, likelihood: Likelihood, A: Complexes) -> None:
        self.A, self.rho = A, A @ A.conj().T
        self.trace = float(self.rho.trace().real)
        densities = np.maximum(likelihood.densities(self.rho), 1e-250)
        self.value = float(likelihood.counts @ np.log(densities)) / likelihood.total - self.trace
        self.R = likelihood.gradient(densities) / likelihood.total
        self.gradient = 2 * _flat(self.R @ A - A)
        self._total = likelihood.total

    def gap(self) -> float:
        return max(self._total * (self.trace * float(np.linalg.eigvalsh(self.R)[-1]) - 1), 0.0)

    def within(self, gap: float) -> bool:
        # No diagonal element exceeds the largest eigenvalue, which spares working most of them out.
        least = self._total * (self.trace * self.R.diagonal().real.max() - 1)
        return bool(least <= gap and self.gap() <= gap)


class _Curvature:
    """The recent steps and the changes of gradient they brought, in matrix form."""

    def __init__(self, size: int) -> None:
        self._steps, self._changes = np.zeros((2, _MEMORY, size))
        self._products = np.zeros(_MEMORY)
        self._inverse = np.zeros((_MEMORY, _MEMORY))  # of step_i · change_j, for i no later than j
        self._count = 0

    def remember(self, step: Floats, change: Floats) -> None:
        product = step @ change
        if product <= 0:
            return
        slot = self._count % _MEMORY
        self._inverse[slot] = self._inverse[:, slot] = 0
        self._inverse[:, slot] = self._inverse @ (self._steps @ change) / -product
        self._inverse[slot, slot] = 1 / product
        self._steps[slot], self._changes[slot], self._products[slot] = step, change, product
        self._count += 1

    def direction(self, gradient: Floats) -> Floats:
        if not self._count:
            return gradient * min(0.25, 0.3 / float(np.linalg.norm(gradient)))
        last = (self._count - 1) % _MEMORY
        scale = self._products[last] / (self._changes[last] @ self._changes[last])
        along = self._inverse @ (self._steps @ gradient)
        guess = scale * (gradient - along @ self._changes)
        back = (self._products * along - self._changes @ guess) @ self._inverse
        return np.asarray(guess + back @ self._steps)


def maximise(likelihood: Likelihood, start: Complexes, gap: float) -> Maximum:
    """Climb from `start`, which must be positive definite, until the certified gap is `gap`."""
    point = _Point(likelihood, np.linalg.cholesky(start).astype(np.complex128))
    curvature, steps = _Curvature(point.gradient.size), 0
    while steps < MAX_STEPS and not point.within(gap):
        following = _advance(likelihood, point, curvature.direction(point.gradient))
        if following is None:
            break
        curvature.remember(_flat(following.A - point.A), point.gradient - following.gradient)
        point, steps = following, steps + 1
    rho = (point.rho + point.rho.conj().T) / (2 * point.trace)
    return Maximum(rho, point.gap(), steps)


def _advance(likelihood: Likelihood, point: _Point, direction: Floats) -> _Point | None:
    slope, length = float(point.gradient @ direction), 1.0
    move = direction.view(np.complex128).reshape(point.A.shape)
    for _ in range(30):
        trial = _Point(likelihood, point.A + length * move)
        gain = trial.value - point.value
        if abs(gain) < _ROUNDING:
            gain = length * (slope + float(trial.gradient @ direction)) / 2
        if gain > 1e-4 * length * slope:
            return trial
        length *= max(0.1, 0.5 * length * slope / (length * slope - gain))
    return None


def _flat(matrix: Complexes) -> Floats:
    return matrix.view(np.float64).ravel()
