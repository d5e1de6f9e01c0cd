"""Exact quadratures of the few states that the simulated records carry."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.support.arrays import Floats

VACUUM_SD = math.sqrt(0.5)
VOLTS, OFFSET = 0.02, 0.003  # the simulated detector's gain and zero


@dataclass(frozen=True)
class Light:
    """Vacuum or one photon, squeezed in q, displaced by `alpha`, and seen with an `efficiency`."""

    photon: bool = False
    squeezing_db: float = 0.0
    alpha: complex = 0.0
    efficiency: float = 1.0

    def quadratures(self, theta: Floats, rng: np.random.Generator) -> Floats:
        """One sample at each phase."""
        s = 10 ** (-self.squeezing_db / 10)
        x = photon(rng, theta.size) if self.photon else rng.normal(0, VACUUM_SD, theta.size)
        x *= np.sqrt(s * np.cos(theta) ** 2 + np.sin(theta) ** 2 / s)
        x += math.sqrt(2) * np.real(self.alpha * np.exp(-1j * theta))
        return after_loss(x, self.efficiency, rng)


def photon(rng: np.random.Generator, count: int) -> Floats:
    """Quadratures of one photon, whose squares are gamma distributed."""
    return np.asarray(np.sqrt(rng.gamma(1.5, size=count)) * rng.choice([-1.0, 1.0], count))


def after_loss(x: Floats, efficiency: float, rng: np.random.Generator) -> Floats:
    """Quadratures mixed with vacuum on a beam splitter."""
    return math.sqrt(efficiency) * x + math.sqrt(1 - efficiency) * rng.normal(0, VACUUM_SD, x.shape)


def electronic_sd(clearance_db: float) -> float:
    """The electronic noise that lies this far below the vacuum's."""
    return float(VACUUM_SD * 10 ** (-clearance_db / 20))
