"""The likelihood of a density matrix, on a coarse grid that does not bias it.

Each sample is shared linearly between the nearest nodes of the grid, and the model is blurred by
the same triangles. Every cell is then a true measurement operator Π, at any coarseness.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.maths.special import gauss_legendre
from homotomo.support.arrays import Complexes, Floats, Indices, frozen
from homotomo.support.cache import MEGABYTE, cached


class Likelihood:
    """Σ counts · log tr(ρ Π) for ρ of dimension `dim`, from the samples with |x| ≤ `limit`.

    Attributes:
        counts: samples in each occupied cell, shape (cells,).
        total: their sum.
    """

    def __init__(self, summary: Summary, dim: int, efficiency: float, limit: float) -> None:
        self.dim = dim
        # Radians of the fastest oscillation between nodes. What the grid costs in accuracy is a
        # fraction of the noise, so few samples need a finer one.
        coarseness = float(np.clip(0.12 * (summary.samples / 2000) ** 0.3, 0.12, 0.8))
        spacing = round(coarseness / (2 * math.sqrt(2 * max(dim, 10))), 3)
        inside = slice(*np.searchsorted(summary.x, [-limit, limit]))
        half = int(np.abs(summary.x[inside]).max() / spacing) + 1
        to_rows = _row_shares(summary, max(coarseness, 0.25) / dim)
        to_columns = _shares(summary.x[inside] / spacing + half, 2 * half + 1)
        counts = (to_columns @ (to_rows @ summary.counts)[:, inside].T).T
        self._cells = np.flatnonzero(counts)
        self._shape = counts.shape
        self.counts: Floats = counts.take(self._cells)
        self.total = float(self.counts.sum())
        self._waves = mean_phase_harmonics(summary, to_rows, dim)
        self._waves[:, 2:] *= 2  # harmonic −d counts with d
        self._basis = _blurred_basis(dim, spacing, half)
        self._products = _products(dim, efficiency)
        d, n = np.ogrid[:dim, :dim]
        self._to_bands = np.minimum(n + d, dim - 1) * dim + n
        self._from_bands = np.abs(d - n) * dim + np.minimum(d, n)
        self._signs = np.sign(d - n)

    def densities(self, rho: Complexes) -> Floats:
        """tr(ρ Π) for each occupied cell."""
        bands = rho.take(self._to_bands).view(np.float64).reshape(self.dim, self.dim, 2)
        harmonics = (bands.transpose(0, 2, 1) @ self._products).reshape(2 * self.dim, -1)
        return np.asarray((self._waves @ harmonics @ self._basis).take(self._cells))

    def gradient(self, densities: Floats) -> Complexes:
        """R = Σ counts · Π / tr(ρ Π), given those `densities`."""
        ratios = np.zeros(self._shape)
        ratios.ravel()[self._cells] = self.counts / densities
        harmonics = (self._waves.T @ (ratios @ self._basis.T)).reshape(self.dim, 2, -1)
        bands = (self._products @ harmonics.transpose(0, 2, 1)).view(np.complex128)
        bands[1:] /= 2
        R: Complexes = bands.take(self._from_bands)
        R.imag *= self._signs
        return R


def mean_phase_harmonics(summary: Summary, to_rows: Floats | csr_array, dim: int) -> Floats:
    """The means of cos dθ and sin dθ over the samples of each merged row.

    `to_rows` gives each of the summary's rows a share in the merged ones. Shape (merged, 2 dim).
    """
    phases = summary.phases
    angles = phases.angles.copy()
    # A row of continuous phases is a triangle about its angle, and the two end rows half of one.
    angles[0] += phases.step / 3
    angles[-1] -= phases.step / 3
    d = np.repeat(np.arange(dim), 2)
    blur = np.sinc(d * phases.step / (2 * np.pi)) ** 2
    kept = (d == 0) | (phases.kind != "invariant")
    sizes = summary.counts.sum(axis=1)
    sums = to_rows @ (fock.phase_harmonics(dim, angles) * sizes).T
    return np.asarray(sums * blur * kept / np.maximum(to_rows @ sizes, 1e-300)[:, None])


def _row_shares(summary: Summary, spacing: float) -> csr_array:
    """Merge rows of continuous phases to about `spacing`. Fixed phases stay as they are."""
    rows, step = summary.phases.angles.size, summary.phases.step
    merged = 2 ** int(np.clip(math.log2(spacing / step), 0, 3)) if step else 1
    return _shares(np.arange(rows) / merged, (rows - 1) // merged + 1)


def _shares(position: Floats, size: int) -> csr_array:
    """Share each position between its two nearest whole numbers; shape (size, len(position))."""
    below: Indices = position.astype(np.intp)
    above = position - below
    nodes = np.concatenate([below, np.minimum(below + 1, size - 1)])
    sources = np.tile(np.arange(position.size), 2)
    return csr_array((np.concatenate([1 - above, above]), (nodes, sources)), (size, position.size))


@cached(16 * MEGABYTE)
def _blurred_basis(dim: int, spacing: float, half: int) -> Floats:
    """ψ_k(√2 x) averaged over the triangle about each node, shape (2 dim − 1, 2 half + 1)."""
    offsets, weights = gauss_legendre(0, 1, 0)
    offsets, weights = np.append(offsets, -offsets), np.tile(weights * (1 - offsets), 2)
    x = spacing * (np.arange(-half, half + 1, dtype=np.float64)[:, None] + offsets)
    return frozen(fock.wigner_basis(2 * dim - 1, x) @ weights)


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
