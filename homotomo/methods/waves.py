"""Sums of plane waves. Back-projection and its variance are both built from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homotomo.arrays import Complexes, Floats
from homotomo.special import chebyshev_fit, chebyshev_nodes, chebyshev_t

_BLOCK = 2**17  # phases held at a time


def bandwidth(phase: float) -> int:
    """The order beyond which e^{i·phase·cos t} has no harmonics to speak of."""
    return math.ceil(phase + 4 * math.cbrt(phase) + 2)


@dataclass(frozen=True, eq=False)
class Waves:
    """f(q, p) = Σ Re(amplitudes[a, j] e^{i k_j (q cos θ_a + p sin θ_a)})."""

    angles: Floats
    k: Floats
    amplitudes: Complexes

    def at(self, q: Floats, p: Floats) -> Floats:
        """f at a few points."""
        u = np.outer(q, np.cos(self.angles)) + np.outer(p, np.sin(self.angles))
        return np.array(
            [np.vdot(np.exp(-1j * np.outer(v, self.k)), self.amplitudes).real for v in u]
        )

    def on_square(self, half_axis: Floats, *, rings: bool = False) -> Floats:
        """f[p, q] with both on `half_axis` followed by its mirror image.

        With `rings`, each k is kept apart: f[k, p, q]. A plane wave factorises over q and p, and
        its four parities give the four quadrants.
        """
        size, groups = half_axis.size, self.k.size if rings else 1
        parts = np.zeros((4, groups, size, size))
        axis, block = half_axis.astype(np.float32), max(1, _BLOCK // (size * self.k.size))
        for start in range(0, self.angles.size, block):
            angles = self.angles[start : start + block]
            amplitudes = self.amplitudes[start : start + block].T.reshape(groups, -1, 1)
            a, b = amplitudes.real.astype(np.float32), amplitudes.imag.astype(np.float32)
            cos_q, sin_q = _cos_sin(np.outer(self.k, np.cos(angles)).reshape(a.shape), axis)
            cos_p, sin_p = _cos_sin(np.outer(self.k, np.sin(angles)).reshape(a.shape), axis)
            parts[0] += cos_p.mT @ (a * cos_q)
            parts[1] -= sin_p.mT @ (a * sin_q)
            parts[2] -= cos_p.mT @ (b * sin_q)
            parts[3] -= sin_p.mT @ (b * cos_q)
        even, odd, odd_q, odd_p = parts
        square = np.block(
            [
                [even + odd + odd_q + odd_p, (even - odd - odd_q + odd_p)[..., ::-1]],
                [
                    (even - odd + odd_q - odd_p)[:, ::-1],
                    (even + odd - odd_q - odd_p)[:, ::-1, ::-1],
                ],
            ]
        )
        return square if rings else square[0]


def _cos_sin(k: Floats, axis: NDArray[np.float32]) -> tuple[NDArray[np.float32], ...]:
    # Single precision is ten times as fast here, and its error is far below any σ_W.
    phase = k.astype(np.float32) * axis
    return np.cos(phase), np.sin(phase)


class SquarePolynomial:
    """A function with no wave number above `k_max`, held as a Chebyshev series on a square.

    `evaluate` takes half an axis and returns values laid out as by `Waves.on_square`.
    """

    def __init__(self, evaluate: Callable[[Floats], Floats], extent: float, k_max: float) -> None:
        count = bandwidth(k_max * extent) // 2 + 2
        values = evaluate(extent * chebyshev_nodes(2 * count)[:count])
        self._coefficients = chebyshev_fit(chebyshev_fit(values, 0), 1)
        self._extent = extent
        self.nbytes = self._coefficients.nbytes

    def at(self, q: Floats, p: Floats) -> Floats:
        """The function at points within the square, given as two flat arrays."""
        parts = [slice(start, start + 4096) for start in range(0, q.size, 4096)]
        return np.concatenate(
            [
                np.einsum(
                    "ij,ij->j", self._basis(p[part]), self._coefficients @ self._basis(q[part])
                )
                for part in parts
            ]
        )

    def on_grid(self, axis: Floats) -> Floats:
        """The function, indexed [p, q], with both on `axis`."""
        basis = self._basis(axis)
        return basis.T @ self._coefficients @ basis

    def _basis(self, values: Floats) -> Floats:
        return chebyshev_t(len(self._coefficients) - 1, values / self._extent)
