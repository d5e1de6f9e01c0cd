"""Quadratures under a piezo scan whose phase was not recorded, and the same oversampled."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from homotomo.support.arrays import Floats
from homotomo.traces.simulated.light import OFFSET, VOLTS, Light, electronic_sd

_SQUEEZED = Light(squeezing_db=6.0, efficiency=0.8)
_NONLINEARITY = 0.2  # the speed runs from 1 − this to 1 + this across the voltage range
_HYSTERESIS = 0.05  # the gap between the directions at mid-range, as a share of the range


@dataclass(frozen=True, eq=False)
class Scanned:
    """Calibrated x, two monitors (the drive and a bright beam's fringe), and the true phases."""

    x: Floats
    ramp: Floats
    fringe: Floats
    theta: Floats

    def phase_error(self, theta: Floats, period: float) -> float:
        """The rms error of phases known up to `period`, after the best rotation and mirror."""
        turns = [np.exp(2j * np.pi * (theta - sign * self.theta) / period) for sign in (1, -1)]
        spread = min(np.mean(np.angle(each * each.mean().conj()) ** 2) for each in turns)
        return float(np.sqrt(spread) * period / (2 * np.pi))


def scanned(
    samples: int = 100_000,
    light: Light = _SQUEEZED,
    *,
    sweeps: int = 1,
    triangle: bool = False,
    turns: float = 2.3,
    drift: float = 0.3,
    power_ripple: float = 0.0,
    seed: int = 0,
) -> Scanned:
    """Sweeps of `turns` × 2π each. Several start at a random point of the first.

    The phase also takes a random walk of `drift` radians rms over the record, and the oscillator's
    power swings by `power_ripple` with the voltage.
    """
    rng = np.random.default_rng(seed)
    time = np.arange(samples) / samples * sweeps + (rng.uniform(0.3, 0.7) if sweeps > 1 else 0)
    falling = triangle & (np.floor(time) % 2 == 1)
    u = np.where(falling, 1 - time % 1, time % 1)
    travel = u - (_NONLINEARITY + np.where(falling, -2, 2) * _HYSTERESIS) * u * (1 - u)
    theta = 2 * np.pi * (turns * travel + rng.random())
    theta += np.cumsum(rng.normal(0, drift / np.sqrt(samples), samples))
    x = light.quadratures(theta, rng) * np.sqrt(1 + power_ripple * np.cos(4 * np.pi * u))
    fringe = 0.3 + np.cos(theta + 0.7) + rng.normal(0, 0.05, samples)
    return Scanned(x, u + rng.normal(0, 0.01, samples), fringe, theta)


def oversampled(
    x: Floats, bandwidth: float = 0.02, clearance_db: float = 15.0, seed: int = 0
) -> Floats:
    """Broadband light in volts, through a second-order low-pass at `bandwidth` cycles a sample."""
    hiss = np.random.default_rng([seed, 1]).normal(0, electronic_sd(clearance_db), x.size)
    return np.asarray(
        VOLTS * (signal.lfilter(*signal.butter(2, bandwidth, fs=1), x) + hiss) + OFFSET
    )
