"""The density matrix of any estimate, and the numbers read from it, with bootstrap errors."""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from homotomo.analysis.functionals import Moments, fidelity_to, is_pure
from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.estimate import Estimate, Grid
from homotomo.methods.maxlik.estimate import MaxLik, chosen_cutoff, outlier_limit
from homotomo.methods.replicas import Replicas
from homotomo.states import State
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.cache import cached_property
from homotomo.support.text import plus_minus

# Noise alone seldom dips this many σ_W below zero anywhere on a map.
_SIGNIFICANT = 4.5
_ROUNDING = 1e-9
# The trace is remarked on when it is off by more than noise leaves it, or than a cut ρ should be.
_LINEAR_TRACE, _FITTED_TRACE = 0.05, 1e-3
_SIGNIFICANT_SKEW = 2.5  # noise gives a round state this many σ of ⟨a²⟩ in 1 set of 500
_MAX_EXTENT = 20  # of the map of the negative volume: no state in reach of a fit is wider
_HALF_POINTS = 60, 200  # on each side of that map, bounding its cost


class Measured(NamedTuple):
    """A value and its standard error. Either is NaN when it is not known."""

    value: float
    error: float

    def __str__(self) -> str:
        return "–" if math.isnan(self.value) else plus_minus(self.value, self.error)


NOT_MEASURED = Measured(math.nan, math.nan)


@dataclass(frozen=True, eq=False)
class Numbers:
    """What is read from a density matrix.

    Attributes:
        populations, population_errors: the photon-number probabilities, shape (dim,).
        mean_photons: ⟨n⟩.
        purity: tr ρ², less the share that noise adds to it in a linear estimate.
        fidelity: (tr √(√σ ρ √σ))² with the target σ, never above 1; None without a target.
        negative_volume: ∫ −W over the regions where W is negative by more than noise.
        squeezing_db: how far the least variance lies below the vacuum's; negative if above.
        squeezing_angle: the phase of that least variance in [0, π); NaN if none stands out.
        notes: how to read these numbers, a sentence each.
    """

    populations: Floats
    population_errors: Floats
    mean_photons: Measured
    purity: Measured
    fidelity: Measured | None
    negative_volume: Measured
    squeezing_db: Measured
    squeezing_angle: Measured
    notes: tuple[str, ...]


class _Draw(NamedTuple):
    """What is kept of an estimate or a replica."""

    rho: Complexes
    moments: Moments
    negative_volume: float


