"""Heterodyne pairs, which are draws from the Q function."""

import math

import numpy as np

from homotomo.support.arrays import Complexes, Floats
from homotomo.traces.simulated.light import OFFSET, VACUUM_SD, VOLTS, Light

_PHOTON = Light(photon=True, efficiency=0.7)


def pairs(
    shots: int = 50_000,
    light: Light = _PHOTON,
    *,
    gain_ratio: float = 1.0,
    skew: float = 0.0,
    seed: int = 0,
) -> tuple[Floats, Floats]:
    """(I, Q) in volts for the light and for vacuum, shape (shots, 2) each.

    `gain_ratio` and `skew`, in radians, spoil the Q channel. A photon cannot also be squeezed.
    """
    if light.photon and light.squeezing_db:
        raise ValueError("There is no model of the Q function of a squeezed photon.")
    rng, s = np.random.default_rng(seed), 10 ** (-light.squeezing_db / 10)

    def vacuum() -> Complexes:
        return np.asarray(rng.normal(0, VACUUM_SD, shots) + 1j * rng.normal(0, VACUUM_SD, shots))

    def recorded(z: Complexes) -> Floats:
        q = gain_ratio * (z.imag * math.cos(skew) + z.real * math.sin(skew))
        return np.asarray(VOLTS * np.column_stack([z.real, q]) + [OFFSET, -OFFSET / 3])

    z = vacuum()
    if light.photon:
        z *= np.sqrt(rng.gamma(2, size=shots)) / np.abs(z)
    z.real *= math.sqrt((1 + s) / 2)
    z.imag *= math.sqrt((1 + 1 / s) / 2)
    z += light.alpha
    seen = math.sqrt(light.efficiency) * z + math.sqrt(1 - light.efficiency) * vacuum()
    return recorded(seen), recorded(vacuum())
