"""Whether a linear estimate is off by more than its σ_W, which is statistical only, and why."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.analysis.reference import Reference, reference, usable_fit
from homotomo.methods.backprojection.estimate import highest_kc
from homotomo.methods.estimate import Estimate, default_extent
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series
from homotomo.support.arrays import Floats
from homotomo.support.doubts import Doubt, Remedy, Value

OFF = 3.0
"""A point is off when it departs from the reference by this many σ_W."""

# ... and by this many of the reference's own errors, which noise alone does at one point in 50.
_BEYOND_NOISE = 2.5
# Between the twentieth of the state that need not be warned of and the fifth that must be. It is
# nearer the first, since the reference's noise hides some of the points that are off.
_SHARE = 0.09
_AT_ORIGIN = 4.0  # errors of the noisier of the two; one point alone must be surer than a share
_RAISED = 1.25, 1.6, 2.0  # multiples of the recommended orders that are tried as a remedy
_MOST_TERMS_TRIED = 4000  # σ_W of a longer series takes seconds, so it is offered untried
_MUCH_COARSER = 0.8  # of the recommended resolution, which is a fifth above the least L2 error's

_MORE_PHASES = Remedy("Measure at more phases")
_LIKELIHOOD = Remedy("Or use maximum likelihood, which needs fewer and has no orders to choose")


@dataclass(frozen=True)
class _Miss:
    """The share of the state that is off, and the place, size and σ_W of a telling point of it."""

    share: float
    where: str
    size: float
    sigma: float

    def __str__(self) -> str:
        found = f"{self.where}, W is off by about {self.size:.2g} where σ_W is {self.sigma:.2g}."
        if self.share < _SHARE:
            return found
        return f"{found} About {100 * self.share:.0f} % of the state is off by over {OFF:g} σ_W."


def bias_warnings(estimate: Estimate) -> tuple[Doubt, ...]:
    """Doubts that name the cause, if a linear estimate is off at the origin or over the state.

    The first call for a data set takes a likelihood fit. Later ones take one small map.
    """
    if not estimate.linear or any(d.code == "disk-too-small" for d in estimate.warnings):
        return ()
    summary = estimate.summary
    recommended = METHODS[estimate.method].fit(summary)
    miss = _miss(estimate) or _blur(estimate, recommended)
    if miss is None:
        return _suspected(estimate)
    sufficient = summary.fits.get(
        ("sufficient", estimate.method), lambda: _sufficient_settings(recommended)
    )
    if sufficient is not None and _coarser(estimate, sufficient):
        return (_orders_too_low(estimate, miss, _raising(estimate, sufficient)),)
    if summary.phases.max_order >= MAX_N or summary.phases.kind == "invariant":
        alone = Remedy("Use maximum likelihood, which has no orders to choose")
        finest = _raising(estimate, _raised(estimate, _RAISED[-1]))
        return (_orders_too_low(estimate, miss, alone if usable_fit(summary) else finest),)
    if estimate.resolution < _MUCH_COARSER * recommended.resolution:
        remedy = _raising(estimate, recommended.settings)
        return _orders_too_low(estimate, miss, remedy), _too_few_phases(estimate, "")
    return (_too_few_phases(estimate, str(miss)),)


def _off(best: Reference, departure: Floats, sigma: Floats) -> np.typing.NDArray[np.bool_]:
    return np.abs(departure) > np.maximum(OFF * sigma, _BEYOND_NOISE * best.sigma)


def _blur(estimate: Estimate, recommended: Estimate) -> _Miss | None:
    """For a broad, smooth state the fit is too noisy a judge, and sound higher orders are not."""
    if not _coarser(estimate, recommended.settings):
        return None

    def sound_map() -> Reference | None:
        axis = reference(estimate.summary).axis
        grid = recommended.on_grid(float(axis[-1]), axis.size)
        return None if _miss(recommended) else Reference(axis, grid.values, grid.sigma, False)

    finer = estimate.summary.cache.get(("recommended map", estimate.method), sound_map)
    return None if finer is None else _miss(estimate, finer)


def _miss(estimate: Estimate, best: Reference | None = None) -> _Miss | None:
    best = best or reference(estimate.summary)
    departure, sigma = best.departure(estimate)
    size, off = np.abs(departure), _off(best, departure, sigma)
    share, origin = float(best.weights[off].sum()), (best.axis.size // 2,) * 2
    if size[origin] > _AT_ORIGIN * max(sigma[origin], best.sigma[origin]):
        return _Miss(share, "at the origin", size[origin], sigma[origin])
    if share < _SHARE:
        return None
    i, j = np.unravel_index(np.argmax(size * off * np.sqrt(best.weights)), size.shape)
    where = f"near ({best.axis[j]:z.1f}, {best.axis[i]:z.1f})"
    return _Miss(share, where, size[i, j], sigma[i, j])


def _sufficient_settings(recommended: Estimate) -> dict[str, Value] | None:
    """The lowest settings tried that are not off, unless the phases are to blame.

    High enough orders would hide even the faults of too few phases in their noise.
    """
    if (miss := _miss(recommended)) is None:
        return recommended.settings
    summary = recommended.summary
    if summary.phases.kind != "invariant":
        best = reference(summary)
        unseen = _off(best, best.beyond(summary.phases.max_order), best.departure(recommended)[1])
        streaks = recommended.streak_radius < summary.reach and miss.share >= _SHARE
        if streaks or best.weights[unseen].sum() >= _SHARE:
            return None
    for factor in _RAISED:
        settings = _raised(recommended, factor)
        costly = int(settings.get("N", 0)) * int(settings.get("M", 0)) > _MOST_TERMS_TRIED
        if costly or _miss(METHODS[recommended.method].fit(summary, **settings)) is None:
            return settings
    return None


def _raised(recommended: Estimate, factor: float) -> dict[str, Value]:
    summary = recommended.summary
    if isinstance(recommended, Series):
        # Each step adds two harmonics at least, since every second one may be empty.
        N = math.ceil(factor * recommended.N + 8 * (factor - 1))
        N, M = min(N, summary.phases.max_order, MAX_N), math.ceil(factor * recommended.M)
        return recommended.settings | {"N": N, "M": min(M, MAX_M)}
    highest = highest_kc(default_extent(summary))
    return {"kc": min(round(factor * recommended.resolution, 1), highest)}


def _coarser(estimate: Estimate, settings: dict[str, Value]) -> bool:
    other = METHODS[estimate.method].fit(estimate.summary, **settings)
    fewer_harmonics = estimate.settings.get("N", 0) < other.settings.get("N", 0)
    return estimate.resolution < other.resolution or fewer_harmonics or _shrunk(estimate)


def _shrunk(estimate: Estimate) -> bool:
    return bool(estimate.settings.get("shrink"))


def _raising(estimate: Estimate, settings: dict[str, Value]) -> Remedy:
    """The remedy that sets them all, since a setting left out may be chosen otherwise."""
    values = {name: v for name, v in settings.items() if name != "shrink" or _shrunk(estimate)}
    return Remedy("Take finer settings, which trade this bias for noise", values)


def _orders_too_low(estimate: Estimate, miss: _Miss, remedy: Remedy) -> Doubt:
    found = f"Truncation bias is likely to exceed σ_W: {miss} The orders are too low."
    return estimate.doubt("orders-too-low", found, remedy)


def _too_few_phases(estimate: Estimate, miss: str) -> Doubt:
    found = f"The phases are too few for this state and method ({estimate.summary.phases})"
    found += (
        f": {miss}" if miss else ", so higher orders will not bring all of W within its errors."
    )
    remedies = [_MORE_PHASES, _LIKELIHOOD] if usable_fit(estimate.summary) else [_MORE_PHASES]
    return estimate.doubt("too-few-phases", found, *remedies)


def _suspected(estimate: Estimate) -> tuple[Doubt, ...]:
    """A reference that is itself a series lacks the same harmonics, so they are inferred."""
    summary = estimate.summary
    if reference(summary).fitted or summary.phases.kind == "invariant":
        return ()
    highest = METHODS[Series.method].fit(summary).settings["N"]
    if highest == 0 or highest < summary.phases.max_order - 1:
        return ()
    found = (
        f"The state has angular detail up to the most that the {summary.phases} can show, and so "
        "probably beyond. W may be off by more than σ_W, most of all away from the origin."
    )
    return (estimate.doubt("too-few-phases", found, _MORE_PHASES),)
