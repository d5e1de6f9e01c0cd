"""Distances between an estimate and a target state."""

import math

import numpy as np

from homotomo.maths.special import gauss_legendre, zernike
from homotomo.methods.estimate import Estimate, Grid, centred_axis, extent_holding
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.moments import degrees, term_norms
from homotomo.states import State
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.cache import MEGABYTE, cached

# No wave number in W exceeds twice its reach by more than this, which the vacuum's width adds.
_WAVE_NUMBER_MARGIN = 4
# A Zernike term of degree s on a disk of radius L needs as many nodes as a wave of this many s/L.
_WAVE_NUMBER_PER_DEGREE = 1.6
# Angles beyond the highest harmonic, over which its Bessel-like tail dies away.
_SPARE_ANGLES = 16
# A map has at least this many points a side. The finest fringes within ±X have a wave number of 2X,
# and this many points for each X² put more than two on every fringe.
_FEWEST_POINTS, _POINTS_PER_SQUARED_EXTENT = 201, 1.6


def l2_distance(estimate: Estimate, target: State) -> float:
    """d_L2 = (∫|W − W_target|² dq dp)^½ over ±6, or over a wider square if the target needs one.

    A region has to be named: the noise of back-projection is not square-integrable over the plane.
    """
    extent = extent_holding(target.reach)
    return grid_distance(estimate.on_grid(extent, grid_points(extent)), target)


def grid_distance(grid: Grid, target: State) -> float:
    """d_L2 over the square of `grid`."""
    exact = target_grid(target, float(grid.q[-1]), grid.q.size)
    return float(np.linalg.norm(grid.values - exact) * (grid.q[1] - grid.q[0]))


def frobenius_distance(estimate: Estimate, target: State, dim: int) -> float:
    """d_F = ‖ρ − ρ_target‖ over photon numbers below `dim`. It tends to √(2π) d_L2."""
    return float(np.linalg.norm(estimate.density_matrix(dim) - target.truncated(dim)))


@cached(32 * MEGABYTE)
def target_grid(target: State, extent: float, points: int) -> Floats:
    """The exact W, laid out like `Grid.values`."""
    axis = centred_axis(extent, points)
    return frozen(target.wigner(axis, axis[:, None]))


def squared_norm(target: State) -> float:
    """∫W² dq dp, which is the purity over 2π."""
    extent = math.ceil(target.reach) + 1
    points = grid_points(extent)
    return float(
        np.sum(target_grid(target, extent, points) ** 2) * (2 * extent / (points - 1)) ** 2
    )


def series_distances(series: Series, target: State) -> Floats:
    """d_L2 over the whole plane of every truncation within that of `series`, indexed [N, M]."""
    exact = exact_coefficients(target, series.L, series.N, series.M)
    gain = np.abs(series.coefficients - exact) ** 2 - np.abs(exact) ** 2
    total = (gain * term_norms(series.L, series.N, series.M)).cumsum(axis=0).cumsum(axis=1)
    return np.asarray(np.sqrt(np.maximum(total + squared_norm(target), 0)))


@cached(8 * MEGABYTE)
def exact_coefficients(target: State, L: float, N: int, M: int) -> Complexes:
    """The coefficients w[n, m] of the target's W on the disk."""
    finest = 2 * target.reach + _WAVE_NUMBER_MARGIN
    r, dr = gauss_legendre(0, L, finest + _WAVE_NUMBER_PER_DEGREE * (N + 2 * M) / L)
    count = N + math.ceil(finest * min(L, target.reach) / 2) + _SPARE_ANGLES
    phi = 2 * np.pi * np.arange(2 * count) / (2 * count)
    harmonics = np.fft.rfft(
        target.wigner(np.outer(np.cos(phi), r), np.outer(np.sin(phi), r)), axis=0
    )
    overlap = np.einsum("nmr,nr->nm", zernike(N, M, r / L), harmonics[: N + 1] * r * dr)
    return frozen(np.asarray((degrees(N, M) + 1) * overlap / count))


def grid_points(extent: float) -> int:
    """Points a side that resolve the fringes of any state within ±extent."""
    return max(_FEWEST_POINTS, 2 * math.ceil(_POINTS_PER_SQUARED_EXTENT / 2 * extent**2) + 1)
