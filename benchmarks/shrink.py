"""The shrunk estimate against the series and the plain fit: python -m benchmarks.shrink [SETS]."""

import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

import homotomo as ht
from benchmarks.lopsided import LOPSIDED
from benchmarks.report import print_table
from homotomo.analysis.distances import l2_distance
from homotomo.methods.registry import fitted

S = ht.states
SIZES = 5000, 80_000
STATES = {kind.title: kind() for kind in S.NAMED.values()} | LOPSIDED
LIMIT = 1.15  # times the better of the other two
LIMITS_AT_80_000 = {S.Cat: 0.0075, S.PhotonMixture: 0.0025, S.Thermal: 0.002, S.GKP: 0.0075}


def distances(state: S.State, J: int, sets: int) -> tuple[np.ndarray, list[Any]]:
    """The mean d_L2 of the automatic series, the plain fit and the shrunk one; the shrunk fits."""
    found, fits = [], []
    for seed in range(sets):
        data = state.sample(J, J + seed)
        fits.append(shrunk := fitted(data, "maxlik", shrink=True))
        found.append(
            [l2_distance(e, state) for e in (fitted(data, "series"), shrunk.plain, shrunk)]
        )
    return np.mean(found, axis=0), fits


def sigma_over_scatter(fits: list[Any]) -> float:
    """The first fit's σ_W over the scatter between all, each as its rms over the map."""
    grids = [fit.on_grid(6, 41) for fit in fits]
    scatter = np.std([grid.values for grid in grids], axis=0, ddof=1)
    return float(np.linalg.norm(grids[0].sigma) / np.linalg.norm(scatter))


def main(sets: int = 20) -> int:
    missed = []

    def cells(name: str, state: S.State) -> Iterator[str]:
        yield name
        for J in SIZES:
            found, fits = distances(state, J, sets)
            *others, shrunk = found
            ratio, limit = shrunk / min(others), LIMITS_AT_80_000.get(type(state), np.inf)
            missed.append(ratio > LIMIT or (J == 80_000 and shrunk > limit))
            yield " / ".join(f"{1000 * value:.1f}" for value in found)
            yield f"{ratio:.2f}" + " **missed**" * bool(missed[-1])
        yield f"{sigma_over_scatter(fits):.1f}"

    print(f"Mean d_L2 × 1000 over {sets} sets, as series / plain likelihood / shrunk.")
    header = ["State", *(text for J in SIZES for text in (f"J = {J:,}", "Ratio")), "σ / scatter"]
    print_table(header, (list(cells(*item)) for item in STATES.items()))
    return int(any(missed))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