class Density:
    """ρ of `estimate` up to dimension `dim`, which by default holds the state.

    Attributes:
        rho: shape (dim, dim).
        lowest_eigenvalue, positive: whether ρ is a state. A linear estimate seldom is.
        replicas: the bootstrap, to be advanced in the background. Maximum likelihood shares it
            with σ_W.
    """

    def __init__(self, estimate: Estimate, dim: int | None = None) -> None:
        self.estimate = estimate
        self.replicas: Replicas[Complexes] | Replicas[_Draw]
        if isinstance(estimate, MaxLik):
            cutoff, self.replicas = estimate.cutoff, estimate.replicas
        else:
            cutoff = chosen_cutoff(estimate.summary)
            self.replicas = Replicas.of_summary(estimate.summary, self._linear_replica)
        self.rho = frozen(estimate.density_matrix(cutoff + 1 if dim is None else dim))
        self.lowest_eigenvalue = float(np.linalg.eigvalsh(self.rho)[0])
        self.positive = self.lowest_eigenvalue > -_ROUNDING
        self._linear = not isinstance(estimate, MaxLik)
        self._efficiency = estimate.total_efficiency if isinstance(estimate, MaxLik) else 1.0

    def numbers(
        self, target: State | None = None, scale_error: float = 0, *, wait: bool = True
    ) -> Numbers:
        """The derived numbers, finishing the bootstrap first.

        A note says what `scale_error`, the relative error of the calibration, adds to their errors.
        With `wait` off and the bootstrap unfinished, whatever needs it is NaN instead.
        """
        own, *replicas = self._draws if wait or self.replicas.ready else [self._bare]

        def measured(read: Callable[[_Draw], float]) -> Measured:
            values = [read(replica) for replica in replicas]
            return Measured(read(own), float(np.std(values, ddof=1)) if values else math.nan)

        matrices = np.array([draw.rho for draw in replicas or (own, own)])
        variances = matrices.var(axis=0, ddof=1) + (0 if replicas else math.nan)
        purity = measured(lambda draw: float(np.linalg.norm(draw.rho)) ** 2)
        if self._linear:
            purity = purity._replace(value=purity.value - float(variances.sum()))
        notes, fidelity = self._notes(), None
        if target is not None:
            sigma = target.truncated(len(self.rho))
            fidelity = measured(lambda draw: fidelity_to(sigma, draw.rho, mend=self._linear))
            if self._linear and not is_pure(sigma):
                notes.append(
                    "The fidelity to this mixed target is that of the nearest physical state, "
                    "which noise makes too low."
                )
            fidelity = _within_one("fidelity", fidelity, notes)
        purity = _within_one("purity", purity, notes)
        squeezing, angle = measured(lambda draw: draw.moments.squeezing_db), _angle(own, replicas)
        phases = self.estimate.summary.phases
        if phases.kind != "invariant" and phases.max_order < 2:
            squeezing = angle = NOT_MEASURED
            notes.append("Squeezing cannot be found from fewer than three well-spread phases.")
        if own.negative_volume == 0:
            notes.append("W is nowhere negative by more than noise, so the negative volume is 0.")
        elif self._linear and replicas:
            notes.append("Ripples from too low an order or cutoff count as negative volume too.")
        if scale_error:
            notes.append(self._calibration_note(own, scale_error))
        return Numbers(
            populations=frozen(self.rho.diagonal().real.copy()),
            population_errors=frozen(np.sqrt(variances.diagonal())),
            mean_photons=measured(lambda draw: draw.moments.photons),
            purity=purity,
            fidelity=fidelity,
            negative_volume=measured(lambda draw: draw.negative_volume),
            squeezing_db=squeezing,
            squeezing_angle=angle,
            notes=tuple(notes),
        )

    def negative_volume_of(self, other: Estimate) -> float:
        """That of a like estimate, over this one's regions, which take a bootstrap to find."""
        return self._volume(other.wigner(self._grid.q, self._grid.p[:, None]))

    def _notes(self) -> list[str]:
        notes, trace = [], float(self.rho.trace().real)
        if not self.positive:
            notes.append(
                f"This ρ is not positive: its lowest eigenvalue is {self.lowest_eigenvalue:.2g}. "
                "A linear estimate need not be a physical state; maximum likelihood gives one."
            )
        if abs(trace - 1) > (_LINEAR_TRACE if self._linear else _FITTED_TRACE):
            notes.append(f"Up to dimension {len(self.rho)} the trace of ρ is {trace:.3f}, not 1.")
        if self._linear:
            notes.append("⟨n⟩ and the squeezing come straight from the moments of the samples.")
        if isinstance(fit := self.estimate, MaxLik):
            if fit.efficiency < 1:
                percent = 100 * fit.efficiency
                notes.append(f"These numbers are corrected for an efficiency of {percent:.3g} %.")
            if fit.summary.efficiency < 1:
                notes.append("These numbers are corrected for the half that heterodyning loses.")
            if fit.plain is not fit:
                notes.append("The state is shrunk, and the errors leave out the bias of shrinking.")
        elif self.estimate.smoothed:
            notes.append("These numbers are of the state after the half that heterodyning loses.")
        return notes

    def _calibration_note(self, own: _Draw, scale_error: float) -> str:
        """A scale that is off by ε changes each detected variance by the fraction 2ε."""
        efficiency, change = self._efficiency, 2 * scale_error
        photons = change * (own.moments.photons + 0.5 / efficiency)
        purity = change * min(float(np.linalg.norm(own.rho)) ** 2, 1) / efficiency
        lost = (1 / efficiency - 1) * 10 ** (np.nan_to_num(own.moments.squeezing_db) / 10)
        decibels = 10 / math.log(10) * change * (1 + lost)
        about = "about" if self._linear else "up to about"  # a fit moves less near a pure state
        return (
            f"The finite vacuum record adds {about} ±{photons:.2g} to ⟨n⟩, ±{purity:.2g} to the "
            f"purity and ±{decibels:.2g} dB to the squeezing. Only the total errors, in the table "
            "of numbers to quote, include it."
        )

    @cached_property
    def _bare(self) -> _Draw:
        """The estimate's own numbers, short of the one that needs σ_W."""
        if isinstance(self.estimate, MaxLik):
            return _Draw(self.rho, Moments.of_matrix(self.estimate.rho), math.nan)
        return _Draw(self.rho, self._sample_moments(self.estimate.summary), math.nan)

    @cached_property
    def _draws(self) -> list[_Draw]:
        """The estimate's own numbers, then those of each replica."""
        own = self._bare._replace(negative_volume=self._volume(self._grid.values))
        return [own] + [
            value if isinstance(value, _Draw) else self._matrix_replica(value)
            for value in self.replicas.values()
        ]

    def _matrix_replica(self, rho: Complexes) -> _Draw:
        volume = self._volume(fock.wigner(rho, self._grid.q, self._grid.p[:, None]))
        return _Draw(fock.resized(rho, len(self.rho)), Moments.of_matrix(rho), volume)

    def _linear_replica(self, summary: Summary) -> _Draw:
        replica, axis = self.estimate.refit(summary), self._grid.q
        volume = self._volume(replica.on_grid(axis[-1], axis.size).values)
        return _Draw(replica.density_matrix(len(self.rho)), self._sample_moments(summary), volume)

    def _sample_moments(self, summary: Summary) -> Moments:
        """Sums over ρ would weight its noisiest elements most, and x and x² need no truncation."""
        return Moments.of_samples(summary, outlier_limit(self.estimate.summary))

    @cached_property
    def _grid(self) -> Grid:
        reach = self.estimate.summary.reach / math.sqrt(self._efficiency)
        extent = float(np.clip(reach, 1, _MAX_EXTENT))
        return self.estimate.on_grid(extent, 2 * int(np.clip(2.5 * extent**2, *_HALF_POINTS)) + 1)

    @cached_property
    def _negative(self) -> Floats:
        """The area of each pixel of a negative region that is significant somewhere, else 0.

        Counting every dip would give even the vacuum a negative volume, made of noise. Beyond
        the reach of the samples there are only artefacts.
        """
        grid = self._grid
        W = grid.values * (np.hypot(grid.q, grid.p[:, None]) <= grid.q[-1])
        regions, _ = ndimage.label(W < 0)
        significant = regions[W + _SIGNIFICANT * grid.sigma < -_ROUNDING]
        return np.asarray(np.isin(regions, significant) * (grid.q[1] - grid.q[0]) ** 2)

    def _volume(self, W: Floats) -> float:
        return 0.0 - float(np.sum(W * self._negative))


def _angle(own: _Draw, replicas: list[_Draw]) -> Measured:
    noise = np.std([draw.moments.skew for draw in replicas]) if replicas else math.inf
    if abs(own.moments.skew) <= _SIGNIFICANT_SKEW * noise:
        return NOT_MEASURED
    turns = [cmath.phase(draw.moments.skew / own.moments.skew) / 2 for draw in replicas]
    return Measured(cmath.phase(-own.moments.skew) / 2 % math.pi, float(np.std(turns, ddof=1)))


def _within_one(name: str, number: Measured, notes: list[str]) -> Measured:
    """`number` brought into [0, 1], with a note if that changed it."""
    if math.isnan(number.value):
        return number
    shown = min(max(number.value, 0.0), 1.0)
    if abs(shown - number.value) > _ROUNDING:
        notes.append(
            f"The {name} comes out as {number}, which no state can have; it is shown as {shown:g}."
        )
    return number._replace(value=shown)
