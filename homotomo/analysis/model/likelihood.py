"""The likelihood of a state's parameters, Σ n log μ − μ over cells that expect μ samples.

Rotation φ and phase noise σ multiply harmonic d by e^{−idφ − d²σ²/2}, so a state is worked out
only when its other parameters change. Here `phase_noise` stands for σ², in which the likelihood
has a slope at zero. A finite vacuum record adds the calibration's `scale` and `offset` as
parameters, each held near zero by its known error.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from homotomo.analysis.model.cells import Cells
from homotomo.data.origin import Origin
from homotomo.states import State
from homotomo.states.parameters import is_angle
from homotomo.support.arrays import Complexes, Floats

Values = dict[str, Any]
"""A value for each of a state's parameters, and for `scale` and `offset`."""

# The keywords of a state. Making the state itself takes longer than looking up its harmonics.
_Shape = tuple[tuple[str, Any], ...]

# Every row expects this much of a sample besides the state's, spread evenly, so that a stray
# sample or rounding in the far tails cannot decide a fit.
_STRAY_SAMPLES_PER_ROW = 1e-3
# The step of a finite difference as a fraction of a parameter's span.
_DIFFERENCE = 1e-7
# The calibration is never taken to be off by more than this many of its standard errors.
_CALIBRATION_SIGMAS = 5
# Enough for a point and each of its neighbours in a gradient.
_REMEMBERED = 8


class Range(NamedTuple):
    """Where a parameter may lie, and the `span` of its usual values."""

    low: float
    high: float
    span: float


class ModelLikelihood:
    """How likely the states of one `kind` make the counts in `cells`.

    Attributes:
        calibration: the standard error of `scale` and of `offset`, for each that has one.
    """

    def __init__(self, kind: type[State], cells: Cells, origin: Origin) -> None:
        self.kind, self.cells, self.origin, self._sizes = kind, cells, origin, cells.sizes
        errors = {"scale": origin.scale_error, "offset": origin.offset_error}
        self.calibration = {name: error for name, error in errors.items() if error}
        self._shaping = [n for n in kind.parameter_names() if n not in ("rotation", "phase_noise")]
        remembered = functools.lru_cache(_REMEMBERED)
        integrator = remembered(cells.integrator)

        @remembered
        def harmonics(shape: _Shape) -> Complexes:
            return cells.harmonics(kind(**dict(shape)))

        @remembered
        def binned(shape: _Shape, scale: float, offset: float) -> Complexes:
            table, to_bins = harmonics(shape), integrator(scale, offset)
            parts = np.vstack([table.real, table.imag]) @ to_bins
            return np.asarray(parts[: len(table)] + 1j * parts[len(table) :])

        self._binned = binned

    def range_of(self, name: str) -> Range:
        if name in self.calibration:
            furthest = _CALIBRATION_SIGMAS * self.calibration[name]
            return Range(-furthest, furthest, 2 * furthest)
        declared = self.kind.param[name]
        if is_angle(declared):
            return Range(-math.inf, math.inf, math.pi)
        power = 2 if name == "phase_noise" else 1
        (low, high), (first, last) = declared.bounds, declared.softbounds
        return Range(low**power, high**power, last**power - first**power)

    def binned_harmonics(self, values: Values) -> Complexes:
        """Each harmonic's part in the chance of each bin, before rotation and phase noise."""
        shape = {
            name: math.remainder(values[name], 2 * math.pi)
            if is_angle(self.kind.param[name])
            else values[name]
            for name in self._shaping
        }
        shape["loss"] = 1 - (1 - shape["loss"]) * self.origin.efficiency
        return self._binned(tuple(shape.items()), values["scale"], values["offset"])

    def expected(self, values: Values, rotations: Floats | None = None) -> Floats:
        """μ, shaped like the counts. With `rotations`, for each of those along a first axis."""
        table = self.binned_harmonics(values)
        d = np.arange(len(table))
        angle = values["rotation"] if rotations is None else rotations[:, None, None]
        waves = self.cells.waves[:, d] * np.exp(
            -1j * d * angle - 0.5 * d**2 * values["phase_noise"]
        )
        chances = np.concatenate([waves.real, waves.imag], -1) @ np.vstack(
            [table.real, -table.imag]
        )
        stray = _STRAY_SAMPLES_PER_ROW / table.shape[1]
        return np.asarray(np.maximum(chances, 0) * self._sizes + stray)

    def at(self, values: Values) -> float:
        """The log-likelihood, up to a constant."""
        expected = self.expected(values)
        logarithm = np.vdot(self.cells.counts, np.log(expected)) - expected.sum()
        return float(logarithm - 0.5 * np.sum(self.pulls(values) ** 2))

    def pulls(self, values: Values) -> Floats:
        """How far the calibration was moved, in its standard errors."""
        return np.array([values[name] / error for name, error in self.calibration.items()])

    def linearised(self, values: Values, free: Sequence[str]) -> tuple[Floats, Floats]:
        """A of shape (terms, free), and r: AᵀA is the Fisher information, and Aᵀr the gradient."""
        expected, pulls = self.expected(values), self.pulls(values)
        noise = np.sqrt(expected)
        slopes = np.empty((len(free), expected.size + pulls.size))
        for row, name in zip(slopes, free, strict=True):
            _, high, span = self.range_of(name)
            step = _DIFFERENCE * span * (1 if values[name] + _DIFFERENCE * span < high else -1)
            moved = values | {name: values[name] + step}
            row[:] = np.append((self.expected(moved) - expected) / noise, self.pulls(moved) - pulls)
            row /= step
        return slopes.T, np.append((self.cells.counts - expected) / noise, -pulls)
