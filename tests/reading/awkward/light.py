"""Random states, as functions that draw a quadrature for each phase."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from homotomo import states


@dataclass(frozen=True)
class Light:
    name: str
    draw: Callable
    invariant: bool = False


def vacuum(rng, shape):
    return rng.normal(0, 0.5**0.5, shape)


def gaussian(rng, db=3.0103, angle=0.0, alpha=0.0, efficiency=1.0):
    """Squeezed by `db` along `angle`, with a mean of Re(`alpha` exp(-iθ))."""

    def draw(theta):
        along = np.cos(theta - angle) ** 2
        variance = along * 10 ** (-db / 10) + (1 - along) * 10 ** (db / 10)
        width = np.sqrt(efficiency * variance + 1 - efficiency)
        return np.real(alpha * np.exp(-1j * theta)) + width * vacuum(rng, np.shape(theta))

    return Light(f"{db:.1f} dB displaced by {abs(alpha):.1f}", draw)


def photon(rng, weight=0.8):
    """One photon in vacuum, for which W(0,0) = (1 − 2 `weight`)/π."""

    def draw(theta):
        shape = np.shape(theta)
        one = rng.choice([-1, 1], shape) * np.sqrt(rng.gamma(1.5, size=shape))
        return np.where(rng.random(shape) < weight, one, vacuum(rng, shape))

    return Light("photon", draw, invariant=True)


def _turned(rng, state):
    angle, seed = rng.uniform(0, 2 * np.pi), int(rng.integers(1 << 30))

    def draw(theta):
        drawn = state.sample(np.size(theta), seed, np.ravel(theta) - angle)
        return np.reshape(drawn.x, np.shape(theta))

    return Light(type(state).__name__, draw)


def any_light(rng, invariant=0.15):
    """A state at a random angle, which is phase-invariant with this probability."""
    if rng.random() < invariant:
        return photon(rng, rng.uniform(0.3, 0.9))
    kind, angle = rng.integers(8), rng.uniform(0, np.pi)
    if kind < 2:
        return _turned(rng, (states.Cat, states.Superposition)[kind]())
    db = rng.uniform(1.5, 10) * (kind > 2)
    alpha = rng.uniform(0.4, 3) * np.exp(2j * np.pi * rng.random()) * (kind < 5)
    return gaussian(rng, db, angle, alpha, rng.uniform(0.6, 1))
