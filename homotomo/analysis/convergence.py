"""How W at one point settles as M, k_c or J grows."""

from dataclasses import dataclass, replace

import numpy as np

from homotomo.data.phases import Phases
from homotomo.data.summary import Summary
from homotomo.methods.backprojection.estimate import kernel
from homotomo.methods.backprojection.fourier import near_nodes
from homotomo.methods.estimate import Estimate
from homotomo.methods.series.estimate import Series
from homotomo.support.arrays import Floats, frozen

_U_STEP = 0.004


@dataclass(frozen=True)
class Trace:
    """W ± σ_W at one point against one setting; all three have one shape."""

    setting: Floats
    values: Floats
    sigma: Floats


def against_radial_order(series: Series, q: float, p: float, top: int) -> Trace:
    """W(q, p) for M = 0..top, with the other settings of `series`."""
    values, sigma = Series(series.summary, series.L, series.N, top, series.shrink).partial_sums(
        q, p
    )
    return Trace(frozen(np.arange(top + 1.0)), frozen(values), frozen(sigma))


def stopping_order(trace: Trace) -> int | None:
    """The paper's rule, corrected: stop at the M whose term is smaller than σ_W (not σ_W²).

    One term can be small by changing sign, so the next two must be small as well, and the sum must
    have stopped moving. None means that the trace ends before that.
    """
    small = np.abs(np.diff(trace.values, prepend=0)) < trace.sigma
    for M in range(small.size - 2):
        drift = np.abs(trace.values[M:] - trace.values[M])
        if small[M : M + 3].all() and np.all(drift < 4 * trace.sigma[M:]):
            return M
    return None


def against_cutoff(summary: Summary, q: float, p: float, kc: Floats) -> Trace:
    """Back-projection's W(q, p) for each k_c."""
    near, phases = near_nodes(summary), summary.phases
    if (q, p) == (0, 0):
        terms, counts = kernel(summary.x[near], kc[:, None]) / 2, summary.by_stratum[:, near]
    elif phases.kind == "invariant":
        turn = np.hypot(q, p) * np.cos((np.arange(96) + 0.5) * np.pi / 96)
        terms = sum(kernel(summary.x[near] - u, kc[:, None]) for u in turn) / (2 * turn.size)
        counts = summary.by_stratum[:, near]
    else:
        u = summary.x[near] - (q * np.cos(phases.angles) + p * np.sin(phases.angles))[:, None]
        bins = np.rint(np.abs(u) / _U_STEP).astype(np.intp)
        size = int(bins.max(initial=0)) + 1
        cells = (phases.strata[:, None] * size + bins).ravel()
        sums = np.bincount(cells, summary.counts[:, near].ravel(), phases.sizes.size * size)
        terms = kernel(np.arange(size) * _U_STEP, kc[:, None]) / 2
        counts = np.asarray(sums, np.float64).reshape(-1, size)

    return Trace(kc, *map(frozen, phases.mean_and_sigma(terms, counts)))


def against_samples(estimate: Estimate) -> Trace:
    """W(0, 0) and σ_W(0, 0) from random parts of the data, each a quarter of the next, and all."""
    terms = estimate.origin_terms
    columns = [
        (phases.sizes.sum(), *phases.mean_and_sigma(terms, counts))
        for phases, counts in _parts(estimate.summary)
    ]
    return Trace(*frozen(np.array(columns).T))


def _parts(summary: Summary) -> list[tuple[Phases, Floats]]:
    """Thinned copies of the counts in each stratum, which is all that the origin depends on."""

    def compute() -> list[tuple[Phases, Floats]]:
        rng, parts = np.random.default_rng(0), [(summary.phases, summary.by_stratum)]
        while (sizes := np.rint(parts[0][0].sizes / 4)).sum() >= 250 and sizes.min() >= 5:
            chances = parts[0][1] / parts[0][1].sum(axis=1, keepdims=True)
            counts = rng.multinomial(sizes.astype(np.int64), chances).astype(np.float64)
            parts.insert(0, (replace(summary.phases, sizes=sizes), frozen(counts)))
        return parts

    return summary.cache.get("parts", compute)
