"""The shrunk estimate against the series and the plain fit: python -m benchmarks.shrink [SETS]."""

import math
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import homotomo as ht
from benchmarks import lopsided
from benchmarks.report import print_table
from homotomo.analysis.distances import l2_distance
from homotomo.methods.registry import fitted

S = ht.states
SIZES = 5000, 80_000
STATES = {kind.title: kind() for kind in S.NAMED.values()} | lopsided.LOPSIDED
LIMIT = 1.15  # times the better of the other two
LIMITS_AT_80_000 = {S.Cat: 0.0075, S.PhotonMixture: 0.0025, S.Thermal: 0.002, S.GKP: 0.0075}


class Setup(NamedTuple):
    name: str
    state: S.State
    samples: int = 20_000
    phases: Any = None  # as for `sample`, or "invariant"
    efficiency: float = 1.0


OTHER_SETUPS = [
    Setup("Uneven cat", lopsided.UNEVEN_CAT, phases=12),
    Setup("Kerr state, 5 % loss", lopsided.KERR, phases=6),
    Setup("Squeezed photon pair, 8 % loss", lopsided.SQUEEZED_PAIR, phases=8),
    Setup("0, 2 and 3 photons", lopsided.THREE_LEVELS, efficiency=0.7),
    Setup("Displaced photon, 25 % loss", lopsided.DISPLACED_PHOTON, phases=12, efficiency=0.8),
    Setup("Squeezed vacuum, turned", S.Squeezed(rotation=0.4), phases=12, efficiency=0.8),
    Setup("Thermal", S.Thermal(), phases="invariant"),
    Setup("Two photons, 30 % loss", S.Fock(2, loss=0.3), phases="invariant"),
    Setup("Mixture", S.PhotonMixture(), phases="invariant", efficiency=0.7),
]


class Trial(NamedTuple):
    distances: list[float]  # of the automatic series, the plain fit and the shrunk one
    values: Any  # the shrunk W on a map
    sigma: float  # the norm of its σ_W there, for the first of the largest sets only


def trial(setup: Setup, number: int) -> Trial:
    invariant = setup.phases == "invariant"
    seen = setup.state.with_loss(1 - setup.efficiency)
    data = seen.sample(setup.samples, setup.samples + number, None if invariant else setup.phases)
    data = ht.Quadratures(data.x, phase_invariant=True) if invariant else data
    shrunk = fitted(data, "maxlik", efficiency=setup.efficiency, shrink=True)
    series = l2_distance(fitted(data, "series"), seen) if setup.efficiency == 1 else math.inf
    grid = shrunk.on_grid(6, 41)
    sigma = np.linalg.norm(grid.sigma) if (number, setup.samples) == (0, SIZES[-1]) else math.nan
    fits = [l2_distance(fit, setup.state) for fit in (shrunk.plain, shrunk)]
    return Trial([series, *fits], grid.values, float(sigma))


def main(sets: int = 20) -> int:
    missed = []

    def compared(setup: Setup, trials: list[Trial]) -> tuple[str, str]:
        *others, shrunk = found = np.mean([each.distances for each in trials], axis=0)
        ratio, limit = shrunk / min(others), LIMITS_AT_80_000.get(type(setup.state), math.inf)
        missed.append(ratio > LIMIT or (setup.samples == 80_000 and shrunk > limit))
        distances = " / ".join(f"{1000 * value:.1f}".replace("inf", "–") for value in found)
        return distances, f"{ratio:.2f}" + " **missed**" * bool(missed[-1])

    def at_random_phases(name: str, state: S.State) -> Iterator[str]:
        yield name
        for J in SIZES:
            trials = [trial(Setup(name, state, J), number) for number in range(sets)]
            yield from compared(Setup(name, state, J), trials)
        scatter = np.std([each.values for each in trials], axis=0, ddof=1)
        yield f"{trials[0].sigma / np.linalg.norm(scatter):.1f}"

    def otherwise(setup: Setup) -> tuple[str, ...]:
        found = compared(setup, [trial(setup, number) for number in range(sets)])
        return setup.name, str(setup.phases or "random"), f"{setup.efficiency:g}", *found

    print(f"Mean d_L2 × 1000 over {sets} sets, as series / plain likelihood / shrunk.")
    header = ["State", *(text for J in SIZES for text in (f"J = {J:,}", "Ratio")), "σ / scatter"]
    print_table(header, (list(at_random_phases(*item)) for item in STATES.items()))
    header = ["State", "Phases", "Efficiency", "J = 20,000", "Ratio"]
    print_table(header, map(otherwise, OTHER_SETUPS))
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
