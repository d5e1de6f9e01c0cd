"""Maximum likelihood: the physical density matrix under which the samples are most probable."""

import bisect
import itertools
import math
from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple, Self

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import erfcinv

from homotomo.data.summary import Summary
from homotomo.maths import fock
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.likelihood import Likelihood, coarse_likelihood
from homotomo.methods.maxlik.solver import batch_size, full_rank, maximise, warm_start
from homotomo.methods.replicas import REPLICAS, Replicas
from homotomo.support.arrays import Complexes, Floats, frozen
from homotomo.support.cache import cached_property
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.text import percent, settings_text
from homotomo.support.validation import InputError, positive_number, real_number, whole_number

GAP = 0.01
MAX_CUTOFF = 100
MIN_EFFICIENCY = 0.05
MAX_CHOSEN_CUTOFF = 60  # above this a bootstrap takes many seconds, so it must be asked for

_MIN_CHOSEN_CUTOFF = 3  # leaves two levels above a photon, in which a pile-up would show
_MAX_REACH = 20  # well beyond the turning point, 14, of the highest cutoff
# Outliers lie beyond this times the reach, plus 1: far more than the tail of any marginal spans.
_OUTLIER_FACTOR = 1.5
# Weight in the top levels that matters: it changes W by about 0.001, or is more than noise.
_NOTICEABLE_WEIGHT, _NOTICEABLE_SAMPLES = 0.002, 20
# Times √J, since the gap is J times a slope and replicas scatter by 1/√J. Stopping there lowers
# their scatter by under 1 %, even where loss has flattened the likelihood.
_REPLICA_GAP = 0.0015
_START_GAP = 1.0  # of the fit on the coarse grid, from which that on the fine grid starts
# Fewer samples leave the maximum flat: at a gap of 0.01, ρ can still be 0.0015 from it.
_FLAT_SAMPLES = 20_000
# In phases' worth of samples: the worst-seen mix of harmonics has twice the error of one phase.
_LEAST_SEEN = 0.25
_BLOCK = 2**20  # numbers held at a time


def within_reach(summary: Summary, efficiency: float = 1.0) -> bool:
    """Whether a cutoff chosen from the data can hold the state."""
    return chosen_cutoff(summary, efficiency) < MAX_CHOSEN_CUTOFF


def outlier_limit(summary: Summary) -> float:
    """The |x| beyond which a sample is too far from the rest to belong to the same state."""
    return min(_OUTLIER_FACTOR * summary.reach + 1, _MAX_REACH + 1)


def chosen_cutoff(summary: Summary, efficiency: float = 1.0) -> int:
    """The photon number whose classical turning point, √(2n + 1), is the reach of the samples.

    About one sample's worth of weight lies above it. Loss is undone as for a Gaussian state, by
    taking out the share of the reach that the admixed vacuum accounts for.
    """
    efficiency *= summary.efficiency
    vacuum = float(erfcinv(1 / summary.samples))
    square = (summary.reach**2 - (1 - efficiency) * vacuum**2) / efficiency
    return int(np.clip(math.ceil((square - 1) / 2), _MIN_CHOSEN_CUTOFF, MAX_CHOSEN_CUTOFF))


def determined_photons(summary: Summary, most: int) -> int:
    """The photon number, up to `most`, as far as which the phases determine ρ.

    Up to n photons, n + 1 harmonics e^{2ikθ} must be told apart. Any n + 1 distinct phases do so,
    but crowded ones only in principle. The least eigenvalue of the harmonics' overlaps, summed over
    the phases, says how well, and a further phase can only raise it.
    """
    phases = summary.phases
    known = 0 if phases.kind == "fixed" else min(phases.max_order, most)
    weights = summary.counts.sum(axis=1) / phases.sizes[phases.strata]  # 1 for each setting
    overlaps = toeplitz(np.exp(2j * np.outer(np.arange(most + 1), phases.angles)) @ weights)

    def is_open(n: int) -> bool:
        return bool(np.linalg.eigvalsh(overlaps[: n + 1, : n + 1])[0] < _LEAST_SEEN)

    return known + bisect.bisect_left(range(known + 1, most + 1), True, key=is_open)


class _Maximum(NamedTuple):
    rho: Complexes
    gap: float
    steps: int


