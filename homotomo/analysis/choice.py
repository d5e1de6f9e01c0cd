"""Choosing L, N, M and k_c from the data, by minimising an estimate of the L2 error."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.analysis.distances import term_norms
from homotomo.arrays import Floats, frozen
from homotomo.data.summary import Summary
from homotomo.methods.backprojection import highest_kc
from homotomo.methods.estimate import default_extent
from homotomo.methods.fourier import transforms
from homotomo.methods.moments import multiplicity
from homotomo.methods.series import MAX_L, MAX_M, MAX_N, Series

# The estimated error is itself noisy, and its lucky dips at high orders cost far more than the
# modest caution that avoids them. Each figure is a multiple of that noise.
_ORDER_CAUTION = 14
_CUTOFF_CAUTION = 3
_K_STEP = 0.05


@dataclass(frozen=True)
class OrderTable:
    """Cumulative sums over the terms of the series on one disk, each indexed [N, M].

    Attributes:
        signal: unbiased estimate of the squared norm of the true W's terms.
        noise: the squared norm that statistical errors add.
        risk: the squared L2 error up to a constant, plus a margin for its own uncertainty.
    """

    signal: Floats
    noise: Floats
    risk: Floats

    def best(self, N: int | None = None, M: int | None = None) -> tuple[int, int]:
        """The recommended (N, M). An order that is given is kept."""
        top_n, top_m = self.risk.shape[0] - 1, self.risk.shape[1] - 1
        if N is None:
            N = int(np.argmin(self.risk.min(axis=1) if M is None else self.risk[:, min(M, top_m)]))
        if M is None:
            least = int(np.argmin(self.risk[min(N, top_n)]))
            # The terms left out at the least L2 error still add up at the origin to several σ_W.
            # A few more remove that bias, and cost about a tenth in L2 error.
            M = min(least + max(1, round(0.2 * least + 0.15 * min(N, least))), top_m)
        return N, M


def order_table(summary: Summary, L: float, N: int, M: int) -> OrderTable:
    """The table up to (N, M). Orders that the phases do not support are never recommended."""

    def compute() -> OrderTable:
        series, norms = Series(summary, L, N, M), term_norms(L, N, M)
        noise = series.coefficient_sigma**2 * norms
        signal = _cumulative(np.abs(series.coefficients) ** 2 * norms - noise)
        margin = _ORDER_CAUTION * np.sqrt(_cumulative(noise**2 / multiplicity(N)[:, None]))
        risk = _cumulative(noise) - signal + margin
        risk[summary.phases.max_order + 1 :] = np.inf
        return OrderTable(frozen(signal), frozen(_cumulative(noise)), frozen(risk))

    return summary.cache.get(("orders", L, N, M), compute)


def choose_radius(summary: Summary) -> float:
    """L a little beyond the data's tails. The error estimate must not choose it: a disk that cuts
    the state has large, meaningless coefficients, which would pass for signal."""
    return min(math.ceil(2 * summary.reach + 1.5) / 2, MAX_L)


def natural_table(summary: Summary, L: float) -> OrderTable:
    """The table over all the orders that a state as wide as the data can need."""
    M = min(math.ceil(L * _finest(summary) / 2), MAX_M)
    table = order_table(summary, L, min(32, summary.phases.max_order), M)
    if table.best()[0] > 24:
        table = order_table(summary, L, min(MAX_N, summary.phases.max_order), M)
    return table


def choose_series(
    summary: Summary, L: float | None = None, N: int | None = None, M: int | None = None
) -> tuple[float, int, int]:
    """(L, N, M), with each that is None chosen from the data."""
    natural = choose_radius(summary)
    L = natural if L is None else L
    if N is not None and M is not None:
        return L, N, M
    # On a disk that cuts the state, keep the resolution that suits a whole one.
    whole = L if summary.reach <= L else natural
    given = None if M is None else round(M * whole / L)
    N, chosen = natural_table(summary, whole).best(N, given)
    return L, N, min(round(chosen * L / whole), MAX_M) if M is None else M


def error_map(series: Series) -> Floats:
    """The estimated d_L2 of every truncation within that of `series`, indexed [N, M]."""
    table = order_table(series.summary, series.L, series.N, series.M)
    _, best_n, best_m = choose_series(series.summary, series.L)
    # Terms well beyond the recommended orders are taken for noise alone. Those that the phases do
    # not support are ghosts of lower terms, so whatever they hold is error.
    top_n = min(best_n + 2, series.summary.phases.max_order, series.N)
    signal = table.signal[: top_n + 1, : best_m + 1]
    n, m = np.ix_(np.arange(series.N + 1), np.arange(series.M + 1))
    left_out = signal[-1, -1] - signal[np.minimum(n, top_n), np.minimum(m, best_m)]
    ghosts = table.signal - table.signal[np.minimum(n, series.summary.phases.max_order), m]
    return np.asarray(np.sqrt(table.noise + np.maximum(left_out, 0) + np.maximum(ghosts, 0)))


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


def _cutoff_curve(summary: Summary) -> CutoffCurve:
    phases = summary.phases
    highest = min(max(_finest(summary), 16), highest_kc(default_extent(summary)))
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
    # while all up to the edge of the map (1.12 extents away on average) add noise.
    held = multiplicity(N)[:, None] * (np.arange(N + 1)[:, None] <= 0.8 * summary.reach * k + 2)
    noisy = 1 if phases.kind == "invariant" else 2.24 * default_extent(summary) * k
    signal = np.cumsum(ring * np.sum(held * (power - variance), axis=0))
    noise = np.cumsum(ring * noisy * variance)
    margin = (
        _CUTOFF_CAUTION * variance * np.sqrt(np.cumsum(ring**2 * held.sum(axis=0)) * 4 / _K_STEP)
    )

    least = int(np.argmin(noise - signal + margin))
    best = min(round(1.17 * least) + 2, k.size - 1)  # as for M: less bias at the origin
    left_out = signal[min(round(1.2 * best), k.size - 1)] - signal
    left_out[round(1.2 * best) :] = 0
    error = np.sqrt(noise + np.maximum(left_out, 0))
    return CutoffCurve(frozen(kc), frozen(error), max(round(float(kc[best]), 1), 0.5))


def _finest(summary: Summary) -> float:
    """A wave number above any in W: fringes between parts a distance d apart have k = d."""
    return max(2 * summary.reach + 4, 12)


def _cumulative(terms: Floats) -> Floats:
    return terms.cumsum(axis=0).cumsum(axis=1)
