"""The photon-number basis: its functions, and the ways from a density matrix to W and marginals.

With ⟨n|x,θ⟩ = e^{inθ} ψ_n(x), everything here holds its accuracy up to dimension `MAX_DIM`.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, xlogy

from homotomo.support.arrays import Complexes, Floats
from homotomo.support.blas import one_thread

MAX_DIM = 600
# Scattered points are taken in blocks whose tables of functions hold this many numbers (4 MB).
_TABLE_ENTRIES = 1 << 19
# A grid is one matrix product as long as each side fills no more than this many such tables.
_TABLES_PER_GRID_SIDE = 16
# Every ψ_n is zero long before this |x|, and x² cannot overflow.
_LARGEST_X = 1e6
# Doubles end near e^±709. A recurrence starts no lower than e⁻⁶⁰⁰ if a factor up to e⁶⁸⁰ allows.
_LOWEST_START, _LARGEST_SHIFT = -600, 680
# A term with this amplitude on both sides of ρ is far below rounding error.
_NEGLIGIBLE_AMPLITUDE = 1e-10
# Beyond the classical turning point plus this margin, ψ_n is below rounding error.
_MARGIN = 6.5


def hermite_functions(count: int, x: ArrayLike) -> Floats:
    """The oscillator's wavefunctions ψ_0(x) … ψ_{count−1}(x), shape (count, *x.shape)."""
    points = np.clip(np.asarray(x, dtype=np.float64), -_LARGEST_X, _LARGEST_X)
    table = np.empty((count, *points.shape))
    current, scale = _scaled_start(-0.5 * points**2 - 0.25 * math.log(math.pi))
    previous = np.zeros_like(current)
    for n in range(count):
        table[n] = current
        previous, current = (
            current,
            math.sqrt(2 / (n + 1)) * points * current - math.sqrt(n / (n + 1)) * previous,
        )
    table *= scale
    return table


def laguerre_functions(d: int, count: int, z: ArrayLike) -> Floats:
    """√(m!/(m+d)!) z^{d/2} e^{−z/2} L_m^d(z) for m < count and z ≥ 0, shape (count, *z.shape).

    The Wigner function of |m+d⟩⟨m| is (−1)^m e^{−idφ}/π times row m at z = 2r².
    """
    points = np.asarray(z, dtype=np.float64)
    table = np.empty((count, *points.shape))
    current, scale = _scaled_start(0.5 * (xlogy(d, points) - points - math.lgamma(d + 1)))
    previous = np.zeros_like(current)
    for m in range(count):
        table[m] = current
        following = (2 * m + d + 1 - points) * current - math.sqrt(m * (m + d)) * previous
        previous, current = current, following / math.sqrt((m + 1) * (m + d + 1))
    table *= scale
    return table


def _scaled_start(logarithm: Floats) -> tuple[Floats, Floats]:
    """Split e^logarithm into a start for a recurrence that does not underflow, and the rest."""
    shift = np.clip(_LOWEST_START - logarithm, 0, _LARGEST_SHIFT)
    return np.exp(logarithm + shift), np.exp(-shift)


def extent(dim: int) -> float:
    """The |x| beyond which every ψ_n with n < dim is below rounding error."""
    return math.sqrt(2 * dim) + _MARGIN


def resized(rho: Complexes, dim: int) -> Complexes:
    """A copy of `rho`, cut or padded with zeros to shape (dim, dim)."""
    kept = min(dim, len(rho))
    result = np.zeros((dim, dim), dtype=np.complex128)
    result[:kept, :kept] = rho[:kept, :kept]
    return result


def rotated(rho: Complexes, angle: float, noise: float = 0.0) -> Complexes:
    """`rho` turned anticlockwise in phase space, by a Gaussian angle of mean `angle`, rms `noise`.

    That is ρ[m,n] e^{id angle − (d noise)²/2}, with d = m − n.
    """
    n = np.arange(len(rho))
    d = n[:, None] - n
    return np.asarray(rho * np.exp(1j * angle * d - 0.5 * (noise * d) ** 2))


def loss_amplitudes(dim: int, loss: float) -> Floats:
    """B[k, n], the root of the chance that n + k photons lose k of them; shape (dim, dim)."""
    lost, kept = np.ogrid[:dim, :dim]
    ways = gammaln(lost + kept + 1) - gammaln(lost + 1) - gammaln(kept + 1)
    return np.asarray(np.exp(0.5 * (ways + xlogy(lost, loss) + xlogy(kept, 1 - loss))))


def with_loss(rho: Complexes, loss: float) -> Complexes:
    """`rho` after a beam splitter has taken the fraction `loss` of the light."""
    if loss == 0:
        return rho
    dim = len(rho)
    result = np.zeros((dim, dim), dtype=np.complex128)
    for lost, amplitudes in enumerate(loss_amplitudes(dim, loss)):
        left = dim - lost
        if amplitudes[:left].max() < _NEGLIGIBLE_AMPLITUDE:
            continue
        result[:left, :left] += np.outer(amplitudes[:left], amplitudes[:left]) * rho[lost:, lost:]
    return result


