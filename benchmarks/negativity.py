"""How often the certificate finds a faint negativity, and how often one that is not there."""

import itertools
import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.report import Row
from homotomo import states
from homotomo.analysis.certificate.evidence import evidence
from homotomo.analysis.negativity import negativity
from homotomo.data.calibration import from_vacuum
from homotomo.data.origin import Origin
from homotomo.data.quadratures import Quadratures
from homotomo.states import State

Draw = Callable[[int, int, ArrayLike | None], Quadratures]
"""Takes J, a seed and the phases."""

SETS = 100
FIRST_SEED = 31_000
THREE_SIGMA = math.log(741)
FAINT, EDGE = states.Fock(1, loss=0.45), states.Fock(1, loss=0.5)


def blobs(count: int, alpha: float, J: int, seed: int, phases: ArrayLike | None) -> Quadratures:
    """An even mixture of coherent states on a circle."""
    vacuum = states.Vacuum().sample(J, seed, phases)
    turns = 2 * np.pi * np.random.default_rng([seed, count]).integers(count, size=J) / count
    return Quadratures(vacuum.x + math.sqrt(2) * alpha * np.cos(vacuum.theta - turns), vacuum.theta)


def calibrated(state: State, size: int, J: int, seed: int, phases: ArrayLike | None) -> Quadratures:
    """Scaled and centred on a vacuum record of that size."""
    data = state.sample(J, seed, phases)
    found = from_vacuum(np.random.default_rng([seed, size]).normal(0, math.sqrt(0.5), size))
    origin = Origin(scale_error=found.scale_error, offset_error=found.offset_error)
    return Quadratures((data.x - found.zero) * found.gain, data.theta, origin=origin)


def heterodyned(photons: float, shots: int, seed: int) -> Quadratures:
    """A photon that is there with that probability. A shot gives two samples, at right angles."""
    rng = np.random.default_rng(seed)
    alpha = np.sqrt(rng.gamma(1 + (rng.random(shots) < photons))) * np.exp(
        2j * np.pi * rng.random(shots)
    )
    theta = (rng.uniform(0, 2 * np.pi, shots) + np.array([[0], [np.pi / 2]])).ravel()
    x = (np.tile(alpha, 2) * np.exp(-1j * theta)).real
    return Quadratures(x, theta, origin=Origin(efficiency=0.5))


def positive_sets() -> Iterator[Quadratures]:
    """1,000 sets with W ≥ 0. After half is lost, the W of any pure state just touches zero."""
    edges = [states.Fock(2), states.Fock(3), states.Cat(2), states.Superposition(phase=1.0)]
    draws: list[Draw] = [
        EDGE.sample,
        *(state.with_loss(0.5).rotated(0.3).sample for state in edges),
        states.Vacuum().sample,
        states.Squeezed(5, rotation=0.4).sample,
        partial(blobs, 2, 1.0),
        partial(blobs, 4, 1.5),
        partial(calibrated, EDGE, 1000),
    ]
    seeds = itertools.count(FIRST_SEED)
    for draw, J, _ in itertools.product(draws, (400, 4000, 40_000, 400_000), range(4)):
        uneven = np.random.default_rng(J).beta(1, 3, J) * 2.5
        for phases in (None, 3, 4, 12, np.radians([-30, -15, 0, 15, 30]), uneven):
            yield draw(J, next(seeds), phases)
    yield from (heterodyned(0.5, 50_000, next(seeds)) for _ in range(40))


def rows() -> Iterator[Row]:
    for phases, least in ((12, 0.95), (None, 0.95), (4, 0.85)):
        yield _missed(f"{phases or 'random'} phases", FAINT.sample, phases, SETS, 1 - least)
    draw = partial(calibrated, FAINT, 40_000)
    yield _missed("12 phases and 40,000 vacuum samples", draw, 12, 40, 0.15)
    # The verdict skips the certificate where the fit shows no dip. Here none is skipped.
    found = np.array([evidence(data) for data in positive_sets()])
    called = int(np.sum(found >= THREE_SIGMA))
    largest = f"the largest E is {math.exp(found.max()):.1f}, and 741 is 3σ"
    yield Row("W ≥ 0, called negative", f"{called} of {found.size:,}", called, 0, "sets", largest)


def _missed(name: str, draw: Draw, phases: int | None, count: int, limit: float) -> Row:
    sets = (draw(40_000, FIRST_SEED + seed, phases) for seed in range(count))
    verdicts = [negativity(data.summary, data) for data in sets]
    missed = sum(not verdict.significant for verdict in verdicts)
    typical = f"median {np.median([verdict.significance for verdict in verdicts]):.1f}σ"
    work = f"A photon at 55 %, J = 40,000, {name}: missed"
    return Row(work, f"{missed} of {count}", missed / count, limit, "of the sets", typical)
