"""A pulse train in one long record. The defaults resemble 76.3 MHz at 1 GS/s."""

from dataclasses import dataclass

import numpy as np

from homotomo.support.arrays import Floats
from homotomo.traces.simulated.light import OFFSET, VACUUM_SD, VOLTS, Light, electronic_sd

_PHOTON = Light(photon=True, efficiency=0.7)
_TAIL_TIME = 10.0  # samples
_DRIFTS = (0.05e-3, 0.21e-3, 1e-3)  # of the baseline, in cycles a pulse


@dataclass(frozen=True, eq=False)
class Pulsed:
    """Records in volts, and the true quadrature and time of each pulse of signal and vacuum."""

    trace: Floats
    vacuum: Floats
    dark: Floats
    x: Floats
    times: Floats
    vacuum_x: Floats


def pulsed(
    pulses: int = 50_000,
    light: Light = _PHOTON,
    *,
    period: float = 13.1062,
    theta: Floats | None = None,
    width: float = 1.3,
    tail: float = 0.1,
    clearance_db: float = 15.0,
    imbalance: float = 2.0,
    wander: float = 0.0,
    seed: int = 0,
) -> Pulsed:
    """Pulses through a Gaussian response of standard deviation `width`, on a drifting baseline.

    The response's `tail` causes crosstalk, `imbalance` is the mean height in units of x, and the
    timing slowly swings by `wander` periods.
    """
    rng, size = np.random.default_rng(seed), int(pulses * period)
    reach, numbers = (
        np.arange(-int(5 * width) - 1, int(8 * _TAIL_TIME + 5 * width)),
        np.arange(pulses),
    )

    def response(t: Floats) -> Floats:
        slow = np.exp(-np.maximum(t, 0) / _TAIL_TIME) * (1 + np.tanh(t / width)) / 2
        return np.asarray(np.exp(-0.5 * (t / width) ** 2) + tail * slow)

    hiss = electronic_sd(clearance_db) * np.linalg.norm(response(reach.astype(np.float64)))

    def recorded(heights: Floats) -> tuple[Floats, Floats]:
        times = period * (
            numbers + rng.uniform(0.35, 0.5) + wander * np.sin(3 * np.pi * numbers / pulses)
        )
        volts = rng.normal(0, hiss, size)
        for step in reach:
            at = np.floor(times).astype(np.intp) + step
            inside = (at >= 0) & (at < size)
            volts[at[inside]] += (heights * response(at - times))[inside]
        for rate in _DRIFTS:
            turns = rate * np.arange(size) / period + rng.random()
            volts += np.sqrt(2 / len(_DRIFTS)) * np.sin(2 * np.pi * turns)
        return VOLTS * volts + OFFSET, times

    x = light.quadratures(np.zeros(pulses) if theta is None else theta, rng)
    empty = rng.normal(0, VACUUM_SD, pulses)
    trace, times = recorded(x + imbalance)
    return Pulsed(trace, recorded(empty + imbalance)[0], recorded(0 * x)[0], x, times, empty)
