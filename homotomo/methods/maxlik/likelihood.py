"""The likelihood of a density matrix, on a grid that does not bias it.

Each sample is shared linearly between the nearest nodes of the grid, and the model is blurred by
the same triangles. Every cell is then a true measurement operator Π, at any coarseness.
"""

import math
from functools import partial

import numpy as np
from scipy.sparse import csr_array

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.maxlik.cells import Cells, triangle_basis
from homotomo.support.arrays import Complexes, Floats, Indices, frozen

LEAST_PROBABILITY = 1e-250
"""Stands for a probability that rounding has made zero or negative."""

# Coarseness is the angle that the fastest wave of the model turns through from node to node.
# This much loses a few per cent of the information, which error bars and intervals can spare.
_COARSE = 1.4
_COARSE_ROWS = 2.0  # the same in θ, where the highest harmonics hold even less
_FINEST_ROWS = 0.25
_LEAST_DIM = 10  # a smaller model gets this one's grid, which is cheap and still resolves it


class Likelihood:
    """Σ counts · ln tr(ρΠ) for ρ of dimension `dim`, from the samples with |x| ≤ `limit`.

    Args:
        efficiency: that of the detector. The summary's own, as of heterodyning, comes on top.
        coarse: take a grid that is good for the scatter of ρ, and several times cheaper than one
            that keeps ρ itself within 0.002 of the unbinned fit.

    Attributes:
        cells: the operators Π.
        counts: samples in each cell, shape (rows, columns). They are fractional.
        total: their sum.
    """

    def __init__(
        self, summary: Summary, dim: int, efficiency: float, limit: float, *, coarse: bool = False
    ) -> None:
        self.dim = dim
        coarseness = _COARSE if coarse else _fine(summary.samples)
        spacing = round(coarseness / (2 * math.sqrt(2 * max(dim, _LEAST_DIM))), 3)
        inside = slice(*np.searchsorted(summary.x, [-limit, limit]))
        half = int(np.abs(summary.x[inside]).max() / spacing) + 1
        rows, position = _row_positions(
            summary, (_COARSE_ROWS if coarse else max(coarseness, _FINEST_ROWS)) / dim
        )

        # Triangles nest, so the counts can come by way of a grid of half the spacing.
        split = 2 if coarse else 1
        row_split = split if rows < position.size else 1
        to_rows = _shares(row_split * position, row_split * (rows - 1) + 1)
        to_columns = _shares(split * (summary.x[inside] / spacing + half), 2 * split * half + 1)
        self._split = (to_columns @ (to_rows @ summary.counts)[:, inside].T).T.copy()
        self._occupied = np.flatnonzero(self._split)
        self._row_split, self._column_split = row_split, split
        self.counts = frozen(np.ascontiguousarray(self._merged(self._split)))
        self.total = float(self.counts.sum())
        harmonics = mean_phase_harmonics(summary, _shares(position, rows), dim)
        basis = triangle_basis(dim, spacing, half)
        self.cells = Cells(harmonics, basis, efficiency * summary.efficiency)

    @property
    def nbytes(self) -> int:
        """The memory held, apart from tables that are shared."""
        return int(2 * self._split.nbytes + self.counts.nbytes + self.cells.nbytes)

    def value(self, rho: Complexes) -> Floats:
        """The log-likelihood, shape (...), of each ρ in an array of shape (..., dim, dim)."""
        probabilities = np.maximum(self.cells.probabilities(rho), LEAST_PROBABILITY)
        return np.asarray(np.tensordot(np.log(probabilities), self.counts))

    def resampled(self, rng: np.random.Generator) -> Floats:
        """The `counts` of a bootstrap replica.

        A whole sample in one cell is noisier than a shared one. Drawing on the finer grid leaves a
        quarter of that excess, about 1 % of an error bar.
        """
        drawn = np.zeros(self._split.shape)
        found = self._split.take(self._occupied)
        drawn.put(self._occupied, rng.multinomial(round(self.total), found / found.sum()))
        return self._merged(drawn)

    def simulated(self, rho: Complexes, rng: np.random.Generator, sets: int = 1) -> Floats:
        """The `counts` of as many samples of `rho` at these phases; (sets, rows, columns)."""
        chances = np.maximum(self.cells.probabilities(rho), 0) * self.counts.sum(axis=1)[:, None]
        drawn = rng.multinomial(round(self.total), chances.ravel() / chances.sum(), sets)
        return drawn.reshape(sets, *chances.shape).astype(np.float64)

    def _merged(self, counts: Floats) -> Floats:
        counts = _halved(counts) if self._row_split > 1 else counts
        return _halved(counts.T).T if self._column_split > 1 else counts


def coarse_likelihood(summary: Summary, dim: int, efficiency: float, limit: float) -> Likelihood:
    """The `coarse` likelihood, kept with its summary."""
    build = partial(Likelihood, summary, dim, efficiency, limit, coarse=True)
    return summary.cache.get(("likelihood", dim, efficiency, limit), build)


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


def _fine(samples: int) -> float:
    """The grid costs a fraction of the noise, so fewer samples need a finer one."""
    return float(np.clip(0.12 * (samples / 2000) ** 0.3, 0.12, 0.8))


def _row_positions(summary: Summary, spacing: float) -> tuple[int, Floats]:
    """The number of rows, and where each row of the summary lies among them.

    Rows are merged to `spacing` in θ if that halves their number, and else stay as they are.
    """
    angles = summary.phases.angles
    gaps = math.ceil(math.pi / spacing)
    if 2 * gaps > angles.size:
        return angles.size, np.arange(angles.size, dtype=np.float64)
    return gaps + 1, np.minimum((angles - angles[0]) * (gaps / math.pi), gaps)


def _halved(counts: Floats) -> Floats:
    """Share every second row between its neighbours."""
    merged, between = counts[::2].copy(), counts[1::2] / 2
    merged[1:] += between
    merged[:-1] += between
    return merged


def _shares(position: Floats, size: int) -> csr_array:
    """Share each position between its two nearest whole numbers; shape (size, len(position))."""
    below: Indices = position.astype(np.intp)
    above = position - below
    nodes = np.concatenate([below, np.minimum(below + 1, size - 1)])
    sources = np.tile(np.arange(position.size), 2)
    return csr_array((np.concatenate([1 - above, above]), (nodes, sources)), (size, position.size))