class MaxLik(Estimate):
    """The most likely state with at most `cutoff` photons, before a detector of that `efficiency`.

    A summary keeps its fits, so asking for the same one again costs nothing.

    Args:
        summary: the samples.
        cutoff: the highest photon number; chosen from the data when left out.
        efficiency: the fraction of the light detected. Below 1, the loss is corrected for.
        gap: no state may be more likely than the result by more than this, in log-likelihood.
        start: a density matrix to start from. It changes the time taken, not the maximum.

    Attributes:
        rho: the density matrix, shape (cutoff + 1, cutoff + 1).
        gap: the certified bound on the log-likelihood that was still to be gained.
        steps: the steps that the solver took.
        limit: samples with |x| beyond this are outliers, and left out.
        replicas: the bootstrap behind `sigma`, which finishes it on first use.
    """

    method = "maxlik"
    title = "Maximum likelihood"

    def __init__(
        self,
        summary: Summary,
        cutoff: int | None = None,
        efficiency: float = 1.0,
        gap: float = GAP,
        *,
        start: Complexes | None = None,
    ) -> None:
        super().__init__(summary)
        self.efficiency = real_number("efficiency", efficiency, MIN_EFFICIENCY, 1)
        self._gap_asked = positive_number("gap", gap)
        if summary.reach > _MAX_REACH:
            raise InputError(
                f"The samples reach |x| = {summary.reach:.3g}, far beyond any state of at most "
                f"{MAX_CUTOFF} photons.",
                Remedy("Check the calibration: the vacuum must have variance 1/2"),
                Remedy("If the state is truly so large, use the series or back-projection"),
            )
        self.limit = outlier_limit(summary)
        if cutoff is not None:
            cutoff = whole_number("cutoff", cutoff, 1, MAX_CUTOFF)
        fit = partial(self._fitted, cutoff, start)
        key = "maxlik", cutoff, self.efficiency, self._gap_asked
        self.rho, self.gap, self.steps = summary.fits.get(key, fit) if start is None else fit()
        self.cutoff = len(self.rho) - 1
        measure = partial(_replicas, summary, self.rho, self.efficiency, self.limit)
        self.replicas = Replicas(measure, summary.samples)

    @property
    def settings(self) -> dict[str, Any]:
        return {"cutoff": self.cutoff, "efficiency": self.efficiency}

    @property
    def arguments(self) -> dict[str, Any]:
        return self.settings | ({} if self._gap_asked == GAP else {"gap": self._gap_asked})

    @property
    def plain(self) -> "MaxLik":
        """The most likely state itself, from which a shrunk one starts."""
        return self

    @property
    def total_efficiency(self) -> float:
        """All that is corrected for: the detector's `efficiency`, halved by heterodyning."""
        return self.efficiency * self.summary.efficiency

    @property
    def correction(self) -> str:
        """What the state is corrected for, in words; empty if for nothing."""
        losses = ["heterodyning"] * (self.summary.efficiency < 1)
        losses += [f"{100 * self.efficiency:.3g} % efficiency"] * (self.efficiency < 1)
        return " and ".join(losses)

    @property
    def label(self) -> str:
        return self.title + f", corrected for {self.correction}" * bool(self.correction)

    @property
    def nbytes(self) -> int:
        """The most memory this estimate holds, apart from its summary."""
        return 3 * (REPLICAS + 1) * self.rho.nbytes

    @property
    def piled_up(self) -> float:
        """The weight of the two highest photon numbers if it is more than noise, and else 0."""
        return self._pile(self.rho)

    def refit(self, summary: Summary) -> Self:
        return type(self)(summary, self.cutoff, self.efficiency, self._gap_asked, start=self.rho)

    def __repr__(self) -> str:
        if self.replicas.ready:
            return super().__repr__()
        return (
            f"<{self.label} ({settings_text(self.settings)}) of {self.summary.samples:,} samples: "
            f"W(0,0) = {self.wigner(0, 0):.4f}>"
        )

    def _fitted(self, cutoff: int | None, start: Complexes | None) -> _Maximum:
        """The fit at `cutoff`, or at a chosen one that is raised while population piles up."""
        if cutoff is not None:
            return self._maximum(cutoff + 1, start)
        found = self._maximum(chosen_cutoff(self.summary, self.efficiency) + 1, start)
        while self._pile(found.rho) and (top := len(found.rho) - 1) < MAX_CHOSEN_CUTOFF:
            found = self._maximum(min(top + 2 + top // 5, MAX_CHOSEN_CUTOFF) + 1, found.rho)
        return found

    def _maximum(self, dim: int, start: Complexes | None) -> _Maximum:
        summary, J = self.summary, self.summary.samples
        aim = self._gap_asked / (10 if J < _FLAT_SAMPLES else 1)
        rho = np.eye(dim, dtype=np.complex128) / dim if start is None else fock.resized(start, dim)
        coarse = coarse_likelihood(summary, dim, self.efficiency, self.limit)
        near = maximise(coarse.cells, coarse.counts, full_rank(rho, J**-0.5), max(aim, _START_GAP))
        fine = Likelihood(summary, dim, self.efficiency, self.limit)
        found = maximise(fine.cells, fine.counts, full_rank(near.rho, 1 / J), aim)
        rho = found.rho[0]
        if summary.phases.kind == "invariant":
            rho = np.diag(rho.diagonal())
        return _Maximum(frozen(rho), float(found.gap[0]), int(near.steps[0] + found.steps[0]))

    def _pile(self, rho: Complexes) -> float:
        # Two, because squeezed states and cats leave every other photon number empty.
        weight = float(rho.diagonal().real[1:][-2:].sum())
        return weight if weight > self._noticeable_weight else 0.0

    @property
    def _noticeable_weight(self) -> float:
        return _NOTICEABLE_WEIGHT + _NOTICEABLE_SAMPLES / (
            self.summary.samples * self.total_efficiency**2
        )

    def _doubts(self) -> tuple[Doubt, ...]:
        doubts, phases = [], self.summary.phases
        if self.gap > self._gap_asked:
            doubts.append(
                self.doubt(
                    "not-converged",
                    f"The fit stopped after {self.steps:,} steps with a likelihood gap of "
                    f"{self.gap:.2g}, not the {self._gap_asked:g} asked for, so it may be short of "
                    "the maximum.",
                    Remedy("A lower cutoff makes it easier", ask=("cutoff",)),
                )
            )
        if self.piled_up:
            doubts.append(
                self.doubt(
                    "cutoff-too-low",
                    f"Population piles up at the cutoff: the highest photon numbers, up to "
                    f"{self.cutoff}, hold {100 * self.piled_up:.3g} %.",
                    Remedy("Raise the cutoff to see whether the state has more", ask=("cutoff",)),
                )
            )
        if outliers := self.summary.outside(self.limit):
            doubts.append(
                self.doubt(
                    "outliers",
                    f"{outliers:,} of {self.summary.samples:,} samples lie far from the rest, "
                    f"beyond |x| = {self.limit:.1f}, and were left out of the fit.",
                    severity=Severity.NOTED,
                )
            )
        determined = determined_photons(self.summary, self.cutoff)
        beyond = self.rho.diagonal().real[determined + 1 :].sum()
        if phases.kind != "invariant" and beyond > self._noticeable_weight:
            doubts.append(
                self.doubt(
                    "rho-undetermined",
                    f"The phases are too few to determine ρ ({phases}): they suffice up to photon "
                    f"number {determined}, and {percent(beyond)} of the fitted state lies above "
                    "it. Other states may fit as well, which the error bars do not cover.",
                    Remedy("Measure at more phases"),
                )
            )
        return tuple(doubts)

    @cached_property
    def _coefficients(self) -> Floats:
        return frozen(fock.wigner_coefficients(self.rho))

    @cached_property
    def _deviations(self) -> Floats:
        """Coefficients whose W, squared and summed over the replicas, is the variance of W."""
        replicas = np.array([fock.wigner_coefficients(rho) for rho in self.replicas.values()])
        deviations: Floats = (replicas - replicas.mean(axis=0)) / math.sqrt(len(replicas) - 1)
        return frozen(deviations)

    def _wigner(self, q: Floats, p: Floats) -> Floats:
        return fock.wigner_from_coefficients(self._coefficients, q, p)

    def _wigner_grid(self, axis: Floats) -> Floats:
        return self._wigner(axis, axis[:, None])

    def _sigma(self, q: Floats, p: Floats) -> Floats:
        replicas, count, _ = self._deviations.shape
        sigma, block = np.empty(q.size), _BLOCK // (replicas * count)
        for start in range(0, q.size, block):
            part = slice(start, start + block)
            along_p = self._deviations @ fock.wigner_basis(count, p[part])
            values = np.einsum("rjn,jn->rn", along_p, fock.wigner_basis(count, q[part]))
            sigma[part] = np.linalg.norm(values, axis=0)
        return sigma

    def _sigma_grid(self, axis: Floats) -> Floats:
        basis = fock.wigner_basis(2 * self.cutoff + 1, axis)
        return np.asarray(np.sqrt(sum((basis.T @ C.T @ basis) ** 2 for C in self._deviations)))

    def _density_matrix(self, dim: int) -> Complexes:
        return fock.resized(self.rho, dim)


def _replicas(
    summary: Summary,
    rho: Complexes,
    efficiency: float,
    limit: float,
    generators: Iterable[np.random.Generator],
) -> list[Complexes]:
    """The fits to one batch of bootstrap replicas."""
    likelihood = coarse_likelihood(summary, len(rho), efficiency, limit)
    batch = itertools.islice(generators, batch_size(likelihood.cells))
    counts = np.array([likelihood.resampled(rng) for rng in batch])
    start, gap = warm_start(rho, summary.samples), _REPLICA_GAP * math.sqrt(summary.samples)
    return list(frozen(maximise(likelihood.cells, counts, start, gap).rho))
