"""Exact sampling of x at any phase, for any density matrix.

Bounds on p(x, θ) are tabulated on small cells of half a turn. A point is drawn under the upper
bound and kept at once if it is also under the lower one. Only for the few in between is the density
itself worked out, so the table sets the speed and has no say in the distribution.
"""

import math

import numpy as np

from homotomo.maths import fock
from homotomo.support.arrays import Complexes, Floats, Indices, frozen

# Holds the tables of one state to some 30 MB. Coarser cells only cost speed.
_MAX_CELLS = 1 << 20
# A cell spans this many radians of the fastest oscillation of the density.
_CELL_PHASE = 0.25
# Cells in x: the fewest of any state, and those added for a round state, whose table is one row.
_FEWEST_CELLS, _PHASE_INVARIANT_CELLS = 1 << 10, 1 << 12
# A weight or a density below this would not give one sample in the largest data set.
_NEGLIGIBLE = 1e-13
# The step in x at which the end of the marginals is sought.
_COARSE_STEP = 0.1
# Keeps rounding from carrying a cumulative probability into the next row.
_JUST_BELOW_ONE = 1 - 1e-12


class Envelope:
    """Bounds on the marginals of `rho`, with shape (phase cells, x cells)."""

    def __init__(self, rho: Complexes) -> None:
        # The density is worked out through the eigenvectors of ρ, which are often few.
        weights, vectors = np.linalg.eigh(rho)
        kept = weights > _NEGLIGIBLE
        self._bras = frozen((vectors[:, kept] * np.sqrt(weights[kept])).conj().T)
        edges = _edges(rho)
        self.start, self.width = float(edges[0]), float(edges[1] - edges[0])
        lower, upper = _bounds(fock.marginal_harmonics(rho, edges))
        self.lower, self.upper = frozen(lower), frozen(upper)
        # Row i runs from i to i + 1, so one sorted array serves every phase.
        cumulative = np.cumsum(upper, axis=1)
        cumulative /= cumulative[:, -1:].copy()
        cumulative += np.arange(len(upper))[:, None]
        self._cumulative = frozen(cumulative.ravel())
        # The guide names the cell at each of evenly spaced heights, which spares most searches.
        self._guides_per_row = 2 * upper.shape[1]
        marks = np.ceil(self._cumulative * self._guides_per_row).astype(np.intp)
        cells = np.arange(upper.size, dtype=np.int32)
        self._guide = frozen(np.repeat(cells, np.diff(marks, prepend=0)))

    @property
    def nbytes(self) -> int:
        """The memory held."""
        tables = self.lower, self.upper, self._cumulative, self._guide, self._bras
        return sum(table.nbytes for table in tables)

    def draw(self, theta: Floats, rng: np.random.Generator) -> Floats:
        """One x for each phase in `theta`."""
        rows = len(self.upper)
        half_turns = np.floor(theta / math.pi)
        folded = theta / math.pi - half_turns
        row = np.minimum((folded * rows).astype(np.intp), rows - 1)
        x = np.empty(theta.size)
        pending = np.arange(theta.size)
        while pending.size:
            proposed, cell = self._propose(row[pending], rng)
            x[pending] = proposed
            height = rng.random(pending.size) * self.upper.take(cell)
            undecided = np.flatnonzero(height >= self.lower.take(cell))
            pending = pending[undecided]
            exact = self._density(proposed[undecided], math.pi * folded[pending])
            pending = pending[height[undecided] >= exact]
        odd = half_turns - 2 * np.floor(half_turns / 2)
        return np.asarray(x * (1 - 2 * odd))

    def _density(self, x: Floats, theta: Floats) -> Floats:
        amplitudes = self._bras @ fock.quadrature_kets(self._bras.shape[1], x, theta)
        return np.asarray((amplitudes.real**2 + amplitudes.imag**2).sum(axis=0))

    def _propose(self, row: Indices, rng: np.random.Generator) -> tuple[Floats, Indices]:
        level = row + rng.random(row.size) * _JUST_BELOW_ONE
        cell = self._guide.take((level * self._guides_per_row).astype(np.intp)).astype(np.intp)
        beyond = np.flatnonzero(level >= self._cumulative.take(cell))
        cell[beyond] += 1
        beyond = beyond[level[beyond] >= self._cumulative.take(cell[beyond])]
        cell[beyond] = np.searchsorted(self._cumulative, level[beyond], side="right")
        column = cell - row * self.upper.shape[1]
        return self.start + self.width * (column + rng.random(row.size)), cell


def _edges(rho: Complexes) -> Floats:
    """Cell edges that resolve the marginals and span all x at which they are not negligible."""
    dim = len(rho)
    coarse = np.arange(0, fock.extent(dim), _COARSE_STEP)
    averaged = rho.diagonal().real @ fock.hermite_functions(dim, coarse) ** 2
    limit = coarse[averaged > _NEGLIGIBLE][-1] + _COARSE_STEP
    cells = math.ceil(2 * limit * 2 * math.sqrt(2 * dim) / _CELL_PHASE)
    if not np.tril(rho, -1).any():
        cells = 4 * cells + _PHASE_INVARIANT_CELLS
    return np.linspace(-limit, limit, max(cells, _FEWEST_CELLS) + 1)


def _bounds(harmonics: Floats) -> tuple[Floats, Floats]:
    """The least and greatest density in each cell, given its harmonics at the cells' x edges.

    A function strays from the range of a cell's corners by at most an eighth of its second
    differences across the cell.
    """
    dim, columns = len(harmonics) // 2, harmonics.shape[1] - 1
    sizes = np.hypot(harmonics[::2], harmonics[1::2])
    curvature_in_phase = np.arange(dim) ** 2 @ sizes
    # The mean square harmonic number, rather than the highest, tells how fast p changes with θ.
    rms_harmonic = math.sqrt(curvature_in_phase.sum() / sizes[0].sum())
    rows = min(math.ceil(8 * math.pi * rms_harmonic) + 1, _MAX_CELLS // columns)
    curvature_in_x = np.pad(np.abs(np.diff(harmonics, 2)).sum(axis=0), 1, mode="edge")
    curvature = curvature_in_x + curvature_in_phase * (math.pi / rows) ** 2
    # Twice the bound at the edges allows for a curvature that is greater between them.
    slack = np.maximum(curvature[1:], curvature[:-1]) / 4
    corners = fock.phase_harmonics(dim, np.linspace(0, math.pi, rows + 1)).T @ harmonics
    least, most = np.minimum(corners[1:], corners[:-1]), np.maximum(corners[1:], corners[:-1])
    return (
        np.minimum(least[:, 1:], least[:, :-1]) - slack,
        np.maximum(np.maximum(most[:, 1:], most[:, :-1]), 0) + slack,
    )
