"""The samples counted in cells of phase and x, and the harmonics of a state on the same cells.

A cell's chance is the state's density integrated between its edges and averaged over the very
phases of its samples. So no coarseness biases a fit: it only costs a little precision.
The summary will not do here, since folding the phases hides an error in the zero of x.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import sici

from homotomo.data.quadratures import Quadratures
from homotomo.data.steps import find_step
from homotomo.maths import fock
from homotomo.states import State
from homotomo.support.arrays import Complexes, Floats, Indices

# A state's finest detail goes with its reach, and squeezing gives the finest for a given reach.
# These keep all of it above 10⁻⁶, up to limits that hold 15 dB of squeezing or 200 photons.
_WAVE_NUMBER_PER_REACH, _LEAST_WAVE_NUMBER, _MAX_WAVE_NUMBER = 4.0, 6.0, 64.0
_HARMONICS_PER_SQUARED_REACH, _FEWEST_HARMONICS, _MAX_HARMONICS = 1.5, 16, 256
# Beyond this multiple of the samples' reach, no state that explains the rest puts a sample.
_LIMIT_PER_REACH = 1.4
# Finer cells than these would narrow no error by more than about 1 %.
_BINS_PER_WAVE, _MAX_BINS, _MAX_ROWS = 2.5, 400, 128
# Within one of these many arcs, the phases are taken at their mean.
_ARCS = 4096
# A harmonic below this is rounding error.
_NEGLIGIBLE_DENSITY = 1e-13


@dataclass(frozen=True, eq=False)
class Cells:
    """Counts by phase and x.

    Attributes:
        counts: shape (rows, bins), with the rows in order of phase.
        edges: of the bins in x, shape (bins + 1,).
        waves: the mean of e^{idθ} over the samples of each row, shape (rows, harmonics).
        nodes: evenly spaced x about zero, close enough to resolve any state of this size.
    """

    counts: Floats
    edges: Floats
    waves: Complexes
    nodes: Floats

    @property
    def sizes(self) -> Floats:
        """The samples in each row, shape (rows, 1)."""
        return np.asarray(self.counts.sum(axis=1, keepdims=True))

    def merged(self, rows: int, bins: int) -> Self:
        """Neighbours joined, to leave at most that many rows and bins."""
        row_starts, bin_starts = map(group_starts, self.counts.shape, (rows, bins))
        counts = np.add.reduceat(np.add.reduceat(self.counts, row_starts), bin_starts, axis=1)
        waves = np.add.reduceat(self.waves * self.sizes, row_starts) / counts.sum(axis=1)[:, None]
        edges = np.append(self.edges[bin_starts], self.edges[-1])
        return replace(self, counts=counts, edges=edges, waves=waves)

    def harmonics(self, state: State) -> Complexes:
        """H with p(x, θ) = Re Σ_d H[d] e^{idθ} at the nodes, for each d that matters."""
        table = state.marginal_harmonics(self.nodes, self.waves.shape[1])
        last = np.flatnonzero(np.abs(table).max(axis=1) > _NEGLIGIBLE_DENSITY).max(initial=0)
        return table[: last + 1]

    def integrator(self, scale: float, offset: float) -> Floats:
        """From a density at the nodes to the chance of each bin, shape (nodes, bins).

        The detector reads (1 + scale) x + offset. Between nodes the density is a sum of sincs.
        """
        step = self.nodes[1] - self.nodes[0]
        apart = (self.edges - offset) / (1 + scale) - self.nodes[:, None]
        return np.asarray(np.diff(sici(apart * (math.pi / step))[0]) * (step / math.pi))


def group_starts(size: int, groups: int) -> Indices:
    """Where each of at most `groups` nearly equal runs of `size` items starts."""
    return np.unique(np.arange(groups) * size // groups)


def counted(data: Quadratures) -> Cells:
    """The cells of `data`. Samples far beyond the rest are left out."""
    reach = max(data.summary.reach, 3.0)  # the vacuum's: no state is narrower at every phase
    limit = _LIMIT_PER_REACH * reach
    wave_number = min(_WAVE_NUMBER_PER_REACH * reach + _LEAST_WAVE_NUMBER, _MAX_WAVE_NUMBER)
    harmonics = round(
        np.clip(_HARMONICS_PER_SQUARED_REACH * reach**2, _FEWEST_HARMONICS, _MAX_HARMONICS)
    )
    inside = np.abs(data.x) < limit
    x = data.x[inside]
    theta = np.zeros_like(x) if data.phase_invariant else data.theta[inside] % (2 * math.pi)
    bins = min(math.ceil(_BINS_PER_WAVE * wave_number * limit / math.pi), _MAX_BINS)
    edges = _between_levels(np.linspace(-limit, limit, bins + 1), x)

    arc = np.minimum((theta * (_ARCS / (2 * math.pi))).astype(np.intp), _ARCS - 1)
    per_arc = np.bincount(arc, minlength=_ARCS)
    used = np.flatnonzero(per_arc)
    row_of_arc = np.arange(_ARCS) * min(2 * harmonics, _MAX_ROWS) // _ARCS
    rows, starts = np.unique(row_of_arc[used], return_index=True)
    cell = np.searchsorted(rows, row_of_arc)[arc] * (edges.size - 1) + np.digitize(x, edges[1:-1])
    counts = np.bincount(cell, minlength=rows.size * (edges.size - 1)).reshape(rows.size, -1)

    parts = fock.phase_harmonics(harmonics, np.bincount(arc, theta)[used] / per_arc[used])
    sums = np.add.reduceat((parts[::2] + 1j * parts[1::2]) * per_arc[used], starts, axis=1).T
    if data.phase_invariant:
        sums[:, 1:] = 0
    step = math.pi / wave_number
    half = math.ceil(limit / step) + 1
    nodes = step * np.arange(-half, half + 1, dtype=np.float64)
    return Cells(counts.astype(np.float64), edges, sums / sums[:, :1].real, nodes)


def _between_levels(edges: Floats, x: Floats) -> Floats:
    """`edges` moved halfway between a digitiser's levels, so that rounding changes no count."""
    if not (step := find_step(x)):
        return edges
    levels = np.unique(x)
    nearest = levels[np.minimum(np.searchsorted(levels, edges), levels.size - 1)]
    steps = np.floor((edges - nearest) / step) + 0.5
    moved = nearest + step * steps
    return np.asarray(moved[np.diff(moved, prepend=-np.inf) > step / 2])
