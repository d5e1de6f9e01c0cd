"""Choosing k_c from the data, by minimising an estimate of the L2 error."""

from dataclasses import dataclass

import numpy as np

from homotomo.data.summary import Summary
from homotomo.maths.special import multiplicity
from homotomo.methods.backprojection.estimate import BackProjection, highest_kc
from homotomo.methods.backprojection.fourier import transforms
from homotomo.methods.estimate import default_extent, finest_wave_number
from homotomo.support.arrays import Floats, frozen

# The estimated error is itself noisy, and its lucky dips at high k_c cost far more than the modest
# caution that avoids them. This is a multiple of that noise.
_CUTOFF_CAUTION = 3
_K_STEP = 0.05  # half the step of the slider
_SLIDER_END = 16  # the curve reaches at least this k_c, so that it can be read beside the slider
_STATE_RADIUS = 0.8  # of the samples' reach: beyond it, W is too faint to hold signal
_MEAN_EDGE = 1.12  # the mean distance to the edge of a square, over half its side
_EXTRA = 1.17  # as for the series' M: a k_c above the least L2 error has less bias at the origin
_NOISE_ALONE = 1.2  # waves beyond this multiple of the best k_c are taken for noise


@dataclass(frozen=True)
class CutoffCurve:
    """The estimated d_L2 of back-projection over the default map, against k_c.

    It leaves out the streaks of fixed phases. They lie outside the state, and would otherwise
    drive k_c so low as to blur the state itself.
    """

    kc: Floats
    error: Floats
    best: float


def cutoff_curve(summary: Summary) -> CutoffCurve:
    """The same estimate as for the series, made ring by ring in Fourier space."""
    return summary.cache.get("cutoffs", lambda: _cutoff_curve(summary))


def fit_backprojection(summary: Summary, kc: float | None = None) -> BackProjection:
    """Back-projection, with `kc` chosen from the data if it is None."""
    return BackProjection(summary, cutoff_curve(summary).best if kc is None else kc)


def _cutoff_curve(summary: Summary) -> CutoffCurve:
    phases = summary.phases
    highest = min(
        max(finest_wave_number(summary), _SLIDER_END), highest_kc(default_extent(summary))
    )
    kc = _K_STEP * np.arange(1, round(highest / _K_STEP) + 1, dtype=np.float64)
    k = kc - _K_STEP / 2
    N = min(phases.max_order, 128)
    waves, rows = phases.waves(N) * phases.weights, transforms(summary, k)
    power = np.empty((N + 1, k.size))
    power[0::2], power[1::2] = np.abs(waves[0::2] @ rows.real), np.abs(waves[1::2] @ rows.imag)
    power **= 2

    variance = np.sum(phases.shares**2 / phases.sizes) / 2  # of one harmonic
    ring = k * _K_STEP / (2 * np.pi)
    # Harmonic n of wave number k lies beyond the radius n/k. So only a few can hold the state,
    # while all up to the edge of the map add noise.
    held = multiplicity(N)[:, None] * (
        np.arange(N + 1)[:, None] <= _STATE_RADIUS * summary.reach * k + 2
    )
    noisy = 1 if phases.kind == "invariant" else 2 * _MEAN_EDGE * default_extent(summary) * k
    signal = np.cumsum(ring * np.sum(held * (power - variance), axis=0))
    noise = np.cumsum(ring * noisy * variance)
    margin = (
        _CUTOFF_CAUTION * variance * np.sqrt(np.cumsum(ring**2 * held.sum(axis=0)) * 4 / _K_STEP)
    )

    least = int(np.argmin(noise - signal + margin))
    best = min(round(_EXTRA * least) + 2, k.size - 1)
    left_out = signal[min(round(_NOISE_ALONE * best), k.size - 1)] - signal
    left_out[round(_NOISE_ALONE * best) :] = 0
    error = np.sqrt(noise + np.maximum(left_out, 0))
    return CutoffCurve(frozen(kc), frozen(error), max(round(float(kc[best]), 1), 0.5))
