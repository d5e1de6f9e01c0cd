"""Choosing L, N and M from the data, by minimising an estimate of the L2 error."""

import math
from dataclasses import dataclass

import numpy as np

from homotomo.data.summary import Summary
from homotomo.maths.special import multiplicity
from homotomo.methods.estimate import finest_wave_number
from homotomo.methods.series.estimate import MAX_L, MAX_M, MAX_N, MIN_L, Series
from homotomo.methods.series.moments import term_norms
from homotomo.support.arrays import Floats, frozen
from homotomo.support.validation import real_number, whole_number

# The estimated error is itself noisy, and its lucky dips at high orders cost far more than the
# modest caution that avoids them. This is a multiple of that noise.
_ORDER_CAUTION = 14
# The terms left out at the least L2 error still add up at the origin to several σ_W. Raising M by
# these shares of M and of N removes that bias, and costs about a tenth in L2 error.
_EXTRA_OF_M, _EXTRA_OF_N = 0.2, 0.15
# Most states need few harmonics, so the table stops at the first N unless the best is near its end.
_USUAL_N, _NEAR_USUAL_N = 32, 24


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
            extra = round(_EXTRA_OF_M * least + _EXTRA_OF_N * min(N, least))
            M = min(least + max(1, extra), top_m)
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
    M = min(math.ceil(L * finest_wave_number(summary) / 2), MAX_M)
    table = order_table(summary, L, min(_USUAL_N, summary.phases.max_order), M)
    if table.best()[0] > _NEAR_USUAL_N:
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


def fit_series(
    summary: Summary,
    L: float | None = None,
    N: int | None = None,
    M: int | None = None,
    shrink: bool = False,
) -> Series:
    """The series, with each order that is None chosen from the data."""
    orders = choose_series(
        summary,
        None if L is None else real_number("L", L, MIN_L, MAX_L),
        None if N is None else whole_number("N", N, 0, MAX_N),
        None if M is None else whole_number("M", M, 0, MAX_M),
    )
    return Series(summary, *orders, shrink)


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


def _cumulative(terms: Floats) -> Floats:
    return terms.cumsum(axis=0).cumsum(axis=1)
