"""Automatic settings against the best fixed ones in hindsight, as mean d_L2 over 20 data sets."""

from collections.abc import Iterator, Sequence

import numpy as np

from benchmarks.report import Row
from homotomo.analysis.distances import l2_distance, series_distances
from homotomo.data.summary import Summary
from homotomo.methods.backprojection.cutoff import cutoff_curve
from homotomo.methods.backprojection.estimate import BackProjection
from homotomo.methods.estimate import Estimate
from homotomo.methods.series.estimate import Series
from homotomo.methods.series.orders import choose_series
from homotomo.states import NAMED, State

SETS = 20


def rows() -> Iterator[Row]:
    for rows_of in (_series, _backprojection):
        for name, kind in NAMED.items():
            for J in (5000, 80_000):
                sets = [kind().sample(J, 1000 + seed).summary for seed in range(SETS)]
                yield rows_of(f"{name}, {J:,}", kind(), sets)


def _series(name: str, state: State, sets: list[Summary]) -> Row:
    chosen = [Series(summary, *choose_series(summary)) for summary in sets]
    ours = np.mean([series_distances(series, state)[-1, -1] for series in chosen])
    shrunk = np.mean(
        [series_distances(Series(s.summary, s.L, s.N, s.M, True), state)[-1, -1] for s in chosen]
    )
    at_six = np.mean([series_distances(Series(s, 6, 24, 60), state) for s in sets], axis=0)
    at_own = np.mean(
        [series_distances(Series(s.summary, s.L, 24, 60), state) for s in chosen], axis=0
    )
    paper = at_six[8, 46 if name.startswith("cat") else 30]
    accuracy = (
        f"paper's {paper / ours:.1f}× worse; shrunk {shrunk / ours:.2f}×; {_origin(chosen, state)}"
    )
    return Row(
        f"Series: {name}",
        f"{ours:.4f}",
        ours / min(at_six.min(), at_own.min()),
        1.5,
        "best",
        accuracy,
    )


def _backprojection(name: str, state: State, sets: list[Summary]) -> Row:
    chosen = [BackProjection(summary, cutoff_curve(summary).best) for summary in sets]
    ours = np.mean([l2_distance(estimate, state) for estimate in chosen])
    tried = np.mean([estimate.kc for estimate in chosen]) * np.arange(0.66, 1.01, 0.04)
    best = min(np.mean([l2_distance(BackProjection(s, kc), state) for s in sets]) for kc in tried)
    return Row(
        f"Back-projection: {name}", f"{ours:.4f}", ours / best, 1.5, "best", _origin(chosen, state)
    )


def _origin(estimates: Sequence[Estimate], state: State) -> str:
    scores = [(each.wigner(0, 0) - state.wigner(0, 0)) / each.sigma(0, 0) for each in estimates]
    return f"W(0,0) off by {np.sqrt(np.mean(np.square(scores))):.1f} σ_W"
