"""The W that the linear estimates are held against, worked out once for a data set.

It is that of the most likely state, which has no orders to truncate and which positivity keeps
right with far fewer phases. A state too large for that fit is fitted with its displacement and
squeezing undone. One that is too large even then gets a series of higher orders instead.
"""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import map_coordinates

from homotomo.analysis.goodness import misfit_warnings
from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.methods.maxlik.estimate import MAX_CHOSEN_CUTOFF, MaxLik, chosen_cutoff, within_reach
from homotomo.methods.maxlik.frame import Frame
from homotomo.methods.maxlik.likelihood import coarse_likelihood
from homotomo.methods.maxlik.solver import maximise, warm_start
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series
from homotomo.methods.series.orders import choose_series
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.blas import one_thread
from homotomo.support.cache import cached_property

_STEP = 0.125  # of the grid: ten points to a fringe of a cat with α = 2
_HALF_POINTS = 30, 100  # the least and the most from the origin to the edge
_REPLICAS = 16  # enough for the size of the fit's noise, which is averaged over the state
_REPLICA_GAP = 0.3  # moves a replica by far less than replicas scatter
_QUICK_CUTOFF = 30  # above it the replicas take seconds, unless a frame makes the state small
# |ρ_mn|² over its variance that noise exceeds once in a thousand sets. A state with no coherence so
# clear is taken as round, or that noise would be held against a round series' far smaller σ_W.
_COHERENT = 7
# Of an element of ρ, per sample. Replicas scatter more only where the phases leave its sign open.
_LARGEST_VARIANCE = 4
_X_STEP = 0.025  # resolves the marginals of any state within reach of the fit
_ANGLES = 512


@dataclass(frozen=True, eq=False)
class Reference:
    """W on a grid over the data.

    Attributes:
        axis: both axes of the grid.
        values, sigma: W and its standard error, indexed [p, q].
        fitted: whether it comes from a fitted state, and so has detail beyond the phases' limit.
        marginals: where no state fits the data, the x and the counts that this W would give.
    """

    axis: Floats
    values: Floats
    sigma: Floats
    fitted: bool = True
    marginals: tuple[Floats, Floats] | None = None

    @cached_property
    def within(self) -> np.typing.NDArray[np.bool_]:
        """Which points of the grid lie within reach of the data."""
        return np.asarray(np.hypot(self.axis, self.axis[:, None]) <= self.axis[-1])

    @cached_property
    def weights(self) -> Floats:
        """The share of the state at each point, as that of ∫|W|. Noise counts for nothing."""
        weights = np.maximum(np.abs(self.values) - self.sigma * (not self.fitted), 0) * self.within
        return np.asarray(weights / max(weights.sum(), 1e-300))

    def departure(self, estimate: Estimate) -> tuple[Floats, Floats]:
        """How far a linear estimate lies from this W, and the estimate's own σ_W.

        A fault in the data also parts the two, through no fault of the method. The method is then
        tried on this W's own marginals.
        """
        region = float(self.axis[-1]), self.axis.size
        grid = tried = estimate.on_grid(*region)
        if self.marginals is not None:
            exact = Summary(*self.marginals, estimate.summary.phases)
            tried = estimate.refit(exact).on_grid(*region)
        return tried.values - self.values, grid.sigma

    def beyond(self, order: int) -> Floats:
        """The part of W in the angular harmonics above `order`."""
        half = self.axis.size // 2
        rings = np.arange(half + 1)[:, None] * np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES)
        harmonics = np.fft.rfft(
            map_coordinates(self.values, [half + rings.imag, half + rings.real])
        )
        harmonics[:, : order + 1] = 0
        polar = np.fft.irfft(harmonics)
        p, q = np.indices(self.values.shape) - half
        place = np.minimum(np.hypot(q, p), half), np.arctan2(p, q) * _ANGLES / (2 * np.pi)
        return np.asarray(map_coordinates(polar, place, order=1, mode="grid-wrap") * self.within)


