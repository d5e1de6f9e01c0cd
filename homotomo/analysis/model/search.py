"""The most likely parameters, found from no starting guess.

The likelihood has many peaks where a state has fringes. The distance between distribution
functions is smooth, so a scan and a descent of that distance on coarse cells come first. Fisher
scoring then climbs the likelihood, from every rotation that a full turn shows to be a contender.
"""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import param
from scipy.optimize import least_squares, lsq_linear

from homotomo.analysis.model.likelihood import ModelLikelihood, Values
from homotomo.states.parameters import COMMON
from homotomo.support.arrays import Floats

RIVAL = 4.5
"""A peak within this much log-likelihood of the best, three standard errors, is not ruled out."""

_COARSE_ROWS, _COARSE_BINS = 32, 48
# Where a scan tries each parameter, as fractions of its slider, and which losses it tries.
_SCANNED, _SCANNED_LOSSES, _SCANNED_ROTATIONS = (0.1, 0.35, 0.6, 0.85), (0.03, 0.35), 64
# The descent only has to reach the slopes of the right peak.
_DESCENT_TOLERANCE, _DESCENT_STEPS = 1e-2, 25
# A step that gains less than this moves the parameters by a twentieth of their errors.
_NEGLIGIBLE_GAIN, _MAX_STEPS = 1e-3, 60
_FIRST_DAMPING, _LEAST_DAMPING, _MOST_DAMPING = 1e-4, 1e-9, 1e6
# A climb is given up when this many times its last gain would leave it short of being a rival.
_HOPELESS = 100
# Besides the highest peak in rotation, this many more are climbed.
_OTHER_ROTATIONS = 2
# A harmonic below this is rounding error, and so breaks no symmetry.
_NEGLIGIBLE_HARMONIC = 1e-9


class Peak(NamedTuple):
    """A local maximum of the likelihood."""

    height: float
    values: Values


def is_discrete(declared: Any) -> bool:
    return isinstance(declared, param.Selector | param.Integer)


def free_parameters(likelihood: ModelLikelihood, held: Values) -> list[str]:
    """Those that vary continuously: the state's in their order, then the calibration's."""
    kind = likelihood.kind
    own = [n for n in kind.parameter_names() if n not in held and not is_discrete(kind.param[n])]
    return own + list(likelihood.calibration)


def peaks(likelihood: ModelLikelihood, held: Values) -> list[Peak]:
    """The peaks found with the `held` values, best first. A tie goes to the option listed first."""
    search, kind = _Search(likelihood, held), likelihood.kind
    loose = {name: kind.param[name] for name in kind.parameter_names() if name not in held}
    options = {n: p.objects for n, p in loose.items() if isinstance(p, param.Selector)}
    for chosen in itertools.product(*options.values()):
        peak = search.from_scratch(dict(zip(options, chosen, strict=True)))
        for name in (n for n, declared in loose.items() if isinstance(declared, param.Integer)):
            peak = search.over_whole_numbers(peak, name)
    best = next(peak for peak in search.found if peak.height > search.highest - RIVAL / 100)
    return [best, *sorted((p for p in search.found if p is not best), key=lambda p: -p.height)]


def profile(likelihood: ModelLikelihood, held: Values, start: Values) -> float:
    """The height of the peak nearest to `start` that has the `held` values."""
    return _Search(likelihood, held).from_nearby(start | held).height


def rotation_period(likelihood: ModelLikelihood, values: Values) -> float:
    """The least turn that leaves this state as it is; a whole turn if it is round."""
    sizes = np.abs(likelihood.binned_harmonics(values)).max(axis=1)
    return 2 * math.pi / (math.gcd(*np.flatnonzero(sizes > _NEGLIGIBLE_HARMONIC)) or 1)


