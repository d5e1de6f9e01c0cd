"""Gaussian phase noise as a sum over a few turns of a state, for states in closed form."""

import math

import numpy as np

from homotomo.support.arrays import Floats

# Beyond this many standard deviations a Gaussian, and so its transform, is below 10⁻¹⁰.
_TAIL = 6.8
# Less noise than this changes no value by more than rounding does.
_NEGLIGIBLE_NOISE = 1e-12


def turns(noise: float, highest_harmonic: float) -> tuple[Floats, Floats]:
    """Angles, and weights that average a function of phase over rms `noise`.

    Equal steps of 2π/K confuse harmonic d only with d − K. The noise damps that one away if K
    exceeds the function's `highest_harmonic` by `_TAIL`/`noise`, so the sum is exact.
    """
    if noise < _NEGLIGIBLE_NOISE or highest_harmonic == 0:
        return np.zeros(1), np.ones(1)
    K = math.ceil(highest_harmonic + _TAIL / noise)
    step = 2 * math.pi / K
    furthest = math.ceil(_TAIL * noise / step)
    places = np.arange(-furthest, furthest + 1)
    weights = np.exp(-0.5 * (places * step / noise) ** 2)
    if places.size > K:
        places, weights = np.arange(K), np.bincount(places % K, weights)
    return np.asarray(places * step, np.float64), weights / weights.sum()
