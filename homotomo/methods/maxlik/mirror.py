"""Shrinking a state towards its mirror image.

Most states that are made in a lab are symmetric about some line through the origin of phase space,
so that ρ[m, n] e^{−i(m − n)φ} is real for its angle φ. Half of the noise then lies in the part of
ρ that the mirror reverses.
"""

import numpy as np

from homotomo.support.arrays import Complexes

_ANGLES = 2**16  # tried in half a turn: finer than ten million samples can tell apart


class Mirror:
    """The shrinkage that suits an estimate `rho`, given its bootstrap `replicas`."""

    def __init__(self, rho: Complexes, replicas: Complexes) -> None:
        self._noise = _power(_odd_part(replicas - rho, _axis(rho))) / len(replicas)

    def applied(self, rho: Complexes) -> Complexes:
        """`rho`, less as much of its odd part as may be noise."""
        odd = _odd_part(rho, _axis(rho))
        power, noise = _power(odd), self._noise
        # The square spares a clear asymmetry, whose bias would else outweigh the noise removed.
        return rho - odd * (1 if power <= noise else (noise / power) ** 2)


def _axis(rho: Complexes) -> float:
    """The angle of the mirror that changes `rho` least."""
    squares = [np.sum(rho.diagonal(-d) ** 2) for d in range(len(rho))]
    return np.pi * int(np.fft.hfft(squares, _ANGLES).argmax()) / _ANGLES


def _odd_part(rho: Complexes, angle: float) -> Complexes:
    n = np.arange(rho.shape[-1])
    return np.asarray(rho - rho.conj() * np.exp(2j * angle * (n[:, None] - n))) / 2


def _power(matrices: Complexes) -> float:
    return float(np.vdot(matrices, matrices).real)
