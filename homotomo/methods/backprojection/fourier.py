"""The summary in Fourier space, where back-projection works."""

import math

import numpy as np

from homotomo.data.phases import Phases
from homotomo.data.summary import Summary
from homotomo.maths.special import chebyshev_fit, chebyshev_nodes, chebyshev_t
from homotomo.methods.backprojection.waves import Waves, bandwidth
from homotomo.support.arrays import Complexes, Floats, frozen

_MARGIN = 20  # a sample this far beyond the state moves W by much less than σ_W
_MAX_X = 120
_BAND = 8.0  # the width in k of one table


def near_nodes(summary: Summary) -> slice:
    """The nodes that back-projection takes in: all but distant outliers, which count in J only."""
    limit = min(summary.reach + _MARGIN, _MAX_X)
    return slice(*np.searchsorted(summary.x, [-limit, limit]))


def farthest(summary: Summary) -> float:
    """The largest |x| among `near_nodes`."""
    return float(np.abs(summary.x[near_nodes(summary)]).max(initial=1))


def transforms(summary: Summary, k: Floats) -> Complexes:
    """Σ e^{−ikx} over the samples of each row, shape (rows, len(k)), for ascending k ≥ 0.

    Each band of k is tabulated once as a Chebyshev series, which then serves every k_c.
    """
    bands, parts = (k // _BAND).astype(np.intp), []
    for band in np.unique(bands).tolist():
        table = _band(summary, band)
        parts.append(
            table @ chebyshev_t(table.shape[1] - 1, 2 * (k[bands == band] / _BAND - band) - 1)
        )
    real, imaginary = np.split(np.hstack(parts), 2)
    return np.asarray(real + 1j * imaginary)


def _band(summary: Summary, band: int) -> Floats:
    def compute() -> Floats:
        near = near_nodes(summary)
        nodes = chebyshev_nodes(bandwidth(farthest(summary) * _BAND / 2) + 4)
        phase = np.outer(summary.x[near], _BAND * (band + (nodes + 1) / 2)).astype(np.float32)
        waves = np.hstack([np.cos(phase), -np.sin(phase)], dtype=np.float64)
        return frozen(chebyshev_fit(np.vstack(np.hsplit(summary.counts[:, near] @ waves, 2))))

    return summary.cache.get(("band", band), compute)


def mean_waves(phases: Phases, k: Floats, amplitudes: Complexes, radius: float) -> Waves:
    """The sum over rows of plane waves, with as few directions as points within `radius` need.

    Fixed phases keep their own directions. Continuous ones are moved onto evenly spaced
    directions, which is exact for every harmonic that reaches so far in.
    """
    if phases.kind == "fixed":
        return Waves(phases.angles, k, amplitudes)
    count = bandwidth(k[-1] * radius)
    if phases.step:
        count = min(count, math.floor(1.5 * np.pi / phases.step))
    angles = np.arange(count) * np.pi / count
    # The real part of a transform is even in x and holds the even harmonics; likewise the odd.
    n = np.arange(count)
    back = np.exp(1j * np.outer(angles, n)) * (2 - (n == 0)) / count
    waves = phases.waves(count - 1)
    even = (back[:, 0::2] @ (waves[0::2] @ amplitudes.real)).real
    odd = (back[:, 1::2] @ (waves[1::2] @ amplitudes.imag)).real
    return Waves(angles, k, even + 1j * odd)
