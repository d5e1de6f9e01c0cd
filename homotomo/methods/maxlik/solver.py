"""The one solver of all likelihood work: L-BFGS on many fits at once, each to a certified gap.

The fits share their cells, so a step is a few large matrix products. Each keeps its own step
length and leaves the batch when it is done.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg.lapack import zpotrf

from homotomo.methods.maxlik.cells import Cells
from homotomo.methods.maxlik.curvature import MEMORY, Curvature
from homotomo.methods.maxlik.objective import Objective, Sparsity, Term, adjoint, flat
from homotomo.support.arrays import Complexes, Floats, Indices
from homotomo.support.blas import one_thread

MAX_STEPS = 5000

_BATCH_NUMBERS = 2**20  # held by the fits that run together; more would leave the cache
_FIRST_ROUND = 24  # steps before the curvature is estimated afresh; each round is twice the last
_SPARE_COLUMNS = 4  # added to A in each round
_EMPTY = 0.1  # samples: an eigenvalue of ρ worth fewer is what convergence left of a zero
_ROUNDING = 1e-13  # a smaller change of the objective is judged by its slope instead
_SUFFICIENT = 1e-4  # of the gain that its slope promises, for a step to be taken (Armijo)
_LONGEST = 0.3  # step, for a factor of norm 1
_SHORTEST = 1e-10  # fraction of a step, below which only rounding is left to climb
_PATIENCE = 8  # steps in a row with hardly any gain that end a sparse fit
# The Fisher information of an element of ρ, relative to the weight of its column of A. It varies
# from 0 to 1, and the steps needed hardly depend on the value taken.
_INFORMATION = 0.4

_Mask = NDArray[np.bool_]


class Fits(NamedTuple):
    """Where each fit of a batch ended.

    Attributes:
        rho: states of trace 1, shape (fits, dim, dim).
        likelihood: Σ counts · ln tr(ρΠ), without any term or penalty.
        gap: no state has a log-likelihood, with the term added, higher by more than this.
        steps: evaluations of the objective.
    """

    rho: Complexes
    likelihood: Floats
    gap: Floats
    steps: Indices


def full_rank(rho: Complexes, admixture: ArrayLike) -> Complexes:
    """A start from any ρ: its factor, with that weight of I/dim mixed in."""
    dim = rho.shape[-1]
    mixed = np.asarray(admixture)[..., None, None] / dim * np.eye(dim)
    return np.linalg.cholesky(rho + mixed).astype(np.complex128)


def warm_start(rho: Complexes, samples: float) -> Complexes:
    """A start from each ρ that was fitted to like counts: a factor of low rank, which is faster."""
    weights, vectors = np.linalg.eigh(rho)
    filled = weights > min(_EMPTY / samples, 0.5 / rho.shape[-1])
    weights = np.where(filled, weights, samples**-0.5 / rho.shape[-1])
    return np.asarray((vectors * np.sqrt(weights)[..., None, :])[..., -filled.sum(axis=-1).max() :])


def batch_size(cells: Cells) -> int:
    """How many fits run together, which bounds the memory at any cutoff."""
    rows, columns = cells.shape
    per_fit = rows * (3 * columns + 2 * cells.dim) + (2 * MEMORY + 24) * cells.dim**2
    return max(_BATCH_NUMBERS // per_fit, 1)


@one_thread()
def maximise(
    cells: Cells,
    counts: Floats,
    start: Complexes,
    gap: float,
    *,
    term: Term | None = None,
    sparsity: Sparsity | None = None,
    max_steps: int | None = None,
) -> Fits:
    """Maximise Σ counts · ln tr(ρΠ), plus any `term`, for each of a batch of fits.

    Args:
        counts: any weights ≥ 0, shape (fits, rows, columns), or (rows, columns) for all.
        start: factors A of ρ = AA†, shape (fits, dim, rank), or (dim, rank) for all. See
            `full_rank` and `warm_start`.
        gap: the certified gap at which a fit stops.
        sparsity: a penalty on A. It is not concave, so such a fit stops when its steps gain much
            less than `gap`, and its certified gap is that of the objective without the penalty.
    """
    steps = climb(cells, counts, start, gap, term=term, sparsity=sparsity, max_steps=max_steps)
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return Fits._make(end.value)


def climb(
    cells: Cells,
    counts: Floats,
    start: Complexes,
    gap: float,
    *,
    term: Term | None = None,
    sparsity: Sparsity | None = None,
    max_steps: int | None = None,
) -> Generator[int, None, Fits]:
    """`maximise` a step at a time: it yields how many fits are done. To cancel, stop asking."""
    (count,) = np.broadcast_shapes(counts.shape[:-2], start.shape[:-2], (1,))
    counts = np.broadcast_to(counts, (count, *cells.shape))
    start = np.broadcast_to(start, (count, *start.shape[-2:]))
    rho = np.empty((count, cells.dim, cells.dim), np.complex128)
    found = Fits(rho, np.empty(count), np.empty(count), np.zeros(count, np.intp))
    done = 0
    for fits in np.array_split(np.arange(count), -(-count // batch_size(cells))):
        totals = counts[fits].sum(axis=(1, 2))
        shares = counts[fits] / totals[:, None, None]
        batch = _Batch(Objective(cells, shares, totals, fits, term, sparsity), start[fits], gap)
        while True:
            ended = batch.ended() | (batch.steps >= (max_steps or MAX_STEPS))
            if ended.any():
                _record(found, batch, ended)
                done += int(ended.sum())
                if ended.all():
                    break
                batch.keep(~ended)
            batch.step()
            yield done
    return found


class _Batch:
    """Fits under way.

    The curvature in A is about λ_j + |1 − r_i| along eigenvector i of R and column j of weight λ_j,
    and near a pure state that spans many decades. Stepping in variables scaled by it takes a third
    of the steps.
    """

    def __init__(self, objective: Objective, start: Complexes, gap: float) -> None:
        self.objective, self.point, self._gap = objective, objective.at(start), gap
        self.steps, self._round_end = 0, 0
        self._length = np.ones(len(start))
        self._idle = np.zeros(len(start), np.intp)
        self._axes: Complexes | None = None
        self._scales: Floats = np.empty(0)
        self._gradient: Floats = np.empty(0)
        self._curvature = Curvature(0, 0)

    def ended(self) -> _Mask:
        ended = self._length < _SHORTEST
        if self.objective.sparsity is not None:
            return ended | (self._idle >= _PATIENCE)
        # λ_max(R) is under a bound if bound − R has a Cholesky factor, which is quick to try.
        R, bounds = self.point.R, (1 + self._gap / self.objective.totals) / self.point.trace
        hopeful = np.flatnonzero(R.diagonal(0, 1, 2).real.max(axis=1) < bounds)
        margins = bounds[hopeful, None, None] * np.eye(R.shape[1]) - R[hopeful]
        for fit, margin in zip(hopeful, margins, strict=True):
            ended[fit] |= not zpotrf(margin.T, 0, 0, 1)[1]
        return ended

    def keep(self, fits: _Mask) -> None:
        self.objective, self.point = self.objective.of(fits), self.point.of(fits)
        self._length, self._idle = self._length[fits], self._idle[fits]
        if self.steps:
            self._axes = None if self._axes is None else self._axes[fits]
            self._scales, self._gradient = self._scales[fits], self._gradient[fits]
            self._curvature.keep(fits)

    def step(self) -> None:
        """Try one step of each fit. One that gains too little stays, and next tries a shorter."""
        if self.steps == self._round_end:
            self._rescale()
        self.steps += 1
        step = self._curvature.direction(self._gradient)
        move = self._scales * step.view(np.complex128).reshape(self._scales.shape)
        move = move if self._axes is None else self._axes @ move
        norm = np.sqrt(np.vecdot(flat(move), flat(move)))
        length = self._length * _LONGEST / np.maximum(norm, _LONGEST)
        step *= length[:, None]
        trial = self.objective.at(self.point.A + length[:, None, None] * move)
        gradient = self._scaled(trial.pull)

        slope, gain = np.vecdot(self._gradient, step), trial.value - self.point.value
        gain = np.where(np.abs(gain) < _ROUNDING, (slope + np.vecdot(gradient, step)) / 2, gain)
        taken = gain > _SUFFICIENT * np.abs(slope)
        self._curvature.remember(step, self._gradient - gradient, taken)
        slight = gain * self.objective.totals < self._gap / _PATIENCE
        self._idle = np.where(taken, slight * (self._idle + 1), self._idle)
        self._length[taken] = 1
        if not taken.all():
            stay = ~taken
            peak = 0.5 * slope[stay] / np.maximum(slope[stay] - gain[stay], 1e-300)
            self._length[stay] *= np.fmin(np.fmax(peak, 0.1), 0.5)
            for new, old in zip((*trial, gradient), (*self.point, self._gradient), strict=True):
                new[stay] = old[stay]
        self.point, self._gradient = trial, gradient

    def _scaled(self, pull: Complexes) -> Floats:
        """The gradient in the scaled variables."""
        pull = pull if self._axes is None else adjoint(self._axes) @ pull
        return flat(2 * self._scales * pull)

    def _rescale(self) -> None:
        point, noise = self.point, self.objective.totals[:, None, None] ** -0.5
        if self.objective.sparsity is None:
            ratios, self._axes = np.linalg.eigh(point.R)
            if (added := self._new_columns(ratios, self._axes)).any():
                point = self.objective.at(np.concatenate([point.A, added], axis=2))
            weights, turn = np.linalg.eigh(adjoint(point.A) @ point.A)
            dim = point.A.shape[1]  # no more columns than this can hold any weight
            weights, turn = weights[:, -dim:], turn[:, :, -dim:]
            self.point = point._replace(A=point.A @ turn, pull=point.pull @ turn)
        else:  # the penalty ties the variables to the elements of A
            weights, ratios = np.sum(np.abs(point.A) ** 2, axis=1), point.R.diagonal(0, 1, 2).real
        curvature = _INFORMATION * (weights[:, None, :] + noise) + np.abs(1 - ratios)[:, :, None]
        self._scales = (curvature + self.objective.stiffness(self.point.A)) ** -0.5
        self._gradient = self._scaled(self.point.pull)
        self._curvature = Curvature(*self._gradient.shape)
        self._round_end = 2 * self._round_end + _FIRST_ROUND

    def _new_columns(self, ratios: Floats, axes: Complexes) -> Complexes:
        """Columns for A along the top eigenvectors of R, where the state gains most.

        No step can raise the rank, or refill a column that earlier steps have emptied.
        """
        A = self.point.A
        _, dim, rank = A.shape
        weight = self.objective.totals[:, None] ** (-1.0 if self.steps else -0.5) / dim
        if rank < dim:
            added = axes[:, :, -min(max(_SPARE_COLUMNS, rank // 2), dim - rank) :]
            return np.asarray(added * np.sqrt(weight)[:, None])
        top = axes[:, :, -_SPARE_COLUMNS:]
        held = np.linalg.norm(adjoint(top) @ A, axis=2) ** 2
        emptied = (ratios[:, -_SPARE_COLUMNS:] > 1) & (held < _EMPTY * weight)
        return np.asarray(top * np.sqrt(weight * emptied)[:, None])


def _record(found: Fits, batch: _Batch, ended: _Mask) -> None:
    point, fits = batch.point.of(ended), batch.objective.fits[ended]
    totals, rho = batch.objective.totals[ended], point.A @ adjoint(point.A)
    found.rho[fits] = (rho + adjoint(rho)) / (2 * point.trace[:, None, None])
    found.likelihood[fits] = totals * (point.likelihood - np.log(point.trace))
    found.gap[fits] = np.maximum(totals * (point.trace * np.linalg.eigvalsh(point.R)[:, -1] - 1), 0)
    found.steps[fits] = batch.steps
