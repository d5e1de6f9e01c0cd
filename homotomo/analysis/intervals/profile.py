"""The lower end of f = tr Fρ by profile likelihood, at a threshold set by simulation.

A fit ρ_t = argmax[ℓ(ρ) − Jt tr Fρ] has the value f_t and has lost r_t² = 2(ℓ_max − ℓ(ρ_t)). No
state that loses less than T² has f below f_t − (T² − r_t²)/(2Jt), whatever the tilt t > 0.

T = 1.96 would do if ρ could move freely. Near the edge of the states noise pushes it only inwards,
which gives the signed root r a mean. That mean is measured on data simulated from a state at the
end of the interval, and T is raised by it.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from homotomo.methods.maxlik.cells import Cells
from homotomo.methods.maxlik.likelihood import Likelihood
from homotomo.methods.maxlik.objective import overlap, tilt
from homotomo.methods.maxlik.solver import Fits, climb, full_rank, warm_start
from homotomo.support.arrays import Complexes, Floats

_T = TypeVar("_T")
Steps = Generator[int, None, _T]
"""Work that yields, after each step of the solver, how many more fits are finished."""

NORMAL_95 = 1.96
FITS_PER_END = 40  # about; for progress only

_GAP = 0.05  # against the T²/2 ≈ 2 that an end has lost
_SIMULATED_GAP = 0.3  # only the mean of many of these matters
_SIMULATIONS = 12
_BIAS_FACTOR = 1.5  # allows for the noise of that mean, and for its change along the profile
_ROOT = 2.5  # the r of the state simulated from: a typical T
_SEARCHES, _SIMULATED_SEARCHES = 6, 3
_CLOSE = 1.18, 1.33  # the ratio to its goal at which each of those two searches stops
_MAX_FACTOR = 4  # by which a search changes a tilt
_FIRST_TILT = 5  # over √J: it gives `_ROOT` where the error of f is 0.5/√J, as for a probability
_FIRST_GUESS_LIMIT = 1.5  # times the tilt at `_ROOT`: few simulated roots are larger
_STEEP = 3  # a tilt beyond which f is within a few samples' worth of its physical limit
_FURTHER_TILTS = np.array([0.78, 1.4, 2.2, 5])  # times the one at `_ROOT`, for any T


class Tilted(NamedTuple):
    """Tilted fits. `loss` is r², less the certified gap of a fit that stopped short."""

    rho: Complexes
    tilt: Floats
    value: Floats
    loss: Floats

    def bound(self, threshold: Floats, samples: float) -> Floats:
        """The least f of any state that loses less than threshold²."""
        return self.value - (threshold**2 - self.loss) / (2 * samples * self.tilt)


class Ends(NamedTuple):
    """The lower end for each operator, with the threshold T and the tilted fit that gave it."""

    low: Floats
    threshold: Floats
    fit: Tilted


def most_likely(likelihood: Likelihood, start: Complexes) -> Steps[Fits]:
    """The maximum, from a state that may have come from other counts."""
    factor = full_rank(start, likelihood.total**-0.5)
    return _counted(climb(likelihood.cells, likelihood.counts, factor, _GAP))


def tilted(
    likelihood: Likelihood, best: Fits, start: Complexes, F: Complexes, t: Floats
) -> Steps[Tilted]:
    """A fit for each operator in `F` at its tilt `t`, beside the `best` fit."""
    return _tilted(likelihood.cells, likelihood.counts, best.likelihood, start, F, t, _GAP)


def lower_ends(likelihood: Likelihood, best: Fits, F: Complexes) -> Steps[Ends]:
    """The lower 2.5 % ends for operators of shape (n, dim, dim) with eigenvalues from 0 to 1."""
    J = likelihood.total
    fit = yield from _at_root(likelihood, best, F)
    threshold = np.full(len(F), NORMAL_95)
    # An end that has reached the physical limit cannot be lowered by a higher threshold.
    inside = np.flatnonzero((fit.tilt <= _STEEP) | (fit.bound(threshold, J) > 0))
    if inside.size:
        near = Tilted._make(part[inside] for part in fit)
        slopes = np.maximum(overlap(F[inside], best.rho) - near.value, 1 / J**2) / near.tilt
        roots = yield from _simulated_roots(likelihood, near, F[inside], slopes)
        threshold[inside] += _BIAS_FACTOR * np.maximum(roots.mean(axis=1), 0)

        each = np.repeat(inside, _FURTHER_TILTS.size)
        tilts = np.outer(near.tilt, _FURTHER_TILTS).ravel()
        further = yield from tilted(likelihood, best, fit.rho[each], F[each], tilts)
        bounds = further.bound(threshold[each], J).reshape(inside.size, -1)
        chosen = np.arange(inside.size) * _FURTHER_TILTS.size + bounds.argmax(axis=1)
        better = bounds.max(axis=1) > near.bound(threshold[inside], J)
        for part, found in zip(fit, further, strict=True):
            part[inside[better]] = found[chosen[better]]
    return Ends(fit.bound(threshold, J), threshold, fit)


def _at_root(likelihood: Likelihood, best: Fits, F: Complexes) -> Steps[Tilted]:
    """For each operator, the fit that has lost `_ROOT`², or that can lose no more."""
    t = np.full(len(F), _FIRST_TILT / likelihood.total**0.5)
    fit = yield from tilted(likelihood, best, best.rho, F, t)
    for _ in range(_SEARCHES - 1):
        factor = _limited(_ROOT / np.sqrt(np.maximum(fit.loss, 1e-9)))
        rest = np.flatnonzero(_far(factor, _CLOSE[0]) & ((fit.tilt <= _STEEP) | (factor < 1)))
        if not rest.size:
            break
        t = fit.tilt[rest] * factor[rest]
        again = yield from tilted(likelihood, best, fit.rho[rest], F[rest], t)
        for part, found in zip(fit, again, strict=True):
            part[rest] = found
    return fit


def _simulated_roots(
    likelihood: Likelihood, truth: Tilted, F: Complexes, slopes: Floats
) -> Steps[Floats]:
    """The signed root of the true f, in data drawn from each `truth`; shape (n, simulations).

    `slopes` is the change of f for a unit of tilt, which gives a first guess at each tilt.
    """
    cells, J = likelihood.cells, round(likelihood.total)
    # Each end has the same seed, so that it does not depend on the others that it is batched with.
    counts = np.concatenate(
        [likelihood.simulated(rho, np.random.default_rng(J), _SIMULATIONS) for rho in truth.rho]
    )
    each = np.repeat(np.arange(len(F)), _SIMULATIONS)
    start, F, true, slopes = (
        warm_start(truth.rho, J)[each],
        F[each],
        truth.value[each],
        slopes[each],
    )
    steepest = _FIRST_GUESS_LIMIT * truth.tilt[each]
    best = yield from _counted(climb(cells, counts, start, _SIMULATED_GAP))
    rho, found = best.rho, overlap(F, best.rho)
    t, losses = np.clip((found - true) / slopes, -steepest, steepest), np.zeros(len(F))
    rest = np.arange(len(F))
    for _ in range(_SIMULATED_SEARCHES):
        fit = yield from _tilted(
            cells, counts[rest], best.likelihood[rest], rho[rest], F[rest], t[rest], _SIMULATED_GAP
        )
        loss = fit.loss + 2 * J * fit.tilt * (fit.value - true[rest])
        rho[rest], losses[rest] = fit.rho, np.maximum(losses[rest], loss)
        moved = found[rest] - fit.value
        factor = (found - true)[rest] / np.where(moved == 0, np.inf, moved)
        t[rest] *= _limited(factor)
        if not (rest := rest[(factor > 0) & _far(factor, _CLOSE[1])]).size:
            break
    return np.asarray(np.sign(found - true) * np.sqrt(losses)).reshape(-1, _SIMULATIONS)


def _tilted(
    cells: Cells,
    counts: Floats,
    highest: Floats,
    start: Complexes,
    F: Complexes,
    t: Floats,
    gap: float,
) -> Steps[Tilted]:
    J = float(counts.sum(axis=(-2, -1)).mean())
    factors = warm_start(start, J)
    factors = np.broadcast_to(factors, (len(F), *factors.shape[1:]))
    term = tilt(-J * t[:, None, None] * F)
    fits = yield from _counted(climb(cells, counts, factors, gap, term=term))
    # A fit that met its gap is short by far less, since the gap is of first order in the error.
    doubt = np.where(fits.gap > gap, fits.gap, 0)
    return Tilted(fits.rho, t.copy(), overlap(F, fits.rho), 2 * (highest - fits.likelihood - doubt))


def _counted(steps: Generator[int, None, Fits]) -> Steps[Fits]:
    before = 0
    while True:
        try:
            done = next(steps)
        except StopIteration as end:
            yield len(end.value.rho) - before
            return Fits._make(end.value)
        yield done - before
        before = done


def _limited(factor: Floats) -> Floats:
    return np.clip(factor, 1 / _MAX_FACTOR, _MAX_FACTOR)


def _far(factor: Floats, ratio: float) -> NDArray[np.bool_]:
    return (factor > ratio) | (factor < 1 / ratio)
