"""Homodyne samples in the package's convention."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data import steps
from homotomo.data.binning import histogram
from homotomo.data.origin import Origin
from homotomo.data.summary import Summary
from homotomo.support.arrays import Floats, frozen
from homotomo.support.cache import cached_property
from homotomo.support.validation import InputError, finite_array, positive_number

MAX_SAMPLES = 50_000_000
MAX_VALUE = 1e12  # no quadrature or phase is larger, and sums of its powers cannot overflow


class Quadratures:
    """Homodyne samples (x, θ), with x_θ = q cos θ + p sin θ and vacuum variance 1/2.

    Args:
        x: quadrature values, shape (J,).
        theta: local-oscillator phases in radians, shape (J,).
        vacuum_variance: the variance that the vacuum has in the units of `x`.
        phase_invariant: declares that the state looks the same at every phase, so that `theta`
            may be left out and is not used.
        origin: the record of where the samples came from.

    The arrays are copied and read-only: estimates share one summary of them.
    """

    def __init__(
        self,
        x: ArrayLike,
        theta: ArrayLike | None = None,
        *,
        vacuum_variance: float = 0.5,
        phase_invariant: bool = False,
        origin: Origin | None = None,
    ) -> None:
        values = finite_array("x", x)
        if theta is None and not phase_invariant:
            raise InputError(
                "There are no phases. Pass theta, or declare the state phase_invariant."
            )
        phases = np.zeros_like(values) if theta is None else finite_array("theta", theta)
        if values.ndim != 1 or phases.shape != values.shape:
            raise InputError(
                "x and theta must be one-dimensional and equally long, "
                f"not of shapes {values.shape} and {phases.shape}."
            )
        if not 2 <= values.size <= MAX_SAMPLES:
            raise InputError(f"From 2 to {MAX_SAMPLES:,} samples are needed, not {values.size:,}.")
        if positive_number("vacuum_variance", vacuum_variance) != 0.5:
            values *= math.sqrt(0.5 / vacuum_variance)
        for name, array in (("x", values), ("theta", phases)):
            if (largest := max(array.max(), -array.min())) > MAX_VALUE:
                raise InputError(f"{name} reaches {largest:g}, which cannot be a measured value.")
        self._x, self._theta = frozen(values), frozen(phases)
        self._phase_invariant = bool(phase_invariant)
        self.origin = origin or Origin()

    @property
    def x(self) -> Floats:
        """Quadrature values, shape (J,), scaled to vacuum variance 1/2."""
        return self._x

    @property
    def theta(self) -> Floats:
        """Phases in radians, shape (J,)."""
        return self._theta

    @property
    def phase_invariant(self) -> bool:
        """Whether the state was declared the same at every phase."""
        return self._phase_invariant

    @cached_property
    def summary(self) -> Summary:
        """The histogram that all estimates work from. The samples are walked once, on first use.

        Values on a digitiser's coarse steps enter it spread within their steps.
        """
        x, theta = self._x, None if self._phase_invariant else self._theta
        if not (step := steps.coarse_step(x)):
            return Summary(*histogram(x, theta), efficiency=self.origin.efficiency)
        x = x.copy()
        powers = steps.spread(x, theta, step, np.random.default_rng(0))
        doubts = steps.lost_detail(powers, x.size, step)
        return Summary(*histogram(x, theta), doubts, self.origin.efficiency)

    @property
    def nbytes(self) -> int:
        """The most memory that the samples and their summary hold."""
        return self._x.nbytes + self._theta.nbytes + self.summary.nbytes

    def __repr__(self) -> str:
        return f"<Quadratures: {len(self):,} samples, {self.summary.phases}>"

    def __len__(self) -> int:
        return self._x.size
