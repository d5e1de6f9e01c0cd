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
        # Arrays are indexed by parity and d // 2 or k // 2, with zeros to fill the odd halves.
        self._harmonics = _by_parity(harmonics.T.reshape(dim, 2, -1)).reshape(2, -1, self.shape[0])
        self._waves = 2 * self._harmonics.swapaxes(1, 2)  # harmonic −d counts with d
        self._waves[0, :, :2] /= 2
        self._basis = _by_parity(basis).reshape(2 * dim, -1)
        self._products = _products(dim, efficiency)
        # Places among the real and imaginary parts of a matrix, and among those of its bands.
        pairs = (dim + 1) // 2
        odd, pair, part, n = np.ogrid[:2, :pairs, :2, :dim]
        self._to_bands = 2 * (np.minimum(n + 2 * pair + odd, dim - 1) * dim + n) + part
        m, n, part = np.ogrid[:dim, :dim, :2]
        pair, odd = np.divmod(np.abs(m - n), 2)
        self._from_bands = (2 * (odd * pairs + pair) + part) * dim + np.minimum(m, n)
        self._signs = np.where(part, np.sign(m - n), 1.0)

    @property
    def nbytes(self) -> int:
        """The memory held, apart from tables that are shared."""
        return 2 * self._waves.nbytes + self._basis.nbytes + 3 * self._signs.nbytes

    def probabilities(self, rho: Complexes) -> Floats:
        """tr(ρΠ), shape (..., rows, columns), for Hermitian ρ of shape (..., dim, dim)."""
        dim, (rows, _) = self.dim, self.shape
        parts = np.ascontiguousarray(rho, np.complex128).reshape(-1, dim * dim).view(np.float64)
        bands = parts.take(self._to_bands, axis=1)
        series, by_row = np.empty(bands.shape), np.empty((len(parts), rows, 2, dim))
        np.matmul(_by_band(bands), self._products, out=_by_band(series))
        np.matmul(self._waves, series.reshape(len(parts), 2, -1, dim), out=by_row.swapaxes(1, 2))
        cells: Floats = by_row.reshape(-1, 2 * dim) @ self._basis
        return cells.reshape(*rho.shape[:-2], *self.shape)

    def operator(self, weights: Floats) -> Complexes:
        """Σ weights · Π, shape (..., dim, dim), for weights of shape (..., rows, columns)."""
        dim, (rows, columns) = self.dim, self.shape
        by_row = (weights.reshape(-1, columns) @ self._basis.T).reshape(-1, rows, 2, dim)
        series = (self._harmonics @ by_row.swapaxes(1, 2)).reshape(-1, *self._to_bands.shape)
        bands = np.empty(series.shape)
        np.matmul(_by_band(series), self._products.swapaxes(-1, -2), out=_by_band(bands))
        parts = bands.reshape(len(bands), -1).take(self._from_bands, axis=1)
        parts *= self._signs
        return np.asarray(parts.view(np.complex128).reshape(*weights.shape[:-2], dim, dim))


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
    """The matrices' axis moved next to last, so that each band of all of them is one product."""
    return array.transpose(1, 2, 3, 0, 4)


def _by_parity(array: Floats) -> Floats:
    """Row i at [i % 2, i // 2]."""
    padded = np.concatenate([array, np.zeros_like(array[: len(array) % 2])])
    return np.stack([padded[::2], padded[1::2]])


@cached(48 * MEGABYTE)
def _products(dim: int, efficiency: float) -> Floats:
    """G[d, n, k]: as detected, ρ[n + d, n] adds Σ_k G ψ_k(√2 x) to harmonic d of the density.

    Only k of the parity of d occur. The indices are [d % 2, d // 2, 0, n, k // 2].
    """
    step = math.pi / fock.extent(4 * dim)
    half = math.ceil(fock.extent(dim) / step)
    x = step * np.arange(-half, half + 1, dtype=np.float64)
    psi = fock.hermite_functions(dim, x)
    basis = _by_parity(fock.wigner_basis(2 * dim - 1, x) * (math.sqrt(2) * step))
    amplitudes = fock.loss_amplitudes(dim, 1 - efficiency)
    table = np.zeros((2, (dim + 1) // 2, 1, dim, dim))
    for d in range(dim):
        before, after = np.ogrid[: dim - d, : dim - d]
        channel = np.tril(amplitudes[before - after, after] * amplitudes[before - after, after + d])
        table[d % 2, d // 2, 0, : dim - d] = channel @ (psi[d:] * psi[: dim - d]) @ basis[d % 2].T
    return frozen(table)
