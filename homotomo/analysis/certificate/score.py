"""The score e of each cell of a block, whose mean is at most 1 for every state with W ≥ 0.

With p̂ fitted to the earlier blocks, and p₀ from the nearest state that has W ≥ 0 at the dips z_i
of that fit, e = p̂/(μ p₀). For any t_i ≥ 0 and shares s of the phases,

    μ = λ_max(Σ s (p̂/p₀) Π + Σ t_i Δ(z_i)),    where tr ρΔ(z) = W(z),

so the mean of e is at most 1 − Σ t_i W(z_i)/μ. Only μ needs to be exact.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter

from homotomo.analysis.certificate.blocks import MARGIN, WIDTH, Blocks
from homotomo.analysis.functionals import wigner_operator
from homotomo.maths import fock
from homotomo.methods.estimate import centred_axis
from homotomo.methods.maxlik.cells import Cells, bin_basis
from homotomo.methods.maxlik.objective import overlap
from homotomo.methods.maxlik.solver import full_rank, maximise
from homotomo.support.arrays import Complexes, Floats, Indices, frozen
from homotomo.support.cache import MEGABYTE, cached

LEAST_DIMENSION = 64
"""The bound covers all states of this dimension, or of one well above that of the fits."""

_PADDING = 10  # dimensions with a little weight each, so that p̂/p₀ is tame in the far tails
_PADDED_SAMPLES = 0.03  # the weight of each, in samples
_DIPS = 6
_LEAST_DEPTH = 0.001  # of a dip: a shallower one would take 10⁷ samples to certify
_GRID_STEP = 0.1
# Of the penalty that holds W up at the dips, per sample. It leaves a tenth of their depth, which
# costs 1 % of ln E and spares a search for the t_i.
_STIFFNESS = 25.0
_BEYOND = 0.25  # the score beyond the bins, low enough that no very large state sets μ
_GAP = 0.1  # of each fit, which is about what it takes off ln E
_MAX_STEPS = 600


class Calibration(NamedTuple):
    """The recorded x is `zero` + `scale` times the true one."""

    scale: float = 1.0
    zero: float = 0.0


class Scoring:
    """What the blocks before `block` say of the state, and the scores that follow for that block.

    Attributes:
        dips: the (q, p) of the fitted W's deepest minima, deepest first; none if it has none.
    """

    def __init__(self, blocks: Blocks, block: int, calibration: Calibration) -> None:
        self._blocks, self._own, earlier = blocks, slice(block, block + 1), slice(block)
        seen = blocks.counts[earlier].sum(axis=0)
        filled = blocks.edges[1:][seen[:, 1:-1].any(axis=0)] - WIDTH / 2
        reach = float(np.abs(filled).max(initial=1))
        self._half = min(math.ceil(reach / WIDTH) + MARGIN, blocks.edges.size // 2)
        self._counts, seen = self._cropped(blocks.counts[block]), self._cropped(seen)
        seen[:, [0, -1]] = 0  # outliers, which no state of this size explains

        # The photon number whose turning point is that reach, before the scheme's loss.
        dim = max(math.ceil(reach**2 / (2 * blocks.efficiency)), 3) + 2
        start = np.eye(dim, dtype=np.complex128) / math.sqrt(dim)
        cells = self._cells(earlier, dim, calibration)
        rho = maximise(cells, seen, start, _GAP, max_steps=_MAX_STEPS).rho[0]
        self.dips = _dips(rho, reach / math.sqrt(blocks.efficiency), blocks.invariant)
        if not self.dips:
            return
        self._dim = dim + _PADDING
        rho = fock.resized(rho, self._dim) + _PADDED_SAMPLES / seen.sum() * np.eye(self._dim)
        self._start = rho / rho.trace().real
        self._fitted = self._cells(self._own, self._dim, calibration).probabilities(self._start)
        largest = max(LEAST_DIMENSION, 32 * math.ceil((self._dim + _PADDING) / 32))
        self._parities = np.array([wigner_operator(largest, *dip) for dip in self.dips])
        if blocks.invariant:
            self._parities *= np.eye(largest)

    def log_products(self, calibration: Calibration, stakes: Floats) -> Floats:
        """ln Π (1 + λ(e − 1)) over the block's samples, for each λ in `stakes`."""
        if not self.dips or not self._counts.any():
            return np.zeros(stakes.size)
        scores = 1 + stakes[:, None, None] * (self.scores(calibration) - 1)
        return np.asarray(np.tensordot(np.log(scores), self._counts))

    def scores(self, calibration: Calibration) -> Floats:
        """e in each cell, shape (groups, bins), if the samples were recorded with `calibration`."""
        total, dim = float(self._counts.sum()), self._dim
        shares = self._counts.sum(axis=1, keepdims=True) / total
        parities = np.ascontiguousarray(self._parities[:, :dim, :dim])

        def penalty(rho: Complexes, _: Indices) -> tuple[Floats, Complexes]:
            depths = np.maximum(-overlap(parities, rho[:, None]), 0)
            pull = total * _STIFFNESS * depths
            gradient = np.asarray(np.tensordot(pull, parities, 1), np.complex128)
            return -np.sum(pull * depths, axis=1) / 2, gradient

        cells, fitted = self._cells(self._own, dim, calibration), _positive(self._fitted)
        start = full_rank(self._start, total**-0.5)
        gap = _GAP + 0.01 * total * float(overlap(parities[0], self._start)) ** 2  # 1 % of ln E
        fits = maximise(
            cells, total * shares * fitted, start, gap, term=penalty, max_steps=_MAX_STEPS
        )
        ratios = fitted / _positive(cells.probabilities(fits.rho[0]))
        ratios[:, [0, -1]] = _BEYOND
        t = _STIFFNESS * np.maximum(-overlap(parities, fits.rho[0]), 0)
        mean = self._cells(self._own, len(self._parities[0]), calibration).operator(shares * ratios)
        return np.asarray(
            ratios / np.linalg.eigvalsh(mean + np.tensordot(t, self._parities, 1))[-1]
        )

    def _cropped(self, counts: Floats) -> Floats:
        """With the bins beyond the earlier samples merged into the two outermost."""
        first = self._blocks.edges.size // 2 - self._half
        return np.add.reduceat(counts, np.append(0, first + 1 + np.arange(2 * self._half + 1)), 1)

    def _cells(self, blocks: slice, dim: int, calibration: Calibration) -> Cells:
        basis = _basis(dim, self._half, calibration)
        return Cells(self._blocks.harmonics(blocks, dim), basis, self._blocks.efficiency)


@cached(8 * MEGABYTE)
def _basis(dim: int, half: int, calibration: Calibration) -> Floats:
    edges = WIDTH * np.arange(-half, half + 1, dtype=np.float64)
    return frozen(bin_basis(dim, (edges - calibration.zero) / calibration.scale))


def _positive(probabilities: Floats) -> Floats:
    """Far in the tails a probability is lost in rounding."""
    return np.maximum(probabilities, 1e-15)


def _dips(rho: Complexes, reach: float, invariant: bool) -> list[tuple[float, float]]:
    """The local minima of W that are at least half as deep as the lowest."""
    q = centred_axis(
        _GRID_STEP * math.ceil(reach / _GRID_STEP), 2 * math.ceil(reach / _GRID_STEP) + 1
    )
    q, p = (q[q >= 0], np.zeros(1)) if invariant else (q, q)
    W = fock.wigner(rho, q, p[:, None])
    rows, columns = np.nonzero((minimum_filter(W, 5) == W) & (min(W.min() / 2, -_LEAST_DEPTH) > W))
    deepest = np.argsort(W[rows, columns], kind="stable")[:_DIPS]
    return [(round(float(q[columns[i]]), 9), round(float(p[rows[i]]), 9)) for i in deepest]
