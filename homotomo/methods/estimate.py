"""What every reconstruction offers, whatever its method."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from homotomo.data.quadratures import Quadratures
from homotomo.data.summary import Summary
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.blas import one_thread
from homotomo.support.cache import cached_property
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.notebook import wigner_image
from homotomo.support.text import plus_minus, settings_text
from homotomo.support.validation import (
    InputError,
    broadcastable,
    positive_number,
    whole_number,
)

MAX_DIMENSION = 400  # of a density matrix: twice the photons of the largest state accepted
_USUAL_EXTENT = 6  # holds all of the paper's states
MAX_POINTS = 2001  # a side: a map and its errors then take 64 MB


class Estimate(ABC):
    """A Wigner function reconstructed from samples, with ħ = 1 and ∫W dq dp = 1.

    A method supplies `settings`, `refit`, `_wigner`, `_sigma` and `_density_matrix`, and may add
    `_doubts` and faster grids.

    Attributes:
        data: the samples themselves, unless only their summary was at hand.
    """

    method: ClassVar[str]  # the name on the command line and in files
    title: ClassVar[str]  # the name on plots
    linear: ClassVar[bool] = False  # a mean over samples, so that σ_W comes at once

    data: Quadratures | None = None

    def __init__(self, summary: Summary) -> None:
        if summary.phases.kind == "fixed" and summary.phases.sizes.size == 1:
            raise InputError(
                "All samples share one phase, which does not determine W.",
                Remedy(
                    "If the state is the same at every phase, declare it phase-invariant",
                    {"phase_invariant": True},
                ),
            )
        self.summary = summary

    @property
    @abstractmethod
    def settings(self) -> dict[str, Any]:
        """The settings in force, including those chosen from the data."""

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that make this estimate again: `settings`, and any unusual tolerance."""
        return self.settings

    @property
    def label(self) -> str:
        """The method's name on a plot, saying so if the result is corrected or smoothed."""
        return self.title + ", smoothed by heterodyning" * self.smoothed

    @property
    def smoothed(self) -> bool:
        """Whether this is W blurred by the vacuum that heterodyne detection mixes in."""
        return self.linear and self.summary.efficiency < 1

    @property
    def resolution(self) -> float:
        """The wave number at which W is cut off near the origin, if it is with this method."""
        return math.inf

    @property
    def streak_radius(self) -> float:
        """The radius beyond which too few phases leave streaks, if they do with this method."""
        return math.inf

    @cached_property
    def warnings(self) -> tuple[Doubt, ...]:
        """Reasons to doubt this estimate. `assess` looks for more."""
        return self.summary.warnings + self._smoothing() + self._doubts()

    @abstractmethod
    def refit(self, summary: Summary) -> Self:
        """The same method and settings on another summary, such as a bootstrap replica."""

    @cached_property
    def origin_terms(self) -> Floats:
        """For a linear method, what a sample at each node of the summary adds to W(0, 0)."""
        raise NotImplementedError

    def wigner(self, q: ArrayLike, p: ArrayLike) -> Any:
        """W(q, p): a float for scalars, else an array of the broadcast shape."""
        return _at_points(self._wigner, q, p)

    def sigma(self, q: ArrayLike, p: ArrayLike) -> Any:
        """The statistical standard error of `wigner`. It leaves out the bias of truncation."""
        if self.linear and np.ndim(q) == np.ndim(p) == 0 and q == p == 0:  # asked for most often
            summary = self.summary
            return float(summary.phases.mean_and_sigma(self.origin_terms, summary.by_stratum)[1])
        return _at_points(self._sigma, q, p)

    def on_grid(self, extent: float | None = None, points: int = 201) -> "Grid":
        """W on `points`² points from −extent to extent: by default ±6, or as far as the data."""
        extent = default_extent(self.summary) if extent is None else extent
        return Grid(
            self, positive_number("extent", extent), whole_number("points", points, 2, MAX_POINTS)
        )

    @one_thread()
    def density_matrix(self, dim: int) -> Complexes:
        """ρ[m, n] = ⟨m|ρ|n⟩ for m, n < dim. A linear method's ρ need not be positive."""
        return self._density_matrix(whole_number("dim", dim, 1, MAX_DIMENSION))

    def plot(self, extent: float | None = None, points: int = 201) -> Any:
        """A HoloViews image of W, for notebooks."""
        grid = self.on_grid(extent, points)
        return wigner_image(grid.q, grid.values, f"{self.label} ({settings_text(self.settings)})")

    def __repr__(self) -> str:
        return (
            f"<{self.label} ({settings_text(self.settings)}) of {self.summary.samples:,} samples: "
            f"W(0,0) = {plus_minus(self.wigner(0, 0), self.sigma(0, 0))}>"
        )

    def doubt(
        self, code: str, statement: str, *remedies: Remedy, severity: Severity = Severity.DOUBTFUL
    ) -> Doubt:
        """A doubt that concerns this method alone."""
        return Doubt(code, statement, *remedies, severity=severity, concerns=self.method)

    def _smoothing(self) -> tuple[Doubt, ...]:
        if not self.smoothed:
            return ()
        found = (
            "From heterodyne samples this method draws the state after half of it is lost, which "
            "is a rescaled Q function and never negative."
        )
        remedy = Remedy("Maximum likelihood corrects for that half")
        return (self.doubt("smoothed", found, remedy, severity=Severity.NOTED),)

    def _doubts(self) -> tuple[Doubt, ...]:
        return ()

    @abstractmethod
    def _wigner(self, q: Floats, p: Floats) -> Floats:
        """W at points given as two flat arrays."""

    @abstractmethod
    def _sigma(self, q: Floats, p: Floats) -> Floats:
        """σ_W at points given as two flat arrays."""

    @abstractmethod
    def _density_matrix(self, dim: int) -> Complexes: ...

    def _wigner_grid(self, axis: Floats) -> Floats:
        """W[p, q] with both on `axis`, which is evenly spaced and centred on zero."""
        return np.asarray(self.wigner(axis, axis[:, None]))

    def _sigma_grid(self, axis: Floats) -> Floats:
        return np.asarray(self.sigma(axis, axis[:, None]))


