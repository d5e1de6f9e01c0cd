"""Orthogonal polynomials, by their stable recurrences, and quadrature rules."""

import numpy as np
from scipy.fft import dct
from scipy.special import roots_legendre

from homotomo.support.arrays import Floats, frozen
from homotomo.support.cache import MEGABYTE, cached

# Filling more rows of a Chebyshev table at a time than this would lose digits.
_LARGEST_STRIDE = 8
# Rules come in multiples of this many nodes, so that nearby frequencies share a cached one.
_NODE_MULTIPLE = 4


def chebyshev_t(degree: int, x: Floats) -> Floats:
    """T_0..T_degree at x, shape (degree + 1, len(x))."""
    return _chebyshev(degree, x, x)


def chebyshev_u(degree: int, x: Floats) -> Floats:
    """U_0..U_degree at x, shape (degree + 1, len(x))."""
    return _chebyshev(degree, x, 2 * x)


def _chebyshev(degree: int, x: Floats, first: Floats) -> Floats:
    """Both kinds obey P_{s+b} = 2 T_b P_s − P_{s−b}, which fills b rows at a time."""
    table = np.empty((degree + 2, x.size))
    table[0], table[1] = 1, first
    filled, b, twice_t = 2, 1, 2 * x
    while filled <= degree:
        if filled >= 4 * b and b < _LARGEST_STRIDE:
            b, twice_t = 2 * b, twice_t**2 - 2
        rows = table[filled : filled + b]
        np.multiply(twice_t, table[filled - b :][: len(rows)], out=rows)
        rows -= table[filled - 2 * b :][: len(rows)]
        filled += b
    return table[: degree + 1]


def chebyshev_nodes(count: int) -> Floats:
    """The zeros of T_count, descending from near 1 to near −1."""
    return np.cos((np.arange(count) + 0.5) * np.pi / count)


def chebyshev_fit(values: Floats, axis: int = -1) -> Floats:
    """Chebyshev coefficients of the polynomial with `values` at `chebyshev_nodes`."""
    coefficients: Floats = dct(values, axis=axis) / values.shape[axis]
    np.moveaxis(coefficients, axis, 0)[0] /= 2
    return coefficients


def zernike(N: int, M: int, r: Floats) -> Floats:
    """The radial polynomials R_{n+2m}^n(r), indexed [n, m, r] for n ≤ N and m ≤ M.

    R = r^n P_m^{(0,n)}(2r² − 1), so this is Jacobi's recurrence, started from two terms.
    """
    n, t = np.arange(N + 1.0)[:, None], 2 * r**2 - 1
    table = np.empty((M + 2, N + 1, r.size))
    table[0] = r**n
    table[1] = table[0] * ((n + 2) * t - n) / 2
    for m in range(2, M + 1):
        s = n + 2 * m
        scale = 2 * m * (m + n) * (s - 2)
        table[m] = ((s - 1) / scale) * (s * (s - 2) * t - n**2) * table[m - 1]
        table[m] -= (2 * (m - 1) * (m + n - 1) * s / scale) * table[m - 2]
    return table[: M + 1].swapaxes(0, 1)


def multiplicity(N: int) -> Floats:
    """2 − δ_n0, which counts harmonic −n with n; shape (N + 1,)."""
    return np.where(np.arange(N + 1), 2.0, 1.0)


def gauss_legendre(start: float, stop: float, frequency: float) -> tuple[Floats, Floats]:
    """Nodes and weights that integrate smooth functions oscillating up to e^{i·frequency·t}."""
    half = (stop - start) / 2
    phase = frequency * half
    # Such a wave's Legendre series ends near degree `phase`, over a width that grows as its cube
    # root, and a rule is exact to twice its number of nodes.
    needed = phase / 2 + 2.5 * np.cbrt(phase) + 3
    nodes, weights = _legendre_rule(_NODE_MULTIPLE * int(np.ceil(needed / _NODE_MULTIPLE)))
    return start + half * (nodes + 1), half * weights


@cached(2 * MEGABYTE)
def _legendre_rule(count: int) -> tuple[Floats, Floats]:
    nodes, weights = roots_legendre(count)
    return frozen(nodes), frozen(weights)
