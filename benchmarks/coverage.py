"""How often the 95 % intervals hold the truth: python -m benchmarks.coverage [SETS [NAME ...]]."""

import math
import sys
import time
import zlib
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import homotomo as ht
from benchmarks import lopsided
from benchmarks.report import print_table
from homotomo.analysis.functionals import is_pure, wigner_operator
from homotomo.analysis.intervals import Intervals
from homotomo.data.origin import Origin
from homotomo.methods.registry import fitted

S = ht.states
UNEVEN = np.array([0.1, 0.35, 0.5, 1.1, 1.3, 2.0, 2.75])
_DIM = 100  # holds every state here
_BOOTSTRAPS = 5  # data sets whose bootstrap gives the ±2σ and the time to compare with
_ROUNDING = 1e-9


class Setup(NamedTuple):
    """An experiment, of three cases: W at `point`, P(`photons`), and the fidelity or ⟨n⟩."""

    name: str
    state: ht.states.State
    point: tuple[float, float]
    photons: int
    phases: Any = 12  # as for `sample`, or "sweep" or "invariant"
    samples: int = 20_000
    efficiency: float = 1.0
    vacuum: int = 0  # samples in the vacuum record; 0 for an exact calibration
    efficiency_error: float = 0.0

    def estimate(self, rng: np.random.Generator) -> Any:
        """The fit to a fresh data set, with each calibration off by a draw from its error."""
        J, phases = self.samples, self.phases
        if isinstance(phases, str):
            phases = 1 + 1.7 * np.sin(0.37 * np.arange(J)) if phases == "sweep" else None
        data = self.state.with_loss(1 - self.efficiency).sample(J, rng, phases)
        if isinstance(self.phases, str) and self.phases == "invariant":
            data = ht.Quadratures(data.x, phase_invariant=True)
        if self.vacuum:
            record, error = rng.normal(0, 0.5**0.5, self.vacuum), (2 * self.vacuum) ** -0.5
            x = (data.x - record.mean()) / math.sqrt(2 * record.var(ddof=1))
            data = ht.Quadratures(
                x, data.theta, origin=Origin(scale_error=error, offset_error=error)
            )
        stated = min(self.efficiency + self.efficiency_error * rng.normal(), 1)
        return fitted(data, "maxlik", efficiency=stated)

    def operators(self) -> dict[str, Any]:
        rho, n = self.state.truncated(_DIM), np.arange(_DIM)
        third = {"fidelity": rho} if is_pure(rho) else {"⟨n⟩": np.diag(n + 0j)}
        W = wigner_operator(_DIM, *self.point)
        return {"W": W, f"P({self.photons})": np.diag((n == self.photons) + 0j), **third}


_BINOMIAL = lopsided.mixture((1, np.eye(5)[0] + np.eye(5)[4])).rotated(0.3)
_LEANING = S.Superposition(0.6, 1.0)
SETUPS = [
    Setup("Vacuum", S.Vacuum(), (0.5, 0.2), 1, 6),
    Setup("Photon at 55 %", S.Fock(1, loss=0.45), (0, 0), 1, 4),
    Setup("Three photons at 80 %", S.Fock(3, loss=0.2), (0.5, 0.4), 3),
    Setup("0 and 4 photons", _BINOMIAL, (-1.6, 0.8), 4, 4),
    Setup("Two photons at 97 %", S.Fock(2, loss=0.03), (0, 0), 0, "invariant"),
    Setup("Cat at 99 %", S.Cat(loss=0.01, rotation=0.3), (0, 0), 2, None),
    Setup("Thermal", S.Thermal(0.3), (0, 0), 2, None),
    Setup("GKP", S.GKP(), (0.9, 0.9), 0, 6),
    Setup("Uneven cat", lopsided.UNEVEN_CAT, (0.4, -0.3), 2, UNEVEN),
    Setup("Displaced photon", lopsided.DISPLACED_PHOTON, (1.1, -1.6), 1, "sweep"),
    Setup("0, 2 and 3 photons, few", lopsided.THREE_LEVELS, (0.3, 0.6), 1, None, 2000),
    Setup("0, 2 and 3 photons, many", lopsided.THREE_LEVELS, (0.3, 0.6), 2, 8, 500_000),
    Setup("Photon, corrected", S.Fock(1), (0, 0), 0, efficiency=0.7),
    Setup("Subtracted, corrected", S.PhotonSubtracted(), (0, 0), 1, 8, efficiency=0.8),
    Setup("0 and 1 photons, corrected", _LEANING, (-0.3, -0.4), 1, None, efficiency=0.5),
    Setup("Kerr state", lopsided.KERR, (-1.2, 1.5), 3, 5),
    Setup("Squeezed pair", lopsided.SQUEEZED_PAIR, (0.2, 0.5), 2, 9),
    Setup("Two blobs, corrected", lopsided.TWO_BLOBS, (0.2, 0.6), 0, 3, efficiency=0.9),
    Setup("Photon at 80 %, short record", S.PhotonMixture(), (0, 0), 1, 8, vacuum=3000),
    Setup("0 and 1 photons, short record", _LEANING, (-0.3, -0.4), 1, 6, vacuum=3000),
    Setup("Photon, ±3 %", S.Fock(1), (0, 0), 0, 8, efficiency=0.75, efficiency_error=0.03),
    Setup("Photon at 90 %, both", S.Fock(1, loss=0.1), (0, 0), 1, 8, 20_000, 0.8, 10_000, 0.02),
    Setup("Two photons, short record", S.Fock(2, loss=0.1), (0.9, 0), 2, 5, vacuum=3000),
    Setup("Squeezed, short record", S.Squeezed(3, rotation=0.7), (0, 0), 0, 6, vacuum=3000),
    Setup(
        "0, 2 and 3 photons, both",
        lopsided.THREE_LEVELS,
        (0.3, 0.6),
        2,
        8,
        20_000,
        0.8,
        10_000,
        0.02,
    ),
]
HEADER = "State", "Phases", "J", "Efficiency", "Sets held, %", "Width over ±2σ", "Time"


