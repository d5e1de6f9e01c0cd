"""The measurement operators Π of a grid of cells, whose rows are phases and columns values of x.

No Π is ever built. The density of x has one harmonic in θ for each band d of ρ, and each harmonic
is a short series in ψ_k(√2 x). So tr(ρΠ) for all cells and many ρ takes three matrix products.
"""

import math

import numpy as np

from homotomo.maths import fock
from homotomo.maths.special import gauss_legendre
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.cache import MEGABYTE, cached


class Cells:
    """What a detector of that `efficiency` sees of states of dimension `dim`.

    Args:
        harmonics: the means of cos dθ and sin dθ over each row's phases, shape (rows, 2 dim).
        basis: the integral of ψ_k(√2 x) over each column, shape (2 dim − 1, columns).

    Attributes:
        shape: (rows, columns).
    """

    def __init__(self, harmonics: Floats, basis: Floats, efficiency: float = 1.0) -> None:
        self.dim = dim = harmonics.shape[1] // 2
        self.shape = len(harmonics), basis.shape[1]
        self._harmonics, self._basis = np.ascontiguousarray(harmonics), basis
        self._waves = self._harmonics * np.where(np.arange(2 * dim) < 2, 1, 2)  # −d counts with d
        self._products = _products(dim, efficiency)[:, None]
        # Places among the real and imaginary parts of a matrix, and among those of its bands.
        d, part, n = np.ogrid[:dim, :2, :dim]
        self._to_bands = 2 * (np.minimum(n + d, dim - 1) * dim + n) + part
        m, n, part = np.ogrid[:dim, :dim, :2]
        self._from_bands = (2 * np.abs(m - n) + part) * dim + np.minimum(m, n)
        self._signs = np.where(part, np.sign(m - n), 1.0)

    @property
    def nbytes(self) -> int:
        """The memory held, apart from tables that are shared."""
        return 2 * self._waves.nbytes + 3 * self._signs.nbytes

    def probabilities(self, rho: Complexes) -> Floats:
        """tr(ρΠ), shape (..., rows, columns), for Hermitian ρ of shape (..., dim, dim)."""
        dim, (rows, _) = self.dim, self.shape
        parts = np.ascontiguousarray(rho, np.complex128).reshape(-1, dim * dim).view(np.float64)
        bands = parts.take(self._to_bands, axis=1)
        series = np.empty((len(parts), dim, 2, 2 * dim - 1))
        np.matmul(_by_band(bands), self._products, out=_by_band(series))
        by_row = self._waves @ series.reshape(len(parts), 2 * dim, -1)
        cells: Floats = by_row.reshape(len(parts) * rows, -1) @ self._basis
        return cells.reshape(*rho.shape[:-2], *self.shape)

    def operator(self, weights: Floats) -> Complexes:
        """Σ weights · Π, shape (..., dim, dim), for weights of shape (..., rows, columns)."""
        dim, (rows, columns) = self.dim, self.shape
        by_row = (weights.reshape(-1, columns) @ self._basis.T).reshape(-1, rows, 2 * dim - 1)
        series = (self._harmonics.T @ by_row).reshape(len(by_row), dim, 2, -1)
        bands = np.empty((len(by_row), dim, 2, dim))
        np.matmul(_by_band(series), self._products.swapaxes(2, 3), out=_by_band(bands))
        parts = bands.reshape(len(by_row), -1).take(self._from_bands, axis=1)
        parts *= self._signs
        return parts.view(np.complex128).reshape(*weights.shape[:-2], dim, dim)


def bin_basis(dim: int, edges: Floats) -> Floats:
    """The `basis` of the bins between ascending `edges`, and of the two tails beyond them."""
    far = max(fock.extent(dim), float(np.abs(edges).max()))
    ends = np.concatenate([[-far], edges, [far]])
    # Each bin is summed in pieces no longer than the shortest wave, which keeps the rule short.
    wave_number = 2 * math.sqrt(2 * dim)
    cuts = np.union1d(ends, np.arange(-far, far, 1 / wave_number))
    offsets, weights = gauss_legendre(0, 1, 1)
    lengths = np.diff(cuts)
    pieces = fock.wigner_basis(2 * dim - 1, cuts[:-1, None] + lengths[:, None] * offsets) @ weights
    below = np.cumsum(np.pad(pieces * lengths, ((0, 0), (1, 0))), axis=1)
    return np.diff(below[:, np.searchsorted(cuts, ends)])


@cached(16 * MEGABYTE)
def triangle_basis(dim: int, spacing: float, half: int) -> Floats:
    """The `basis` of 2 half + 1 even nodes about 0, which share each sample linearly."""
    offsets, weights = gauss_legendre(0, 1, 0)
    offsets, weights = np.append(offsets, -offsets), np.tile(weights * (1 - offsets), 2)
    x = spacing * (np.arange(-half, half + 1, dtype=np.float64)[:, None] + offsets)
    return frozen(fock.wigner_basis(2 * dim - 1, x) @ (spacing * weights))


def _by_band(array: Floats) -> Floats:
    """(matrix, d, part, ·) as (d, part, matrix, ·), so that each band is one product."""
    return array.transpose(1, 2, 0, 3)


@cached(48 * MEGABYTE)
def _products(dim: int, efficiency: float) -> Floats:
    """G[d, n, k]: as detected, ρ[n + d, n] adds Σ_k G ψ_k(√2 x) to harmonic d of the density."""
    step = math.pi / fock.extent(4 * dim)
    half = math.ceil(fock.extent(dim) / step)
    x = step * np.arange(-half, half + 1, dtype=np.float64)
    psi = fock.hermite_functions(dim, x)
    basis = fock.wigner_basis(2 * dim - 1, x).T * (math.sqrt(2) * step)
    amplitudes = fock.loss_amplitudes(dim, 1 - efficiency)
    table = np.zeros((dim, dim, 2 * dim - 1))
    for d in range(dim):
        before, after = np.ogrid[: dim - d, : dim - d]
        channel = np.tril(amplitudes[before - after, after] * amplitudes[before - after, after + d])
        table[d, : dim - d] = channel @ (psi[d:] * psi[: dim - d]) @ basis
    return frozen(table)