@one_thread()
def wigner_coefficients(rho: Complexes) -> Floats:
    """C in W(q, p) = Σ C[j,k] ψ_j(√2 q) ψ_k(√2 p), shape (2 dim − 1, 2 dim − 1).

    The kernel ⟨u|ρ|v⟩ is expanded in Hermite functions of (u ± v)/√2, which the Fourier transform
    that defines W only multiplies by (−i)^k. The integrands are band-limited, so a plain sum on an
    even grid is exact to rounding, and the whole costs a few matrix products.
    """
    dim = len(rho)
    count = 2 * dim - 1
    step = 2 * math.pi / (math.sqrt(2 * dim) + math.sqrt(2 * count) + 1.5 * _MARGIN)
    half = math.ceil(extent(dim) / step)
    psi = hermite_functions(dim, step * np.arange(-half, half + 1))
    diagonal = hermite_functions(count, step / math.sqrt(2) * np.arange(-2 * half, 2 * half + 1))
    u, v = np.ogrid[: 2 * half + 1, : 2 * half + 1]
    # The real part of the kernel is even in u − v and the imaginary part odd, so their sum
    # carries both: even k pick up the first and odd k the second.
    turned = np.zeros((4 * half + 1, 4 * half + 1))
    turned[u + v, u - v + 2 * half] = psi.T @ (rho.real + rho.imag) @ psi
    signs = (-1.0) ** (np.arange(count) // 2)
    coefficients = diagonal @ turned @ diagonal.T * (signs * step**2 / math.sqrt(math.pi))
    # Terms with j + k ≥ count vanish, and the grid is too coarse to show it.
    return np.triu(coefficients[:, ::-1])[:, ::-1].copy()


def wigner_basis(count: int, points: Floats) -> Floats:
    """ψ_k(√2 · points) for k < count. Those with k < 2 dim − 1 span every ψ_m ψ_n."""
    return hermite_functions(count, math.sqrt(2) * points)


def wigner_from_coefficients(coefficients: Floats, q: ArrayLike, p: ArrayLike) -> Floats:
    """Sum the series of `wigner_coefficients` at the broadcast points (q, p)."""
    basis = partial(wigner_basis, len(coefficients))
    return _contract(lambda q: coefficients.T @ basis(q), basis, q, p, len(coefficients))


def wigner(rho: Complexes, q: ArrayLike, p: ArrayLike) -> Floats:
    """W of the Hermitian matrix `rho` at the broadcast points (q, p)."""
    return wigner_from_coefficients(wigner_coefficients(rho), q, p)


def marginal_harmonics(rho: Complexes, x: Floats) -> Floats:
    """H with p(x, θ) = Σ_k H[k] · `phase_harmonics`(θ)[k], shape (2 dim, len(x)).

    Rows 2d and 2d + 1 are the parts of (2 − δ_d0) Σ_n ρ[n+d, n] ψ_{n+d}(x) ψ_n(x).
    """
    dim = len(rho)
    psi = hermite_functions(dim, x)
    table = np.zeros((dim, 2, len(x)))
    for d in range(dim):
        band = np.diagonal(rho, -d) * (2 if d else 1)
        if band.any():
            table[d] = np.stack([band.real, band.imag]) @ (psi[d:] * psi[: dim - d])
    return table.reshape(2 * dim, len(x))


def phase_harmonics(dim: int, theta: Floats) -> Floats:
    """cos dθ and sin dθ in rows 2d and 2d + 1, for d < dim; shape (2 dim, len(theta))."""
    powers = _phase_powers(dim, theta)
    return np.stack([powers.real, powers.imag], axis=1).reshape(2 * dim, len(theta))


def marginal(rho: Complexes, x: ArrayLike, theta: ArrayLike) -> Floats:
    """The density ⟨x,θ|ρ|x,θ⟩ at the broadcast points (x, θ)."""
    dim = len(rho)
    return _contract(
        lambda x: marginal_harmonics(rho, x), lambda t: phase_harmonics(dim, t), x, theta, 2 * dim
    )


def quadrature_kets(dim: int, x: Floats, theta: Floats) -> Complexes:
    """⟨n|x,θ⟩ for paired x and θ, shape (dim, len(x))."""
    return _phase_powers(dim, theta) * hermite_functions(dim, x)


def _phase_powers(count: int, theta: Floats) -> Complexes:
    powers = np.ones((count, len(theta)), dtype=np.complex128)
    turn = np.exp(1j * theta)
    for d in range(1, count):
        np.multiply(powers[d - 1], turn, out=powers[d])
    return powers


@one_thread()
def _contract(
    left: Callable[[Floats], Floats],
    right: Callable[[Floats], Floats],
    a: ArrayLike,
    b: ArrayLike,
    terms: int,
) -> Floats:
    """Σ_k left(a)[k] right(b)[k] at broadcast points: one matrix product if they form a grid."""
    first, second = np.broadcast_arrays(np.asarray(a, np.float64), np.asarray(b, np.float64))
    block = max(_TABLE_ENTRIES // terms, 1)
    if first.ndim == 2 and first.size and max(first.shape) <= _TABLES_PER_GRID_SIDE * block:
        if (first == first[:1]).all() and (second == second[:, :1]).all():
            return right(second[:, 0]).T @ left(first[0])
        if (first == first[:, :1]).all() and (second == second[:1]).all():
            return left(first[:, 0]).T @ right(second[0])
    result = np.empty(first.size)
    for start in range(0, first.size, block):
        part = slice(start, start + block)
        result[part] = np.einsum("kj,kj->j", left(first.flat[part]), right(second.flat[part]))
    return result.reshape(first.shape)
