"""Segments of continuous light around a herald, as a detector of finite bandwidth gives them.

The defaults resemble 500 MS/s, a cavity half-width of 10 MHz and a 30 MHz detector.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import fft, linalg, signal

from homotomo.support.arrays import Floats
from homotomo.traces.simulated.light import (
    OFFSET,
    VACUUM_SD,
    VOLTS,
    after_loss,
    electronic_sd,
    photon,
)

_LEAD = 312  # samples of earlier light, which the detector still remembers


@dataclass(frozen=True, eq=False)
class Heralded:
    """Records in volts, shape (segments, points), with each segment's phase and the truth.

    Attributes:
        response: what the mode's quadrature adds to a segment.
        noise: the exact covariance of the vacuum's segments.
        electronic: the variance of the dark record's points.
    """

    traces: Floats
    theta: Floats
    vacuum: Floats
    dark: Floats
    response: Floats
    noise: Floats
    electronic: float

    def match(self, weights: Floats) -> float:
        """The squared correlation, in vacuum, with the best weights for an unsqueezed mode."""
        best = linalg.solve(self.noise, self.response, assume_a="pos")
        overlap = weights @ self.response
        return float(overlap**2 / ((weights @ self.noise @ weights) * (best @ self.response)))


def heralded(
    segments: int = 5000,
    points: int = 200,
    state: Literal["photon", "vacuum", "coherent", "subtracted"] = "photon",
    *,
    efficiency: float = 0.7,
    decay: float = 8.0,
    pump: float = 0.3,
    alpha: complex = 1.5,
    theta: Floats | None = None,
    bandwidth: float = 0.06,
    ac_corner: float = 0.001,
    clearance_db: float = 15.0,
    seed: int = 0,
) -> Heralded:
    """A state in the mode exp(−|t|/decay), at 12 phases in turn unless `theta` is given.

    "subtracted" is a photon taken from a parametric oscillator at `pump` times its threshold
    amplitude, with the squeezed light around it. The corners are in cycles per sample. The
    herald adds the same ringing to every record.
    """
    rng, size = np.random.default_rng(seed), points + _LEAD
    t = np.arange(size) - _LEAD - 0.45 * points - 0.3
    impulse = signal.lfilter(*signal.butter(2, bandwidth, fs=1), signal.unit_impulse(size))
    impulse = signal.lfilter(*signal.butter(1, ac_corner, "high", fs=1), impulse)
    detector = VOLTS * linalg.toeplitz(impulse, np.zeros(size))[_LEAD:]
    theta = np.pi * (np.arange(segments) % 12) / 12 if theta is None else theta

    field = rng.normal(0, VACUUM_SD, (segments, size))
    mode = np.exp(-np.abs(t) / decay)
    mode /= np.linalg.norm(mode)
    if state == "photon":
        field += np.outer(photon(rng, segments) - field @ mode, mode)
    elif state == "coherent":
        field += np.outer(np.sqrt(2) * np.real(alpha * np.exp(-1j * theta)), mode)
    elif state == "subtracted":
        field, mode = _subtracted(field, theta, t[0], decay, pump, rng)

    late, hiss = np.maximum(t[_LEAD:] - 20, 0), VOLTS * electronic_sd(clearance_db)
    ringing = VOLTS * VACUUM_SD * np.linalg.norm(impulse) * np.exp(-late / 15) * np.sin(late / 2)

    def recorded(light: Floats) -> Floats:
        return np.asarray(light + ringing + OFFSET + rng.normal(0, hiss, light.shape))

    return Heralded(
        recorded(after_loss(field, efficiency, rng) @ detector.T),
        theta,
        recorded(rng.normal(0, VACUUM_SD, (segments, size)) @ detector.T),
        recorded(np.zeros((segments, points))),
        detector @ mode,
        detector @ detector.T / 2 + hiss**2 * np.eye(points),
        hiss**2,
    )


def _subtracted(
    vacuum: Floats, theta: Floats, start: float, decay: float, pump: float, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The field, and the mode of the photon that the squeezer then acts on."""
    size = vacuum.shape[1]
    omega = 2 * np.pi * fft.rfftfreq(size)
    detuning = (omega * decay) ** 2
    squeeze = np.sqrt(((1 - pump) ** 2 + detuning) / ((1 + pump) ** 2 + detuning))
    mode = fft.irfft((1 / squeeze - squeeze) * np.exp(1j * omega * start), size)
    mode /= np.linalg.norm(mode)
    gain = np.outer(np.cos(theta), squeeze) + 1j * np.outer(np.sin(theta), 1 / squeeze)
    # Seen at one phase, the photon is a mixture of two real modes.
    turn = gain / np.abs(gain)
    first, second = (fft.irfft(fft.rfft(mode) * part, size) for part in (turn.real, turn.imag))
    shares = np.sum(first**2, axis=1) / np.sum(first**2 + second**2, axis=1)
    seen = np.where((rng.random(theta.size) < shares)[:, None], first, second)
    seen /= np.linalg.norm(seen, axis=1, keepdims=True)
    field = vacuum + (photon(rng, theta.size) - np.sum(vacuum * seen, axis=1))[:, None] * seen
    return fft.irfft(fft.rfft(field) * np.abs(gain), size), mode
