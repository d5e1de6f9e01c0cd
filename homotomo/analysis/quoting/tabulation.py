"""Working out the table a portion at a time, for a progress bar or the page's background lane."""

import copy
import math
from collections.abc import Hashable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from homotomo.analysis import intervals as interval_work
from homotomo.analysis.density import Density
from homotomo.analysis.doubting import doubts
from homotomo.analysis.functionals import is_pure
from homotomo.analysis.negativity import negativity
from homotomo.analysis.quoting.rows import POPULATIONS, measured_rows, method_of
from homotomo.analysis.quoting.table import Quantity, Table
from homotomo.analysis.reference import reference
from homotomo.data.calibration import calibration_sigma
from homotomo.data.origin import Origin
from homotomo.data.quadratures import Quadratures
from homotomo.methods.estimate import Estimate
from homotomo.methods.maxlik.estimate import MaxLik, chosen_cutoff
from homotomo.methods.replicas import Resumable
from homotomo.states import State
from homotomo.support.arrays import Complexes
from homotomo.support.doubts import Severity, unusable
from homotomo.support.validation import InputError

BEFORE_LOSS = "The fidelity is to the target before the loss that was corrected for."

_UNUSABLE = "No numbers are given: a warning makes this result unusable."
_PURITY_DIMENSION = 80  # holds any target whose fidelity can have an interval
# Above this cutoff an interval takes several times as long as all else about a linear estimate.
_QUICK_CUTOFF = 30
_LEFT_OUT = "The 95 % interval of so large a state is slow, and is left to maximum likelihood."


class Tabulation:
    """The work behind the table of `estimate`.

    Args:
        target: a state whose fidelity is wanted, before any loss that the estimate corrects for.
        data: the samples, if the estimate was made from their summary alone.
        intervals: whether to work out the 95 % intervals, which take most of the time.
        efficiency_error: the standard error of the efficiency that a likelihood fit corrects for.

    Attributes:
        doubts: every doubt about the estimate, worst first.
        usable: whether none of them forbids quoting a number.
        left_out: whether a linear estimate goes without an interval only because it is slow.
        done, total: the progress.
    """

    def __init__(
        self,
        estimate: Estimate,
        target: State | None = None,
        data: Quadratures | None = None,
        *,
        intervals: bool = True,
        efficiency_error: float = 0.0,
    ) -> None:
        if data is not None and estimate.data is None:
            estimate = copy.copy(estimate)
            estimate.data = data
        self._estimate, self._target = estimate, target
        self._efficiency_error = 0.0 if estimate.linear else efficiency_error
        self.doubts = doubts(estimate.data, [estimate])
        self.usable = not unusable(self.doubts)
        self._work: list[Resumable] = []
        self._wanted = _with_intervals(estimate, target)
        self._intervals: interval_work.Intervals | None = None
        self._ends: dict[str, tuple[float, float]] = {}
        self._refusal = interval_work.interval_refusal(estimate) if intervals else None
        if self.usable and isinstance(estimate, MaxLik):
            self._work.append(estimate.replicas)
        intervals &= self.usable and not self._refusal
        slow = estimate.linear and chosen_cutoff(estimate.summary) > _QUICK_CUTOFF
        self.left_out, intervals = intervals and slow, intervals and not slow
        if intervals and self._key in estimate.summary.fits:
            self._ends = estimate.summary.fits.get(self._key, self._worked_out)
        elif intervals:
            self._intervals = self._begun()
            self._work.append(self._intervals)
        self.total = sum(work.total for work in self._work)
        self.done = sum(work.done for work in self._work)

    @property
    def ready(self) -> bool:
        """Whether `table` is complete."""
        return self.done == self.total

    def advance(self) -> bool:
        """Do a short portion of the work, and say whether all of it is now done."""
        if work := next((work for work in self._work if work.done < work.total), None):
            try:
                work.advance()
            except InputError as refusal:  # the state proved too large for an interval
                if work is not self._intervals:
                    raise
                self._refusal, self._intervals, self._work = refusal, None, self._work[:-1]
        if self._intervals is not None and self._intervals.ready:
            self._ends = self._estimate.summary.fits.get(self._key, self._worked_out)
        self.done = self.total - sum(work.total - work.done for work in self._work)
        return self.ready

    def finished(self) -> Table:
        """The complete table, after doing whatever remains."""
        while not self.advance():
            pass
        return self.table()

    def intervals(self) -> dict[str, tuple[float, float]]:
        """The intervals by the keys of their quantities, once all are done."""
        return dict(self._ends)

    def table(self) -> Table:
        """The table so far. It lacks the errors and intervals that are still to come."""
        warnings = tuple(d.statement for d in self.doubts if d.severity is not Severity.NOTED)
        if not self.usable:
            return Table((), (_UNUSABLE,), warnings)
        estimate, ends = self._estimate, self.intervals()
        verdict = negativity(estimate.summary, estimate.data)
        rows = list(measured_rows(estimate, self._target, self._efficiency_error))
        if not estimate.linear:
            rows = [replace(row, interval=ends.get(row.key)) for row in rows]
        elif ends:
            rows.insert(1, _most_likely_origin(estimate, ends["w00"]))
        significance = Quantity(
            "negativity_significance",
            "Negativity",
            math.nan if verdict.obstacle else verdict.significance,
            "Certificate, from the data",
            unit="σ" if verdict.significant else "σ, not significant",
        )
        said = str(verdict)
        if isinstance(estimate, MaxLik) and estimate.efficiency < 1:
            said = f"Without the correction for loss: {said[0].lower()}{said[1:]}"
        return Table((*rows, significance), (said, *self._notes()), warnings)

    @property
    def _key(self) -> Hashable:
        """All that the intervals depend on, which the orders and the cutoff are not among."""
        estimate = self._estimate
        origin = estimate.data.origin if estimate.data else Origin()
        errors = origin.scale_error, origin.offset_error, self._efficiency_error
        target = self._target if "fidelity" in self._wanted else None
        return "intervals", estimate.linear, estimate.settings.get("efficiency"), errors, target

    def _worked_out(self) -> dict[str, tuple[float, float]]:
        work = self._intervals or self._begun()
        return dict(zip(self._wanted, work.values(), strict=True))

    def _begun(self) -> interval_work.Intervals:
        wanted = list(self._wanted.values())
        return interval_work.Intervals(self._estimate, wanted, self._efficiency_error)

    def _notes(self) -> Iterator[str]:
        estimate = self._estimate
        origin = estimate.data.origin if estimate.data else Origin()
        if self._refusal:
            yield self._refusal.statement
        if self.left_out:
            yield _LEFT_OUT
        if estimate.linear:
            yield "Maximum likelihood adds the photon numbers, the purity and a fidelity."
        else:
            if self.intervals():
                yield "Quote the interval where there is one: near a pure state ± falls short."
            yield from Density(estimate).numbers(self._target, wait=False).notes
            if self._target is not None and estimate.settings["efficiency"] < 1:
                yield BEFORE_LOSS
        if origin.scale_error or origin.offset_error:
            yield "The errors and intervals include those of the calibration."
        if origin.scale_error and estimate.linear:
            added = calibration_sigma(estimate.wigner(0, 0), origin.scale_error)
            yield f"Of these, the vacuum record's finite size adds ± {added:.2g} to W(0,0)."
        if self._efficiency_error:
            yield f"They allow for an efficiency that is uncertain by {self._efficiency_error:g}."
        yield from _limits_of_scan(origin)