def reference(summary: Summary) -> Reference:
    """The best W at hand, as detected. It takes a likelihood fit and a few replicas of it."""

    def compute() -> Reference:
        if (fit := usable_fit(summary)) is None:
            return _framed_map(summary, MAX_CHOSEN_CUTOFF) or finer_series(summary)
        slow = fit.cutoff > _QUICK_CUTOFF and not misfit_warnings(fit)
        framed = _framed_map(summary, fit.cutoff // 2) if slow else None
        return framed or fitted_map(fit, 1 - summary.efficiency)

    return summary.fits.get("reference", compute)


def usable_fit(summary: Summary) -> MaxLik | None:
    """The most likely state, unless it is too large for any cutoff that is chosen."""
    fit = MaxLik(summary) if within_reach(summary) else None
    return None if fit is None or fit.piled_up else fit


def finer_series(summary: Summary) -> Reference:
    """The series carried beyond the recommended orders, where its bias is lost in its noise."""

    def compute() -> Reference:
        L, N, M = choose_series(summary)
        N, M = min(N + 2 + N // 4, summary.phases.max_order, MAX_N), min(M + 2 + M // 8, MAX_M)
        axis = _axis(min(summary.reach, L))
        grid = Series(summary, L, N, M).on_grid(float(axis[-1]), axis.size)
        return Reference(axis, grid.values, grid.sigma, fitted=False)

    return summary.cache.get("finer series", compute)


def _axis(reach: float) -> Floats:
    half = int(np.clip(math.ceil(reach / _STEP), *_HALF_POINTS))
    return centred_axis(max(reach, _STEP), 2 * half + 1)


def fitted_map(fit: MaxLik, loss: float) -> Reference:
    """The W of a fit after that loss."""
    axis = _axis(fit.summary.reach)
    values, sigma = _with_errors(fit, loss, axis, axis[:, None])
    marginals = (
        _marginals(fock.with_loss(fit.rho, loss), fit.summary) if misfit_warnings(fit) else None
    )
    return Reference(axis, frozen(values), frozen(sigma), marginals=marginals)


def _framed_map(summary: Summary, cutoff: int) -> Reference | None:
    """A bright or strongly squeezed state is small once that is undone, which only moves its W.

    It is None if the state then still takes that `cutoff`.
    """
    detected, limit = Summary(summary.x, summary.counts, summary.phases), summary.reach + _STEP
    frame = Frame.fitted(detected, 1.0, limit)
    framed = frame.summary(detected, 1.0, limit)
    if chosen_cutoff(framed) >= cutoff or (fit := usable_fit(framed)) is None:
        return None
    axis, (size, angle) = _axis(summary.reach), cmath.polar(frame.zeta)
    z = axis + 1j * axis[:, None] - math.sqrt(2) * frame.alpha
    z = math.cosh(size) * z - cmath.rect(math.sinh(size), angle) * z.conj()
    near, (values, sigma) = np.abs(z) < fit.limit, np.zeros((2, *z.shape))
    values[near], sigma[near] = _with_errors(fit, 0, z[near].real, z[near].imag)
    return Reference(axis, frozen(values), frozen(sigma))


@one_thread()
def _with_errors(fit: MaxLik, loss: float, q: Floats, p: Floats) -> tuple[Floats, Floats]:
    """W after that loss, and its error from a few replicas."""
    likelihood = coarse_likelihood(fit.summary, len(fit.rho), fit.efficiency, fit.limit)
    rng = np.random.default_rng(0)
    counts = np.array([likelihood.resampled(rng) for _ in range(_REPLICAS)])
    start = warm_start(fit.rho, fit.summary.samples)
    replicas = maximise(likelihood.cells, counts, start, _REPLICA_GAP).rho
    kept = np.eye(len(fit.rho), dtype=bool)
    variances = np.mean(np.abs(replicas - fit.rho) ** 2, axis=0)
    noise = np.minimum(variances, _LARGEST_VARIANCE / (likelihood.total * fit.total_efficiency**2))
    clear = np.abs(fit.rho) ** 2 > _COHERENT * noise
    kept |= clear[~kept].any()
    states = (fock.with_loss(rho * kept, loss) for rho in (fit.rho, *replicas))
    values, *others = (fock.wigner(rho, q, p) for rho in states)
    return values, np.sqrt(np.mean((others - values) ** 2, axis=0))


def _marginals(rho: Complexes, summary: Summary) -> tuple[Floats, Floats]:
    x = centred_axis(summary.reach + 1, 2 * math.ceil((summary.reach + 1) / _X_STEP) + 1)
    density = np.maximum(fock.marginal(rho, x, summary.phases.angles[:, None]), 0)
    return x, frozen(density * (summary.counts.sum(axis=1) / density.sum(axis=1))[:, None])
