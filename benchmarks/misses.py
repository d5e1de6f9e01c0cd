"""How often a linear estimate is off over the state, whether it then warns, and of the right cause.

A point is off when it lies over 3 σ_W from the true W, and counts with its share of ∫|W|. Every set
has a state of its own, drawn at random. The thresholds were chosen on those of other seeds.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from benchmarks.report import Row
from homotomo import states
from homotomo.analysis.bias import bias_warnings
from homotomo.data.summary import Summary
from homotomo.methods.backprojection.estimate import highest_kc
from homotomo.methods.estimate import Estimate, default_extent
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import MAX_M, Series
from homotomo.states import State
from homotomo.support.arrays import Floats

FIRST_SEED = 50_000
PHASES = 3, 4, 5, 6, 7, 8, 10, 12, 16, 24
SAMPLES = 5000, 20_000, 80_000
MUCH, LITTLE = 1 / 5, 1 / 20
POINTS = 121


class Trial(NamedTuple):
    """Shares of the state that are off, and the codes of the warnings.

    `floor` is the least share that any orders leave when the samples have no noise.
    """

    share: float
    codes: tuple[str, ...]
    floor: float
    after_remedy: float | None
    origin_off: bool

    @property
    def misnamed(self) -> bool:
        """Whether the phases are blamed where orders cure it, or spared where none do."""
        if self.floor < LITTLE:
            return self.codes != ("orders-too-low",)
        return self.floor >= MUCH and "too-few-phases" not in self.codes


def _pure(ket: NDArray[Any]) -> State:
    return states.from_density_matrix(np.outer(ket, ket.conj()) / np.vdot(ket, ket))


def _blobs(count: int, alpha: float) -> State:
    """A cat of that many components."""
    coherent = np.cumprod(np.append(1 + 0j, alpha / np.sqrt(np.arange(1, 26))))
    return _pure(coherent * (np.arange(26) % count == 0))


def _pair(low: int, step: int) -> State:
    return _pure(np.isin(np.arange(low + step + 1), (low, low + step)) + 0j)


FAMILIES: list[Callable[[Generator], State]] = [
    lambda rng: _pure(rng.normal(size=(rng.integers(2, 9), 2)) @ [1, 1j]),
    lambda rng: states.Coherent(rng.uniform(0.2, 3)),
    lambda rng: _pair(int(rng.integers(3)), int(rng.integers(2, 7))),
    lambda rng: _blobs(int(rng.integers(3, 6)), rng.uniform(1.2, 2.2)),
    lambda rng: states.Cat(rng.uniform(0.8, 2.5)),
    lambda rng: states.GKP(rng.uniform(4, 8)),
    lambda rng: states.PhotonSubtracted(rng.uniform(1, 6)),
    lambda rng: states.Squeezed(rng.uniform(1, 7)),
    lambda rng: states.Squeezed(rng.uniform(8, 13)),
    lambda rng: states.Fock(int(rng.integers(4))),
    lambda rng: states.Thermal(rng.uniform(0.1, 1.5)),
]


def share_off(estimate: Estimate, state: State) -> float:
    """The share of the state over which the estimate is off."""
    grid = estimate.on_grid(estimate.summary.reach, POINTS)
    return _share(grid.values, grid.sigma, state.wigner(grid.q, grid.p[:, None]))


def _share(values: Floats, sigma: Floats, exact: Floats) -> float:
    return float(np.abs(exact)[np.abs(values - exact) > 3 * sigma].sum() / np.abs(exact).sum())


def _scaled(estimate: Estimate, factor: float, N: int | None = None) -> Estimate:
    """With that multiple of its resolution."""
    summary, settings = estimate.summary, estimate.settings
    if isinstance(estimate, Series):
        M = min(round(factor * estimate.M), MAX_M)
        return Series(summary, estimate.L, estimate.N if N is None else N, M)
    kc = min(factor * settings["kc"], highest_kc(default_extent(summary)))
    return METHODS[estimate.method].fit(summary, kc=kc)


def _floor(chosen: Estimate, state: State) -> float:
    """The exact marginals go through the same phases, and are held to the σ_W of `chosen`."""
    summary = chosen.summary
    x = np.arange(-summary.reach - 1, summary.reach + 1, 0.02)
    density = state.marginal(x, summary.phases.angles[:, None])
    counts = density * (summary.counts.sum(axis=1) / density.sum(axis=1))[:, None]
    noiseless = Summary(x, counts, summary.phases)
    grid = chosen.on_grid(summary.reach, POINTS)
    exact = state.wigner(grid.q, grid.p[:, None])
    tried = (_scaled(chosen, f, summary.phases.max_order).refit(noiseless) for f in (1, 1.3, 2))
    return min(_share(t.on_grid(summary.reach, POINTS).values, grid.sigma, exact) for t in tried)


def _trial(estimate: Estimate, state: State, floor: float) -> Trial:
    doubts, after = bias_warnings(estimate), None
    codes = tuple(doubt.code for doubt in doubts)
    if codes == ("orders-too-low",) and (settings := doubts[0].remedies[0].values):
        after = share_off(METHODS[estimate.method].fit(estimate.summary, **settings), state)
    origin_off = abs(estimate.wigner(0, 0) - state.wigner(0, 0)) > 3 * estimate.sigma(0, 0)
    return Trial(share_off(estimate, state), codes, floor, after, bool(origin_off))


def trials(first_seed: int = FIRST_SEED) -> Iterator[tuple[State, Estimate, Trial]]:
    """Each method at its automatic orders, and at lower ones such as the eye might choose."""
    for seed, (J, K, family) in enumerate(itertools.product(SAMPLES, PHASES, FAMILIES), first_seed):
        rng = np.random.default_rng(seed)
        state = family(rng).rotated(rng.uniform(0, math.tau)).with_loss(rng.uniform(0, 0.5) ** 2)
        summary = state.sample(J, seed, K).summary
        for method in ("series", "backprojection"):
            chosen = METHODS[method].fit(summary)
            floor = _floor(chosen, state)
            N = round(rng.uniform(0.5, 1) * chosen.settings.get("N", 0))
            for estimate in (chosen, _scaled(chosen, rng.uniform(0.5, 0.9), N)):
                yield state, estimate, _trial(estimate, state, floor)


def rows() -> Iterator[Row]:
    by_title: dict[str, list[Trial]] = {}
    for number, (_, estimate, trial) in enumerate(trials()):
        orders = "lower" if number % 2 else "automatic"
        by_title.setdefault(f"{estimate.title}, {orders} orders", []).append(trial)
    for title, found in by_title.items():
        missed = [each for each in found if each.share >= MUCH]
        sound = [each for each in found if each.share < LITTLE]
        origins = sum(each.origin_off for each in sound if each.codes)
        yield _row(f"{title}: no warning, though a fifth is off", [not t.codes for t in missed])
        yield _row(
            f"{title}: a warning, though under a twentieth is off", [bool(t.codes) for t in sound]
        )._replace(accuracy=f"W(0,0) is off in {origins} of them")
        yield _row(f"{title}: the wrong cause", [each.misnamed for each in missed if each.codes])
    after = (each.after_remedy for found in by_title.values() for each in found)
    yield _row("A fifth is off at the orders offered", [s >= MUCH for s in after if s is not None])


def _row(work: str, failures: list[bool]) -> Row:
    rate = sum(failures) / max(len(failures), 1)
    return Row(work, f"{sum(failures)} of {len(failures)}", rate, 0.05, "of the sets")