class Trial(NamedTuple):
    ends: list[tuple[float, float]]  # for each quantity
    sigmas: Any = None  # those of the bootstrap
    cost: float = math.nan  # the CPU time of the interval for W alone, over the bootstrap's


def trial(setup: Setup, number: int) -> Trial:
    estimate = setup.estimate(np.random.default_rng([zlib.crc32(setup.name.encode()), number]))
    operators = list(setup.operators().values())
    if number >= _BOOTSTRAPS:
        quantities = [setup.point, *operators[1:]]
        return Trial(Intervals(estimate, quantities, setup.efficiency_error).values())
    start = time.process_time()
    dim, replicas = len(estimate.rho), estimate.replicas.values()
    middle = time.process_time()
    ends = Intervals(estimate, [setup.point], setup.efficiency_error).values()
    cost = (time.process_time() - middle) / (middle - start)
    ends += Intervals(estimate, operators[1:], setup.efficiency_error).values()
    values = [[np.vdot(F[:dim, :dim], rho).real for F in operators] for rho in replicas]
    return Trial(ends, np.std(values, axis=0, ddof=1), cost)


def measured(setup: Setup, sets: int) -> tuple[Any, Any, float]:
    """For each quantity the share held and the median width over 4σ; and the median cost."""
    rho, trials = setup.state.truncated(_DIM), [trial(setup, number) for number in range(sets)]
    truth = np.array([np.vdot(F, rho).real for F in setup.operators().values()])
    low, high = np.moveaxis([each.ends for each in trials], 2, 0)
    held = np.mean((low - _ROUNDING <= truth) & (truth <= high + _ROUNDING), axis=0)
    sigmas = np.median([each.sigmas for each in trials[:_BOOTSTRAPS]], axis=0)
    cost = np.median([each.cost for each in trials[:_BOOTSTRAPS]])
    return held, np.median(high - low, axis=0) / (4 * sigmas), float(cost)


def main(sets: int = 100, *names: str) -> int:
    all_held, exact_widths = [], []

    def table() -> Iterator[tuple[str, ...]]:
        for setup in SETUPS:
            if names and not setup.name.startswith(names):
                continue
            held, widths, cost = measured(setup, sets)
            all_held.extend(held)
            if not setup.vacuum and not setup.efficiency_error:
                exact_widths.extend(widths)
            phases = f"{UNEVEN.size} uneven" if setup.phases is UNEVEN else setup.phases or "random"
            shares = zip(setup.operators(), held, strict=True)
            yield (
                setup.name,
                str(phases),
                f"{setup.samples:,}",
                f"{setup.efficiency:g}",
                ", ".join(f"{name} {100 * share:.0f}" for name, share in shares),
                ", ".join(f"{width:.1f}" for width in widths),
                f"{cost:.1f}",
            )

    print_table(HEADER, table())
    mean, least, width = np.mean(all_held), min(all_held), np.median(exact_widths or math.nan)
    print(
        f"\n{len(all_held)} cases of {sets} sets: mean coverage {mean:.1%} (target 96 %), least "
        f"{least:.0%} (90 %); median width {width:.2f} times ±2σ at exact calibration (1.6)."
    )
    return int(mean < 0.96 or least < 0.9 or width > 1.6)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2]), *sys.argv[2:]))
