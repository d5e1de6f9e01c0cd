"""The rows of the table with their total errors: statistics and calibration together."""

import copy
import math
from collections.abc import Iterator

import numpy as np

from homotomo.analysis.density import Density, Measured
from homotomo.analysis.minimum import lowest
from homotomo.analysis.quoting.moments import moment_numbers
from homotomo.analysis.quoting.table import Quantity
from homotomo.data.calibration import calibration_sigma
from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MIN_EFFICIENCY, MaxLik, outlier_limit
from homotomo.methods.registry import METHODS
from homotomo.states import State

POPULATIONS = 4  # photon numbers whose probabilities are quoted

_SQUEEZED = 3  # errors below shot noise; the least of the vacuum's noisy variances is below it too
_NAMES = {
    "w00": "W(0,0)",
    "minimum": "Minimum",
    **{f"population_{n}": f"ρ{n}{n}" for n in range(POPULATIONS)},
    "mean_photons": "⟨n⟩",
    "purity": "Purity",
    "fidelity": "Fidelity",
    "negative_volume": "Negative volume",
    "squeezing_db": "Squeezing",
    "squeezing_angle": "Least noise at θ",
}
_UNITS = {"squeezing_db": ("dB below shot noise", "dB above shot noise")}


def measured_rows(
    estimate: Estimate, target: State | None, efficiency_error: float
) -> Iterator[Quantity]:
    """Each number of `estimate`. A likelihood fit has NaN for errors until its bootstrap is done.

    The calibration's share of an error is how far the number moves when the estimate is made again
    with the scale, the zero and the efficiency each in turn off by one standard error. For a shrunk
    state it is that of the plain fit: shrinking would undo so small a change, but not its cause.
    """
    _, q, p = lowest(estimate.on_grid())
    own = _numbers(estimate, target, q, p)
    plain = _unshrunk(estimate)
    start = own if plain is estimate else _numbers(plain, target, q, p)
    refits = list(_miscalibrated(plain, efficiency_error))
    others = [_numbers(each, target, q, p) for each in refits]
    if refits and "negative_volume" in own and not math.isnan(own["negative_volume"].value):
        density = Density(estimate)
        start, *others = (
            numbers | {"negative_volume": Measured(density.negative_volume_of(each), math.nan)}
            for each, numbers in zip([plain, *refits], [start, *others], strict=True)
        )
    for key, (value, error) in own.items():
        from_moments = estimate.linear and key not in ("w00", "minimum")
        method = method_of(estimate, "Moments of the samples" if from_moments else estimate.title)
        if key == "squeezing_angle":  # which no calibration turns
            if not math.isnan(value):
                value, error = math.degrees(value), math.degrees(error)
                yield Quantity(f"{key}_deg", _NAMES[key], value, method, error, unit="degrees")
            continue
        shifts = np.array([other.get(key, start[key]).value - start[key].value for other in others])
        total = math.hypot(error, np.linalg.norm(np.nan_to_num(shifts)))
        unsqueezed = key == "squeezing_db" and (value < 0 or value < _SQUEEZED * total)
        unit, opposite = _UNITS.get(key, ("", ""))
        yield Quantity(
            key,
            "Least noise" if unsqueezed else _NAMES[key],
            value,
            method,
            total,
            unit=f"at ({q:z.2f}, {p:z.2f})" if key == "minimum" else unit,
            opposite=opposite,
        )


def w00_scale_share(estimate: Estimate, scale_error: float) -> float:
    """What a relative error of the scale adds to the total error of W(0, 0).

    A likelihood fit is made again: it cannot leave the physical states, and may correct for loss.
    """
    if estimate.linear or not scale_error:
        return calibration_sigma(estimate.wigner(0, 0), scale_error)
    plain = _unshrunk(estimate)
    return abs(float(_rescaled(plain, scale_error).wigner(0, 0) - plain.wigner(0, 0)))


def method_of(estimate: Estimate, title: str) -> str:
    """`title`, marked if the estimate is not of the light as a homodyne detector saw it."""
    corrected = isinstance(estimate, MaxLik) and bool(estimate.correction)
    return title + ", smoothed" * estimate.smoothed + ", corrected" * corrected


def _numbers(estimate: Estimate, target: State | None, q: float, p: float) -> dict[str, Measured]:
    """A linear estimate's ρ is truncated and no state, so nothing is quoted from it."""
    density = None if estimate.linear else Density(estimate)
    has_errors = density is None or density.replicas.ready
    found = {
        key: Measured(estimate.wigner(*at), estimate.sigma(*at) if has_errors else math.nan)
        for key, at in (("w00", (0.0, 0.0)), ("minimum", (q, p)))
    }
    if density is None:
        return found | moment_numbers(estimate.summary, outlier_limit(estimate.summary))
    numbers = density.numbers(target, wait=False)
    populations = zip(numbers.populations[:POPULATIONS], numbers.population_errors, strict=False)
    found |= {f"population_{n}": Measured(*map(float, pair)) for n, pair in enumerate(populations)}
    return found | {key: value for key in _NAMES if (value := getattr(numbers, key, None))}


def _miscalibrated(estimate: Estimate, efficiency_error: float) -> Iterator[Estimate]:
    summary, data = estimate.summary, estimate.data
    if efficiency_error and isinstance(estimate, MaxLik):
        lower = max(estimate.efficiency - efficiency_error, MIN_EFFICIENCY)
        yield METHODS[estimate.method].fit(summary, **estimate.arguments | {"efficiency": lower})
    if data and (error := data.origin.scale_error):
        yield _rescaled(estimate, error)
    if data and (error := data.origin.offset_error):
        # Folding onto half a turn has lost the sign with which an offset enters the summary.
        moved = Quadratures(
            data.x + error, data.theta, phase_invariant=data.phase_invariant, origin=data.origin
        )
        yield estimate.refit(moved.summary)


def _rescaled(estimate: Estimate, error: float) -> Estimate:
    own = estimate.summary
    x = own.x * (1 + error)
    return estimate.refit(Summary(x, own.counts, own.phases, efficiency=own.efficiency))


def _unshrunk(estimate: Estimate) -> Estimate:
    """The plain fit behind a shrunk one, with its data. Any other estimate is itself."""
    if not isinstance(estimate, MaxLik) or estimate.plain is estimate:
        return estimate
    plain = copy.copy(estimate.plain)
    plain.data = estimate.data
    return plain
