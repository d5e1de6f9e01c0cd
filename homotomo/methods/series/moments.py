"""Means and variances of the series' per-sample terms, from the summary alone.

A kernel a[n, m] stands for the term Σ_n (2 − δ_n0) cos n(φ − θ) Σ_m a[n, m] U_{n+2m}(x/L).
"""

import numpy as np
from scipy.fft import dct, irfft, rfft

from homotomo.data.summary import Summary
from homotomo.maths.special import chebyshev_nodes, chebyshev_t, chebyshev_u, multiplicity
from homotomo.support.arrays import Complexes, Floats, Indices, frozen

_BLOCK = 2**19  # numbers held at a time


def degrees(N: int, M: int) -> Indices:
    """s = n + 2m, indexed [n, m]."""
    return np.add.outer(np.arange(N + 1), 2 * np.arange(M + 1))


def term_norms(L: float, N: int, M: int) -> Floats:
    """‖term‖² for a unit coefficient w[n, m]: (2 − δ_n0) π / ((s + 1) L²)."""
    return multiplicity(N)[:, None] * np.pi / ((degrees(N, M) + 1) * L**2)


def means(summary: Summary, L: float, N: int, M: int) -> Complexes:
    """⟨U_{n+2m}(x/L) e^{−inθ}⟩, indexed [n, m]. One table serves all nearby orders."""
    top_n, top_m = _rounded_up(N, 17), _rounded_up(M, 51)

    def compute() -> Complexes:
        inside = _inside(summary, L)
        basis = chebyshev_u(top_n + 2 * top_m, summary.x[inside] / L)
        table = _times_real(summary.harmonics(top_n)[:, inside], basis.T)
        return frozen(np.take_along_axis(table, degrees(top_n, top_m), axis=1))

    return summary.cache.get(("means", L, top_n, top_m), compute)[: N + 1, : M + 1]


def mean_variances(summary: Summary, L: float, N: int, M: int) -> Floats:
    """The variance of each of `means`, real and imaginary parts together."""
    inside, s = _inside(summary, L), degrees(N, M)
    weights = summary.harmonics(0, squared=True)[0, inside].real
    second = chebyshev_u(N + 2 * M, summary.x[inside] / L) ** 2 @ weights
    first = np.abs(_stratum_means(summary, L, N, M)) ** 2
    return np.asarray(np.maximum(second[s] - first @ summary.phases.mean_factors, 0))


def variance_harmonics(summary: Summary, L: float, kernels: Floats) -> Complexes:
    """V[d, b] such that the mean of kernel b has the variance Σ_d Re(V[d, b] e^{idφ}).

    `kernels` is indexed [n, m, b]. Squaring a term doubles its degree in x and its highest
    harmonic, so 2(N + 2M) + 1 nodes and 2N + 1 angles lose nothing.
    """
    N, M, count = kernels.shape[0] - 1, kernels.shape[1] - 1, kernels.shape[2]
    x = chebyshev_nodes(2 * (N + 2 * M) + 1)
    basis = chebyshev_u(N + 2 * M, x)[degrees(N, M)]
    weights = _node_weights(summary, L, 2 * N, x.size)
    angles = (np.arange(2 * N + 1) + 0.5) * np.pi / (2 * N + 1)
    cosines = np.cos(np.outer(np.arange(2 * N + 1), angles))
    strata = _stratum_means(summary, L, N, M)

    result = np.empty((2 * N + 1, count), np.complex128)
    block = max(1, _BLOCK // (angles.size * max(x.size, 2 * strata.shape[2])))
    for start in range(0, count, block):
        part = kernels[:, :, start : start + block].swapaxes(1, 2)
        terms = np.tensordot(cosines[: N + 1].T * multiplicity(N), part @ basis, 1)
        squares = np.tensordot(cosines / angles.size, terms**2, 1)
        second = (squares @ weights[..., None].view(np.float64)).view(np.complex128)[..., 0]
        first = irfft(part @ strata, 4 * N + 1, axis=0, norm="forward")
        first_squared = rfft(first**2 @ summary.phases.mean_factors, axis=0, norm="forward")
        result[:, start : start + block] = second - first_squared
    result[1:] *= 2
    return result


def _node_weights(summary: Summary, L: float, order: int, count: int) -> Complexes:
    """The squared-weight harmonics, moved onto `count` Chebyshev nodes."""
    top_order, top = _rounded_up(order, 33), _rounded_up(count, 192)

    def compute() -> Complexes:
        inside = _inside(summary, L)
        basis = chebyshev_t(top, summary.x[inside] / L)
        return frozen(_times_real(summary.harmonics(top_order, squared=True)[:, inside], basis.T))

    moments = summary.cache.get(("square moments", L, top_order, top), compute)
    return np.ascontiguousarray(dct(moments[: order + 1, :count], type=3) / count)


def _rounded_up(order: int, block: int) -> int:
    """The last order in the block of this one, so that one table serves all of them."""
    return (order // block + 1) * block - 1


def _stratum_means(summary: Summary, L: float, N: int, M: int) -> Complexes:
    """The part of `means` that comes from each stratum, indexed [n, m, stratum]."""
    phases = summary.phases
    if phases.sizes.size == 1:
        return means(summary, L, N, M)[..., None]
    inside = _inside(summary, L)
    by_row = chebyshev_u(N + 2 * M, summary.x[inside] / L) @ summary.counts[:, inside].T
    waves = phases.waves(N) * phases.weights
    terms = by_row[degrees(N, M)] * waves[:, None]
    order = np.argsort(phases.strata, kind="stable")
    starts = np.searchsorted(phases.strata[order], np.arange(phases.sizes.size))
    return np.add.reduceat(terms[..., order], starts, axis=2)


def _inside(summary: Summary, L: float) -> slice:
    return slice(np.searchsorted(summary.x, -L), np.searchsorted(summary.x, L, side="right"))


def _times_real(left: Complexes, right: Floats) -> Complexes:
    """left @ right in one real product, at half the cost of a complex one."""
    parts = np.concatenate([left.real, left.imag]) @ right
    return parts[: len(left)] + 1j * parts[len(left) :]
