"""The samples by phase: their density, mean and variance, for the data view."""

from dataclasses import dataclass

import numpy as np

from homotomo.data.harmonics import Harmonic
from homotomo.data.quadratures import Quadratures
from homotomo.data.subsets import chunks
from homotomo.support.arrays import Floats, Indices, frozen


@dataclass(frozen=True, eq=False)
class Profile:
    """Samples in bins of phase. Phases are in radians, and are wrapped if they exceed a turn.

    Attributes:
        theta_edges: evenly spaced edges of the phase bins, shape (bins + 1,).
        x_edges: evenly spaced edges of the quadrature bins, shape (rows + 1,).
        density: p(x | θ), shape (rows, bins); 0 in a bin with no samples.
        coverage: samples in each phase bin, shape (bins,).
        theta: the mean phase of each bin that holds two samples or more, shape (P,).
        mean, mean_error: of x in those bins, and its standard error, shape (P,).
        variance, variance_error: likewise. The vacuum has 1/2.
    """

    theta_edges: Floats
    x_edges: Floats
    density: Floats
    coverage: Floats
    theta: Floats
    mean: Floats
    mean_error: Floats
    variance: Floats
    variance_error: Floats


def phases_of(data: Quadratures) -> Floats:
    """The phases that count: all 0 for a state declared phase-invariant."""
    return np.broadcast_to(0.0, data.x.shape) if data.phase_invariant else data.theta


def profile(data: Quadratures, mean: Harmonic) -> Profile:
    """Bin the samples. Variances are about the fitted `mean`, which moves within a bin."""
    theta = phases_of(data)
    bins = 72 if len(data) >= 7200 or data.summary.phases.kind == "fixed" else 24
    width = 2 * np.pi / bins
    # Bins are centred on round angles, where fixed phases tend to be.
    start = width * (np.rint(theta.min() / width if np.ptp(theta) < 2.01 * np.pi else 0) - 0.5)
    rows, reach = int(np.clip(len(data) ** 0.4, 20, 120)), 1.02 * data.summary.reach or 1.0
    sums, counts = np.zeros((7, bins)), np.zeros((rows + 2) * bins)
    for part in chunks(len(data)):
        x, angle = data.x[part], (theta[part] - start) % (2 * np.pi)
        column = np.minimum((angle / width).astype(np.intp), bins - 1)
        row = np.clip((x / reach + 1) * rows / 2 + 1, 0, rows + 1).astype(np.intp)
        counts += np.bincount(row * bins + column, minlength=counts.size)
        sums += _sums(column, bins, angle + start, x, x - mean(theta[part]))
    used = max(int(np.flatnonzero(sums[0])[-1]) + 1, 1 if data.phase_invariant else bins // 2)
    density = counts.reshape(-1, bins)[1:-1] / (np.maximum(sums[0], 1) * 2 * reach / rows)
    arrays = (
        start + width * np.arange(used + 1),
        np.linspace(-reach, reach, rows + 1),
        density[:, :used],
        sums[0, :used],
        *_moments(sums[:, sums[0] >= 2]),
    )
    return Profile(*map(frozen, arrays))


def _sums(column: Indices, bins: int, theta: Floats, x: Floats, residual: Floats) -> Floats:
    square = residual * residual
    terms = (None, theta, x, residual, square, square * residual, square * square)
    return np.array([np.bincount(column, term, bins) for term in terms], dtype=np.float64)


def _moments(sums: Floats) -> tuple[Floats, ...]:
    n = sums[0]
    theta, mean, m1, m2, m3, m4 = sums[1:] / n
    second = np.maximum(m2 - m1**2, 0)
    fourth = m4 - 4 * m1 * m3 + 6 * m1**2 * m2 - 3 * m1**4
    variance = second * n / (n - 1)
    variance_error = np.sqrt(np.maximum(fourth - second**2 * (n - 3) / (n - 1), 0) / n)
    return theta, mean, np.sqrt(variance / n), variance, variance_error
