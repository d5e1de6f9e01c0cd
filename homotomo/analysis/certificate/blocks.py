"""The samples, split at random into independent blocks and counted in coarse cells."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.support.arrays import Floats, Indices

# Each block after the first is as large as all before it, which its ratios are fitted to.
SHARES = 1 / 8, 1 / 8, 1 / 4, 1 / 2
WIDTH = 0.12  # of a bin in x. The summary's own bins have an edge at each multiple of it.
MARGIN = 3  # bins beyond the samples
_GROUPS = 32  # in half a turn, into which more phases than this are merged
_SAME_TURN = 1e-6  # of half a turn: π rounded down still starts the next one


@dataclass(frozen=True, eq=False)
class Blocks:
    """Whole numbers of samples in each block, phase and bin of x.

    Attributes:
        counts: shape (blocks, groups, bins), with a bin to infinity at each end.
        edges: between the bins, symmetric about zero; shape (bins − 1,).
        angles: every phase, shape (phases,).
        sizes: the samples at each phase, in its group; shape (blocks, groups, phases).
        invariant: whether the state was declared the same at every phase.
        efficiency: that of the scheme of detection.
    """

    counts: Floats
    edges: Floats
    angles: Floats
    sizes: Floats
    invariant: bool
    efficiency: float

    def harmonics(self, blocks: slice, dim: int) -> Floats:
        """The means of cos dθ and sin dθ over each group's samples in those blocks."""
        sizes = self.sizes[blocks].sum(axis=0)
        sums = sizes @ fock.phase_harmonics(dim, self.angles).T
        if self.invariant:
            sums[:, 2:] = 0
        means: Floats = sums / np.maximum(sizes.sum(axis=1, keepdims=True), 1)
        means[:, 0] = 1  # an empty group has no weight, but its cells must stay a measurement
        return means

    def offset(self) -> tuple[float, float]:
        """The constant in ⟨x⟩ = c + a cos θ + b sin θ, which no state gives, and its error."""
        x = (self.edges[1:] + self.edges[:-1]) / 2
        counts = self.counts.sum(axis=0)[:, 1:-1]
        design = self.harmonics(slice(None), 2)[:, [0, 2, 3]]
        sizes, means = counts.sum(axis=1), counts @ x / np.maximum(counts.sum(axis=1), 1)
        gram = design.T * sizes @ design
        inverse = np.linalg.pinv(gram, rcond=1e-7, hermitian=True)
        if not math.isclose((inverse @ gram)[0, 0], 1, rel_tol=1e-4):
            return 0.0, math.inf  # these phases cannot tell it from a displacement
        weights = design @ inverse[0]
        scatter = counts @ x**2 - sizes * means**2
        return float(weights @ (sizes * means)), math.sqrt(max(weights**2 @ scatter, 0))


def split(source: Summary | Quadratures) -> Blocks:
    """The same blocks for the same samples, each of which is given to one at random."""
    summary = source if isinstance(source, Summary) else source.summary
    half = math.ceil(summary.reach / WIDTH) + MARGIN
    edges = WIDTH * np.arange(-half, half + 1, dtype=np.float64)
    rng = np.random.default_rng([summary.samples, edges.size])
    parts = [(source, 0)] if isinstance(source, Summary) else _half_turns(source)
    cells = np.vstack([_whole_counts(part, edges, rng) for part, _ in parts])
    angles = np.concatenate([part.phases.angles + turn * np.pi for part, turn in parts])
    groups = np.concatenate([_groups(part) + turn * _GROUPS for part, turn in parts])
    membership = np.equal.outer(np.unique(groups[cells.any(axis=1)]), groups)
    counts = np.moveaxis(rng.multinomial(cells, SHARES), -1, 0).astype(np.float64)
    sizes = membership * counts.sum(axis=2)[:, None]
    invariant = summary.phases.kind == "invariant"
    return Blocks(membership @ counts, edges, angles, sizes, invariant, summary.efficiency)


def _half_turns(data: Quadratures) -> list[tuple[Summary, int]]:
    """A summary of each half of the turn. Folding the two together would lose an offset's sign.

    A heterodyne shot gives two samples, which are not independent, so only the first is taken.
    """
    if data.phase_invariant and data.summary.efficiency == 1:
        return [(data.summary, 0)]
    taken = slice(len(data) // 2 if data.summary.efficiency < 1 else None)
    x, theta = data.x[taken], data.theta[taken]
    if data.phase_invariant:
        return [(Quadratures(x, phase_invariant=True).summary, 0)]
    turns = np.floor(theta / np.pi + _SAME_TURN)
    if not (turns % 2).any() and x.size == len(data):
        return [(data.summary, 0)]
    folded = np.maximum(theta - turns * np.pi, 0)
    halves = ((turns % 2 == turn, turn) for turn in (0, 1))
    return [(Quadratures(x[own], folded[own]).summary, t) for own, t in halves if own.sum() > 1]


def _whole_counts(summary: Summary, edges: Floats, rng: np.random.Generator) -> Indices:
    """Counts in the bins. A sample that two neighbouring rows share goes to one of them."""
    below = np.cumsum(np.pad(summary.counts, ((0, 0), (1, 0))), axis=1)
    ends = np.concatenate([[0], np.searchsorted(summary.x, edges), [summary.x.size]])
    counts = np.diff(below[:, ends])
    running = np.floor(np.cumsum(counts, axis=0) + rng.random(counts.shape[1]))
    return np.maximum(np.diff(running, axis=0, prepend=0), 0).astype(np.intp)


def _groups(summary: Summary) -> Indices:
    angles = summary.phases.angles
    if angles.size <= _GROUPS:
        return np.arange(angles.size)
    return np.minimum(angles * (_GROUPS / np.pi), _GROUPS - 1).astype(np.intp)
