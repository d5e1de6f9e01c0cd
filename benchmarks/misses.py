"""How often the automatic linear estimates are off over the state, and whether they then warn.

A point is off when it lies over 3 σ_W from the true W, and counts with its share of ∫|W|.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from benchmarks.report import Row
from homotomo import states
from homotomo.analysis.bias import bias_warnings
from homotomo.methods.estimate import Estimate
from homotomo.methods.registry import METHODS
from homotomo.states import State

PHASES = 3, 4, 5, 7, 9, 12, 16, 24
SAMPLES = 5000, 20_000, 80_000
MUCH, LITTLE = 1 / 5, 1 / 20


class Trial(NamedTuple):
    share: float
    warned: bool
    share_after_remedy: float | None


def cases() -> list[State]:
    """None of these was used in choosing the thresholds."""
    rng = np.random.default_rng(2026)
    compass = (np.arange(24) % 4 == 0) * np.cumprod(np.append(1, 1.8 / np.sqrt(np.arange(1, 24))))
    kets = [1, 0, 0, 1j], [0, 1, 0, 0, 0, 0, 0, 1], compass, rng.normal(size=(7, 2)) @ [1, 1j]
    matrices = [np.outer(ket, np.conj(ket)) / np.vdot(ket, ket) for ket in kets]
    return [
        *(states.from_density_matrix(rho).rotated(0.2).with_loss(0.1) for rho in matrices),
        states.Coherent(-0.4 + 0.3j),
        states.Coherent(2.2 - 1.1j),
        states.Fock(2, loss=0.15),
        states.Thermal(0.4),
        states.Superposition(phase=2.1, loss=0.25),
        states.Cat(1.2, rotation=2.0, loss=0.2),
        states.Cat(2.3, rotation=0.9),
        states.PhotonSubtracted(5, rotation=2.5),
        states.GKP(7, rotation=0.15, loss=0.1),
        states.Squeezed(2, rotation=1.3, loss=0.2),
        states.Squeezed(9, rotation=2.2, loss=0.05),
        states.Squeezed(13, rotation=0.8),
    ]


def share_off(estimate: Estimate, state: State) -> float:
    """The share of the state over which the estimate is off."""
    grid = estimate.on_grid(estimate.summary.reach, 121)
    exact = state.wigner(grid.q, grid.p[:, None])
    off = np.abs(grid.values - exact) > 3 * grid.sigma
    return float(np.abs(exact)[off].sum() / np.abs(exact).sum())


def trial(estimate: Estimate, state: State) -> Trial:
    """What was said of an estimate, beside the truth."""
    doubts, after = bias_warnings(estimate), None
    if doubts and (settings := doubts[0].remedies[0].values):
        after = share_off(METHODS[estimate.method].fit(estimate.summary, **settings), state)
    return Trial(share_off(estimate, state), bool(doubts), after)


def rows() -> Iterator[Row]:
    trials: dict[str, list[Trial]] = {"series": [], "backprojection": []}
    for seed, (state, K, J) in enumerate(itertools.product(cases(), PHASES, SAMPLES), 5000):
        summary = state.sample(J, seed, K).summary
        for method, found in trials.items():
            found.append(trial(METHODS[method].fit(summary), state))
    for method, found in trials.items():
        title = METHODS[method].kind.title
        silent = [not each.warned for each in found if each.share >= MUCH]
        needless = [each.warned for each in found if each.share < LITTLE]
        after = [each.share_after_remedy for each in found if each.share_after_remedy is not None]
        yield _row(f"{title}: no warning, though a fifth is off", silent)
        yield _row(f"{title}: a warning, though under a twentieth is off", needless)
        yield _row(f"{title}: a fifth is off at the orders offered", [s >= MUCH for s in after])


def _row(work: str, failures: list[bool]) -> Row:
    rate = sum(failures) / max(len(failures), 1)
    return Row(work, f"{sum(failures)} of {len(failures)}", rate, 0.05, "of the sets")
