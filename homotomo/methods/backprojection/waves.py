"""Sums of plane waves. Back-projection and its variance are both built from them."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homotomo.maths.special import chebyshev_fit, chebyshev_nodes, chebyshev_t
from homotomo.support.arrays import Complexes, Floats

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

    def on_square(self, half_axis: Floats) -> Floats:
        """f[p, q] with both on `half_axis` followed by its mirror image.

        A plane wave factorises over q and p, and its four parities give the four quadrants.
        """
        even, odd, odd_q, odd_p = np.zeros((4, half_axis.size, half_axis.size))
        axis, block = half_axis.astype(np.float32), max(1, _BLOCK // (half_axis.size * self.k.size))
        for start in range(0, self.angles.size, block):
            angles = self.angles[start : start + block]
            amplitudes = self.amplitudes[start : start + block].reshape(-1, 1).astype(np.complex64)
            cos_q, sin_q = _cos_sin(np.outer(np.cos(angles), self.k), axis)
            cos_p, sin_p = _cos_sin(np.outer(np.sin(angles), self.k), axis)
            even += cos_p.T @ (amplitudes.real * cos_q)
            odd -= sin_p.T @ (amplitudes.real * sin_q)
            odd_q -= cos_p.T @ (amplitudes.imag * sin_q)
            odd_p -= sin_p.T @ (amplitudes.imag * cos_q)
        upper = np.hstack([even + odd + odd_q + odd_p, (even - odd - odd_q + odd_p)[:, ::-1]])
        lower = np.hstack([even - odd + odd_q - odd_p, (even + odd - odd_q - odd_p)[:, ::-1]])
        return np.vstack([upper, lower[::-1]])


def _cos_sin(k: Floats, axis: NDArray[np.float32]) -> tuple[NDArray[np.float32], ...]:
    # Single precision is ten times as fast here, and its error is far below any σ_W.
    phase = k.astype(np.float32).reshape(-1, 1) * axis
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
