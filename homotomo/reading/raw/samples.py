"""Values to samples with phases: by a scan, from heterodyne pairs, or as they were recorded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from homotomo.data.checks.residuals import SIGMAS
from homotomo.data.checks.sequence import CORRELATED
from homotomo.reading.sources import errors_naming
from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy, Severity
from homotomo.support.validation import InputError
from homotomo.traces import heterodyne
from homotomo.traces.scan.recovery import NAME_THE_MONITOR, Recovery, recover_phases

_COSTLY_PHASE_ERROR = 0.1  # rad rms, which takes 10 dB of pure squeezing to 7
_FOLLOWED = {
    "signal": "the signal's running mean and variance, with no monitor",
    "ramp": "the signal's running mean and variance, between the monitor's turning points",
    "fringe": "the monitor's fringe",
}


@dataclass
class Samples:
    """x for each signal record, θ for each if it was worked out, and what to say of that."""

    x: list[Floats]
    vacuum: Floats
    dark: Floats
    theta: list[Floats] = field(default_factory=list)
    recoveries: list[Recovery] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[Doubt] = field(default_factory=list)

    @property
    def phase_error(self) -> float:
        """The rms error of recovered phases, or 0."""
        total = sum(each.theta.size for each in self.recoveries)
        return math.sqrt(sum(each.error**2 * each.theta.size / total for each in self.recoveries))

    @property
    def phase_ambiguity(self) -> str:
        if not self.recoveries:
            return ""
        return "mirror" if all(each.displaced for each in self.recoveries) else "half-turn"


def recover_scan(samples: Samples, monitors: Sequence[Floats | None], files: Sequence[str]) -> None:
    """Give each record its phases, and drop the samples that have none."""
    vacuum, lost = samples.vacuum if samples.vacuum.size else None, 0
    for number, (monitor, file) in enumerate(zip(monitors, files, strict=True)):
        with errors_naming(file):
            recovery = recover_phases(samples.x[number], monitor, vacuum)
        lost += recovery.kept.size - recovery.theta.size
        samples.x[number] = samples.x[number][recovery.kept]
        samples.theta.append(recovery.theta)
        samples.recoveries.append(recovery)
        samples.doubts += recovery.doubts
    first, sweeps = samples.recoveries[0], sum(each.sweeps.count for each in samples.recoveries)
    shape = "of a triangle" if first.sweeps.triangle else "in one direction"
    samples.notes.append(
        f"Recovered the phases of {f'{sweeps:,} sweeps {shape}' if sweeps > 1 else 'one sweep'} "
        f"from {_FOLLOWED[first.source]}. The even and the odd samples were each phased by a fit "
        "to the others."
    )
    if lost:
        samples.notes.append(f"Left out {lost:,} samples taken while the piezo flew back.")
    samples.doubts.append(_limits(samples))


def _limits(samples: Samples) -> Doubt:
    error, source = samples.phase_error, samples.recoveries[0].source
    zero = "the displacement" if samples.phase_ambiguity == "mirror" else "the least variance"
    statement = (
        f"The phases were recovered, to about {error:.2g} rad rms, which blurs W in angle and "
        f"understates squeezing. A rotation and the mirror θ → −θ cannot be known: θ = 0 is put at "
        f"{'the top of the fringe' if source == 'fringe' else zero}."
    )
    if samples.phase_ambiguity == "half-turn":
        statement += (
            " The variance does not tell θ from θ + π either, so ρ may lack its elements with odd "
            "m − n."
        )
    if len(samples.recoveries) > 1:
        statement += " Every file is taken to scan in the same direction."
    if error <= _COSTLY_PHASE_ERROR:
        return Doubt("phases-recovered", statement, severity=Severity.NOTED, concerns=READING)
    remedies = [NAME_THE_MONITOR] * (source == "signal")
    return Doubt("phases-recovered", statement, *remedies, concerns=READING)


def paired(first: Samples, second: Samples, variance_stated: bool) -> Samples:
    """The homodyne samples that the values of I and of Q are equivalent to."""
    if [x.size for x in first.x] != [x.size for x in second.x] or (
        first.vacuum.size != second.vacuum.size
    ):
        raise InputError("I and Q do not have the same number of values.")
    pairs = np.column_stack([np.concatenate(first.x), np.concatenate(second.x)])
    vacuum = np.column_stack([first.vacuum, second.vacuum])
    dark = np.column_stack([first.dark, second.dark])
    notes = [*first.notes]
    if vacuum.size and not variance_stated:
        balance = heterodyne.balance(vacuum)
        pairs, vacuum, dark = (balance.applied(each) for each in (pairs, vacuum, dark))
        notes.append(
            f"The vacuum record shows Q at {balance.gain_ratio:.3f} times the gain of I, and "
            f"{balance.skew:.3f} rad from a right angle to it. Both were corrected."
        )
    elif not variance_stated:
        raise InputError(
            "Heterodyne pairs have no agreed scale, and there is no vacuum record.",
            Remedy("Give one", ask=("vacuum",)),
            Remedy("Or state the variance that I, and Q, has in vacuum", ask=("vacuum_variance",)),
        )
    x, theta = heterodyne.projected(pairs)
    notes.append(
        f"Each of {len(pairs):,} heterodyne pairs gave two samples, I cos θ + Q sin θ at a random "
        "θ and at a right angle to it. They are those of the state after a loss of one half."
    )
    doubts = [*first.doubts, *second.doubts, *_correlated(pairs)]
    return Samples([x], vacuum.T.ravel(), dark.T.ravel(), [theta], notes=notes, doubts=doubts)


def _correlated(pairs: Floats) -> list[Doubt]:
    """Random angles would hide this from the check of the samples."""
    centred = pairs - pairs.mean(axis=0)
    correlation = np.sum(centred[1:] * centred[:-1]) / max(np.sum(centred**2), 1e-300)
    if abs(correlation) < max(CORRELATED, SIGMAS / math.sqrt(pairs.size)):
        return []
    statement = (
        f"Successive pairs are correlated ({correlation:.2f}), as in an oversampled trace or with "
        "a drifting phase. The error bars are then too small."
    )
    remedy = Remedy("If it is a trace, average it in windows", {"traces": "continuous"})
    return [Doubt("correlated-pairs", statement, remedy, concerns=READING)]
