"""Phases for a scanned record, or the reason why there are none."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from homotomo.support.arrays import Floats
from homotomo.support.doubts import READING, Doubt, Remedy
from homotomo.support.validation import InputError
from homotomo.traces.scan.breaks import tracked
from homotomo.traces.scan.fit import Moments, fit_at
from homotomo.traces.scan.monitor import drive_in
from homotomo.traces.scan.search import strongest_wave
from homotomo.traces.scan.sweeps import Blocks, Sweeps
from homotomo.traces.scan.tracking import LEAST_EVIDENCE, Track

FEWEST_SAMPLES = 300
_CORRELATED = 0.2  # of neighbouring residuals; beyond it even samples tell of the odd ones' noise
_FEWEST_CYCLES, _ENOUGH_CYCLES = 0.8, 1.4  # below a cycle, a small swing looks like a short scan
_RIPPLE = 0.1  # a swing of variance, 0.4 dB, that the oscillator's power can give by itself
_STEADY = 16.0  # a wave's power in the vacuum record; the strongest that chance gives is about 9
_BEYOND_RIPPLE = 3.0  # how many times the vacuum's swing the signal's must be
_SINE_MARGIN = 30.0  # the log likelihood by which a monitor is a sine drive, and not a fringe
NAME_THE_MONITOR = Remedy(
    "If a channel holds the ramp or a fringe, name it", ask=("monitor_column",)
)
_INVARIANT = Remedy(
    "If the state is the same at every phase, say so instead",
    {"phase_invariant": True},
    drop=("scan", "monitor_column"),
)
_UNCONFIRMED = Doubt(
    "fringe-unconfirmed",
    "The monitor was taken for a fringe, but the signal does not follow it. If it is a sine drive, "
    "these phases are wrong and W is averaged over them.",
    _INVARIANT,
    concerns=READING,
)


@dataclass(frozen=True, eq=False)
class Recovery:
    """The phases of one record.

    Attributes:
        kept: which samples have a phase. Those of a sawtooth's return have none.
        theta: their phases in radians.
        error: the rms error of those.
        displaced: whether θ is told from θ + π.
        sweeps: where in the scan the kept samples lie.
        source: what the phases follow: "signal", "ramp" (the signal, within a monitor's sweeps)
            or "fringe".
    """

    kept: NDArray[np.bool_]
    theta: Floats
    error: float
    displaced: bool
    sweeps: Sweeps
    source: str
    doubts: tuple[Doubt, ...] = field(default=())


def recover_phases(
    x: Floats, monitor: Floats | None = None, vacuum: Floats | None = None
) -> Recovery:
    """θ for independent samples `x`, taken in order during a scan.

    Args:
        x: in any units.
        monitor: the piezo's voltage, or a bright beam's fringe, at each sample.
        vacuum: a vacuum record in the units of `x`, best taken with the scan running. It shows
            whether the scan moves the mean or the variance by itself.
    """
    if x.size < FEWEST_SAMPLES or not np.ptp(x) > 0:
        raise InputError(
            f"Recovering phases takes at least {FEWEST_SAMPLES} values that vary, and this record "
            f"gives {x.size:,}."
        )
    unit, everything = float(x.std()), np.ones(x.size, dtype=bool)
    x = (x - x.mean()) / unit
    if vacuum is not None:
        vacuum = vacuum / unit if vacuum.size >= FEWEST_SAMPLES and np.ptp(vacuum) > 0 else None
    if monitor is None:
        return _from_signal(tracked(x), everything, "signal", vacuum)
    drive = drive_in(monitor)
    track = Track.of(x[drive.kept], drive.sweeps)
    if not drive.straight:
        fringe = tracked((monitor - monitor.mean()) / monitor.std())
        loss = fit_at(Blocks(np.ones(x.size), x, x**2), fringe.theta, displaced=True).loss
        if _is_fringe(fringe, loss, track):
            theta, error = fringe.cross_fitted()
            doubts = _moving_vacuum("variance", _swing_of(vacuum, 2) if vacuum is not None else 0)
            if x.size / 2 - loss < _SINE_MARGIN:  # x is standardised: half its size is no gain
                doubts += (_UNCONFIRMED,)
            return Recovery(everything, theta, error, True, fringe.sweeps, "fringe", doubts)
    return _from_signal(track, drive.kept, "ramp", vacuum)


def moments_at(x: Floats, theta: Floats) -> Moments:
    """The mean and variance of samples as waves in their phases."""
    return fit_at(Blocks(np.ones(x.size), x, x**2), theta, displaced=True).moments


def _is_fringe(fringe: Track, loss: float, as_drive: Track) -> bool:
    """A curved monitor is a fringe, unless the signal is better explained by a curved drive.

    `loss` is the signal's −ln L at the fringe's phases.
    """
    if fringe.wave.order != 1 or fringe.cycles < _FEWEST_CYCLES:
        return False
    rival = as_drive.fit.cost + (fringe.x.size - as_drive.x.size) / 2 + _SINE_MARGIN
    return as_drive.evidence < LEAST_EVIDENCE or loss < rival


def _from_signal(
    track: Track, kept: NDArray[np.bool_], source: str, vacuum: Floats | None
) -> Recovery:
    _require_independent(track, monitored=source == "ramp")
    if track.evidence < LEAST_EVIDENCE:
        raise InputError(
            "No dependence on the phase was found: neither the mean nor the variance follows a "
            "scan. No phases were recovered.",
            _INVARIANT,
            *[NAME_THE_MONITOR] * (source == "signal"),
        )
    doubts = (*_against_vacuum(track, vacuum), *_coverage(track))
    theta, error = track.cross_fitted()
    return Recovery(kept, theta, error, track.fit.displaced, track.sweeps, source, doubts)


def _require_independent(track: Track, monitored: bool) -> None:
    z = track.residuals
    correlation = float(z[1:] @ z[:-1] / (z @ z))
    if abs(correlation) > max(_CORRELATED, 4 / np.sqrt(z.size)):
        ask = Remedy("Or, if the scan is irregular, name its monitor", ask=("monitor_column",))
        raise InputError(
            f"Successive values are correlated ({correlation:.2f}) beyond what a scan explains, as "
            "in an oversampled trace. Phases fitted to them would turn noise into squeezing, so "
            "none were recovered.",
            Remedy("Average it into independent values first", {"traces": "continuous"}),
            *[ask] * (not monitored),
        )


def _against_vacuum(track: Track, vacuum: Floats | None) -> tuple[Doubt, ...]:
    """A piezo also steers the oscillator, and its power or balance then follows the scan."""
    moments, order = track.fit.moments, track.wave.order
    own = moments.means / np.sqrt(moments.variances[0]) if order == 1 else moments.variances
    swing = float(np.hypot(*own[1:]) / (1 if order == 1 else own[0]))
    what = "mean" if order == 1 else "variance"
    if vacuum is None:
        if order == 2 and swing < _RIPPLE:
            raise InputError(
                f"The variance swings by only ±{swing:.0%}, as it does when the oscillator's power "
                "follows the piezo. No phases were recovered.",
                Remedy("Give a vacuum record taken with the scan running", ask=("vacuum",)),
                _INVARIANT,
            )
        return ()
    ripple = _swing_of(vacuum, order)
    if ripple and swing < _BEYOND_RIPPLE * ripple:
        raise InputError(
            f"The vacuum record's {what} follows the scan much as the signal's does, so that "
            "comes from the oscillator or the detector, and not from the state. No phases were "
            "recovered.",
            _INVARIANT,
        )
    if ripple:
        return _moving_vacuum(what, ripple)
    if order == 2 and swing < _RIPPLE:
        statement = (
            f"The variance swings by only ±{swing:.0%}, which the oscillator's power can cause by "
            "following the piezo. The vacuum record rules that out only if it is as long as the "
            "signal and was taken with the scan running."
        )
        return (Doubt("shallow-scan", statement, concerns=READING),)
    return ()


def _moving_vacuum(what: str, ripple: float) -> tuple[Doubt, ...]:
    statement = (
        f"The vacuum record's {what} swings by ±{ripple:.1%} of its noise as the scan runs. "
        "The signal's presumably does too, and that is not corrected."
    )
    return (Doubt("scan-moves-vacuum", statement, concerns=READING),) if ripple else ()


def _swing_of(vacuum: Floats, order: int) -> float:
    """The relative amplitude of the vacuum's strongest wave of this order, or 0 if it has none."""
    wave = strongest_wave(vacuum - vacuum.mean(), Sweeps.single(vacuum.size), (order,))
    if wave.power < _STEADY:
        return 0.0
    return float(2 * np.sqrt(order * wave.power / vacuum.size))


def _coverage(track: Track) -> tuple[Doubt, ...]:
    what = "mean" if track.wave.order == 1 else "variance"
    found = f"A sweep takes the {what} through only {track.cycles:.1f} of its cycles"
    wider = Remedy("Scan over at least one and a half turns of the phase")
    if track.cycles < _FEWEST_CYCLES * (1 if track.wave.order == 2 else 0.5):
        raise InputError(
            f"{found}, which a drift would do too. No phases were recovered.", wider, _INVARIANT
        )
    if track.cycles < _ENOUGH_CYCLES:
        statement = (
            f"{found}. The depth of the swing and the reach of the scan are then hard to tell "
            "apart, and the phases may be off by more than their stated error."
        )
        return (Doubt("short-scan", statement, wider, concerns=READING),)
    return ()