class Grid:
    """An estimate on a square grid centred on the origin.

    Attributes:
        q, p: the axes, shape (points,).
        values: W, indexed [p, q] like an image.
    """

    @one_thread()
    def __init__(self, estimate: Estimate, extent: float, points: int) -> None:
        self.estimate = estimate
        self.q = self.p = centred_axis(extent, points)
        self.values = frozen(estimate._wigner_grid(self.q))

    @cached_property
    @one_thread()
    def sigma(self) -> Floats:
        """σ_W, indexed like `values`."""
        return frozen(self.estimate._sigma_grid(self.q))

    def __repr__(self) -> str:
        return f"<Grid of {self.q.size}² points to ±{self.q[-1]:g}: {self.estimate.label}>"


def centred_axis(extent: float, points: int) -> Floats:
    """Evenly spaced from −extent to extent, and exactly symmetric."""
    return frozen(np.arange(1 - points, points, 2) / (points - 1) * extent)


def default_extent(summary: Summary) -> float:
    """Half the width of a map that holds the state."""
    return float(extent_holding(summary.reach))


def extent_holding(reach: float) -> int:
    """Half the width of the usual map, or of the next whole one that goes out to `reach`."""
    return max(_USUAL_EXTENT, math.ceil(reach))


def finest_wave_number(summary: Summary) -> float:
    """A wave number above any in W: fringes between parts a distance d apart have k = d."""
    return max(2 * summary.reach + 4, 12)


@one_thread()
def _at_points(function: Callable[[Floats, Floats], Floats], q: ArrayLike, p: ArrayLike) -> Any:
    qs, ps = np.broadcast_arrays(*broadcastable(q=q, p=p))
    if qs.size == 0:
        return np.zeros(qs.shape)
    values = function(qs.ravel(), ps.ravel()).reshape(qs.shape)
    return float(values) if values.ndim == 0 else values