class _Search:
    def __init__(self, likelihood: ModelLikelihood, held: Values) -> None:
        self.found: list[Peak] = []
        self._fine, self._held, self._free = likelihood, held, free_parameters(likelihood, held)
        cells = likelihood.cells.merged(_COARSE_ROWS, _COARSE_BINS)
        self._coarse = ModelLikelihood(likelihood.kind, cells, likelihood.origin)

    @property
    def highest(self) -> float:
        return max((peak.height for peak in self.found), default=-math.inf)

    def from_nearby(self, values: Values) -> Peak:
        return self._climbed(self._descended(values))

    def from_scratch(self, chosen: Values) -> Peak:
        """The best peak with these discrete values."""
        peak = self.from_nearby(self._scanned(chosen))
        if "rotation" not in self._free:
            return peak
        others = [self._climbed(peak.values | {"rotation": a}) for a in self._contenders(peak)]
        return max([peak, *others], key=lambda each: each.height)

    def over_whole_numbers(self, peak: Peak, name: str) -> Peak:
        """Steps in `name` double while they gain and halve when not, until no neighbour gains."""
        low, high, _ = self._fine.range_of(name)
        tried, step = {peak.values[name]}, 1
        while step:
            here, before = peak.values[name], peak
            for value in (max(here - step, low), min(here + step, high)):
                if value not in tried and peak is before:
                    tried.add(value)
                    other = self.from_nearby(peak.values | {name: value})
                    peak = other if other.height > peak.height + _NEGLIGIBLE_GAIN else peak
            step = step // 2 if peak is before else 2 * step
        return peak

    def _scanned(self, chosen: Values) -> Values:
        kind = self._fine.kind
        tried: dict[str, Sequence[Any]] = {"loss": _SCANNED_LOSSES}
        stated = self._held | chosen
        for name in kind.parameter_names():
            if name in stated:
                tried[name] = [stated[name]]
            elif name not in COMMON:
                spread = np.interp(_SCANNED, (0, 1), kind.param[name].softbounds)
                tried[name] = (spread.round() if is_discrete(kind.param[name]) else spread).tolist()
        turn = np.arange(_SCANNED_ROTATIONS) * (2 * math.pi / _SCANNED_ROTATIONS)
        rotations = np.array(tried.pop("rotation", turn), np.float64)

        def best_turned(point: tuple[Any, ...]) -> tuple[float, Values]:
            values = dict.fromkeys(("phase_noise", "scale", "offset"), 0.0)
            values.update(zip(tried, point, strict=True))
            distances = np.sum(self._gaps(self._coarse.expected(values, rotations)) ** 2, (1, 2))
            return distances.min(), values | {"rotation": float(rotations[distances.argmin()])}

        return min(map(best_turned, itertools.product(*tried.values())), key=lambda t: t[0])[1]

    def _gaps(self, expected: Floats) -> Floats:
        """The model's distribution function less the samples', in each row."""
        cells = self._coarse.cells
        return np.asarray(np.cumsum(expected - cells.counts, axis=-1) / np.sqrt(cells.sizes))

    def _descended(self, values: Values) -> Values:
        names = [name for name in self._free if name not in self._fine.calibration]
        if not names:
            return values
        low, high, span = np.array([self._fine.range_of(name) for name in names]).T
        # In units of the span and about 1, where the solver's first step and differences suit.
        origin = np.array([values[name] for name in names]) - span

        def moved(point: Floats) -> Values:
            return values | dict(zip(names, np.clip(origin + span * point, low, high), strict=True))

        result = least_squares(
            lambda point: self._gaps(self._coarse.expected(moved(point))).ravel(),
            np.ones(len(names)),
            bounds=(np.minimum((low - origin) / span, 1), np.maximum((high - origin) / span, 1)),
            ftol=_DESCENT_TOLERANCE,
            max_nfev=_DESCENT_STEPS,
        )
        return moved(result.x)

    def _climbed(self, values: Values) -> Peak:
        """Fisher scoring within the bounds, damped as by Levenberg and Marquardt."""
        peak, damping, stalled = Peak(self._fine.at(values), values), _FIRST_DAMPING, False
        for _ in range(_MAX_STEPS if self._free else 0):
            before = peak
            peak, damping = self._stepped(peak, damping)
            gain = peak.height - before.height
            if (stalled and gain < _NEGLIGIBLE_GAIN) or (
                peak.height + _HOPELESS * gain < self.highest - _HOPELESS * RIVAL
            ):
                break
            stalled = gain < _NEGLIGIBLE_GAIN
        self.found.append(peak)
        return peak

    def _stepped(self, peak: Peak, damping: float) -> tuple[Peak, float]:
        """A point no lower than `peak`, and the damping for the next step."""
        low, high, span = np.array([self._fine.range_of(name) for name in self._free]).T
        here = np.array([peak.values[name] for name in self._free])
        slopes, residuals = self._fine.linearised(peak.values, self._free)
        units = 1 / np.hypot(np.linalg.norm(slopes, axis=0), 1 / span)
        slopes = slopes * units
        information, gradient = slopes.T @ slopes, slopes.T @ residuals
        bounds = (low - here) / units, (high - here) / units
        while damping < _MOST_DAMPING:
            root = np.linalg.cholesky(information + damping * np.eye(here.size))
            step = lsq_linear(root.T, np.linalg.solve(root, gradient), bounds, "bvls").x
            there = np.clip(here + units * step, low, high).tolist()
            values = peak.values | dict(zip(self._free, there, strict=True))
            if (height := self._fine.at(values)) >= peak.height:
                return Peak(height, values), max(damping / 10, _LEAST_DAMPING)
            damping *= 10
        return peak, damping

    def _contenders(self, peak: Peak) -> list[float]:
        """Other rotations at which the likelihood peaks, unless it is plainly lower there."""
        period = rotation_period(self._fine, peak.values)
        count = math.ceil(self._fine.cells.waves.shape[1] * period / math.pi)
        angles = peak.values["rotation"] + period * np.arange(count) / count
        heights = np.array([self._fine.at(peak.values | {"rotation": a}) for a in angles])
        tops = (heights > np.roll(heights, 1)) & (heights > np.roll(heights, -1))
        # Between two of these angles a peak may be higher by as much as its neighbours differ.
        possible = 2 * heights - np.minimum(np.roll(heights, 1), np.roll(heights, -1))
        tops &= (possible > self.highest - RIVAL) & (np.ptp(heights) > RIVAL)
        tops[0] = False
        return [float(angles[k]) for k in np.argsort(-heights) if tops[k]][:_OTHER_ROTATIONS]
