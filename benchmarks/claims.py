"""Prints the measured figures of docs/paper.md: `python -m benchmarks.claims`."""

import warnings
from collections.abc import Iterable, Sequence
from typing import Any, SupportsFloat

import numpy as np

import homotomo as ht
from benchmarks.report import medians
from homotomo.analysis.convergence import against_radial_order, stopping_order
from homotomo.analysis.distances import exact_coefficients, squared_norm
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.moments import term_norms
from homotomo.states import (
    Cat,
    Fock,
    PhotonMixture,
    PhotonSubtracted,
    State,
    Superposition,
    Thermal,
    Vacuum,
)
from homotomo.support.arrays import Floats

MIXTURE, THERMAL, CAT, STAND_IN = PhotonMixture(), Thermal(), Cat(), PhotonSubtracted()
L = 6


def series(N: int, M: int, L: float = L) -> dict[str, object]:
    return {"method": "series", "L": L, "N": N, "M": M}


def backprojection(kc: float) -> dict[str, object]:
    return {"method": "backprojection", "kc": kc}


def show(what: str, values: Iterable[SupportsFloat]) -> None:
    print(f"{what}: {', '.join(f'{float(value):.3g}' for value in values)}", flush=True)


def mean_distances(what: str, state: State, J: int, methods: Sequence[Any]) -> None:
    found = ht.studies.distances(state, [J], methods, K=20, seed=0)
    show(f"{what}, J = {J:,}; d_L2", found.l2[:, 0])
    show("  relative standard errors", (found.l2_error / found.l2)[:, 0])
    show("  d_F / d_L2", (found.frobenius / found.l2)[:, 0])


def noiseless(state: State, L: float, N: int, M: int) -> Floats:
    """d_L2 of the exact W cut off at each [N, M]."""
    kept = np.abs(exact_coefficients(state, L, N, M)) ** 2 * term_norms(L, N, M)
    left = squared_norm(state) - kept.cumsum(axis=0).cumsum(axis=1)
    return np.asarray(np.sqrt(np.maximum(left, 0)))


def distances() -> None:
    for state, M, kc in ((THERMAL, 30, 8), (MIXTURE, 30, 8), (CAT, 46, 11)):
        methods = [series(8, M), backprojection(kc), "series", "backprojection"]
        for J in (5000, 80_000):
            mean_distances(f"{state!r}: both as in the paper, both automatic", state, J, methods)
    methods = [backprojection(8), *(series(N, 23) for N in (0, 8, 48))]
    mean_distances("Mixture: kc = 8, and M = 23 at N = 0, 8, 48", MIXTURE, 80_000, methods)
    methods = [*(series(8, M) for M in (20, 30, 40)), *map(backprojection, (7, 9, 11))]
    mean_distances("Stand-in: M = 20, 30, 40 and kc = 7, 9, 11", STAND_IN, 100_000, methods)
    methods = [series(8, 46), backprojection(11), "maxlik"]
    mean_distances("Cat: series, back-projection, likelihood", CAT, 40_000, methods)


def truncation() -> None:
    def order_needed(state: State, L: float) -> int:
        return int(np.argmax(noiseless(state, L, 0, 60)[0] < 0.001))

    show("M for the vacuum at L = 4, 6, 12", (order_needed(Vacuum(), L) for L in (4, 6, 12)))
    show("M for 1, 3, 5 photons", (order_needed(Fock(n), L) for n in (1, 3, 5)))
    within = noiseless(STAND_IN, L, 24, 60) < 0.01
    show("N and M for the stand-in", (within[:, -1].argmax(), within[-1].argmax()))
    show("The cat's floor at N = 4, 6, 8, 10, 20", noiseless(CAT, L, 20, 46)[[4, 6, 8, 10, 20], -1])
    show("  at L = 8, N = 8, M = 70", noiseless(CAT, 8, 8, 70)[8, -1:])


def errors() -> None:
    summary = MIXTURE.sample(100_000, 0).summary
    three = Series(summary, L, 8, 30), BackProjection(summary, 8), Series(summary, L, 40, 30)
    for r in (4, 1):
        show(f"σ_W at r = {r}: N = 8, kc = 8, N = 40", (each.sigma(r, 0) for each in three))
    show("σ_W at kc = 5, 7, 9, 11", (BackProjection(summary, k).sigma(0, 0) for k in (5, 7, 9, 11)))
    show("  M = 14, 20, 26, 32", (Series(summary, L, 0, M).sigma(0, 0) for M in (14, 20, 26, 32)))
    for state in (THERMAL, STAND_IN):
        stops, misses = [], []
        for seed in range(100):
            origin = Series(state.sample(100_000, seed).summary, L, 0, 0)
            trace = against_radial_order(origin, 0, 0, 50)
            M = stopping_order(trace)
            assert M is not None
            stops.append(M)
            misses.append((trace.values[M] - state.wigner(0, 0)) / trace.sigma[M])
        show(
            f"{state!r}: stops from, to, and bias in σ_W", (min(stops), max(stops), np.mean(misses))
        )


def error_bars() -> None:
    J, methods = 3000, [series(4, 15, 5), backprojection(5)]
    state, points = Superposition(0.6, phase=0.9), [(0, 0), (1, 0.5), (-0.7, 1.2), (1.5, -2)]
    sweep = np.pi * np.sin(np.arange(J) * 0.01)
    for name, phases in (("random", None), ("12 fixed", 12), ("sinusoidal", sweep)):
        found = ht.studies.monte_carlo(
            state, J, methods, points=points, phases=phases, K=2000, seed=0
        )
        ratios = found.direct / found.scatter
        show(f"σ_W / scatter from, to, with {name} phases", (ratios.min(), ratios.max()))


def positivity_and_speed() -> None:
    for state, J, M, kc in ((MIXTURE, 80_000, 30, 8), (CAT, 40_000, 46, 11)):
        summary = state.sample(J, 0).summary
        both = Series(summary, L, 8, M), BackProjection(summary, kc)
        weights = (np.linalg.eigvalsh(each.density_matrix(30)) for each in both)
        show(f"{state!r}: sum of negative eigenvalues", (w[w < 0].sum() for w in weights))
    data = MIXTURE.sample(320_000, 0)
    ours, theirs = medians(
        lambda _: Series(ht.Quadratures(data.x, data.theta).summary, L, 8, 30).on_grid(L),
        lambda _: BackProjection(ht.Quadratures(data.x, data.theta).summary, 8).on_grid(L),
    )
    show("Time from samples to a map, series over back-projection", [ours / theirs])


if __name__ == "__main__":
    warnings.simplefilter("ignore", ht.ResultWarning)
    for section in (truncation, positivity_and_speed, errors, error_bars, distances):
        section()