def _with_intervals(estimate: Estimate, target: State | None) -> dict[str, interval_work.Quantity]:
    """The quantities of the table that are linear in ρ."""
    wanted: dict[str, interval_work.Quantity] = {"w00": (0.0, 0.0)}
    if not estimate.linear:
        wanted |= {f"population_{n}": partial(_projector, n) for n in range(POPULATIONS)}
        wanted["mean_photons"] = _photon_number
        if target is not None and is_pure(target.truncated(_PURITY_DIMENSION)):
            wanted["fidelity"] = target.truncated
    return wanted


def _photon_number(dim: int) -> Complexes:
    return np.diag(np.arange(dim).astype(np.complex128))


def _projector(n: int, dim: int) -> Complexes:
    return np.diag((np.arange(dim) == n).astype(np.complex128))


def _most_likely_origin(estimate: Estimate, ends: tuple[float, float]) -> Quantity:
    """The interval beside a linear estimate is that of the likelihood, and has its own row."""
    best = reference(estimate.summary)
    value = best.values[(best.axis.size // 2,) * 2] if best.fitted else math.nan
    method = method_of(estimate, MaxLik.title)
    return Quantity("w00_maxlik", "W(0,0)", float(value), method, interval=ends)


def _limits_of_scan(origin: Origin) -> Iterator[str]:
    if origin.phase_ambiguity:
        yield (
            "The phases were recovered from the signal, so their zero and direction are a "
            "convention, as are all angles, places and the fidelity. Their error of "
            f"{origin.phase_error:.2g} rad is in no error bar, and understates the squeezing."
        )
    if origin.phase_ambiguity == "half-turn":
        yield (
            "θ and θ + π could not be told apart. W(0,0), the photon numbers and the variances "
            "stand, but the purity and W away from the origin may be washed out."
        )
