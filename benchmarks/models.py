"""The errors of `ht.fit` against the scatter over 100 data sets, each at a random rotation."""

import math
import time
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

import homotomo as ht
from benchmarks.report import Row
from homotomo.analysis.model.fit import fit_model
from homotomo.data.origin import Origin
from homotomo.states import (
    GKP,
    Cat,
    Coherent,
    Fock,
    PhotonMixture,
    PhotonSubtracted,
    Squeezed,
    State,
    Superposition,
    Thermal,
)

SETS = 100
_KITTEN = PhotonSubtracted(4, loss=0.25, phase_noise=0.2)


class Case(NamedTuple):
    name: str
    state: State
    J: int = 100_000
    held: tuple[str, ...] = ()
    phases: int | None = None
    vacuum: int = 0  # samples in the vacuum record, if there is one
    efficiency: float = 1.0


CASES = (
    Case("Subtracted", _KITTEN),
    Case("Subtracted, no phase noise", PhotonSubtracted()),
    Case("Subtracted, 12 phases", _KITTEN.replaced(phase_noise=0.3), 10_000, phases=12),
    Case("Subtracted, vacuum record of 5,000", _KITTEN, phases=12, vacuum=5000),
    Case("Subtracted, heterodyne", _KITTEN.replaced(phase_noise=0.3), efficiency=0.5),
    Case("Even cat", Cat(2, "even", loss=0.1, phase_noise=0.1)),
    Case("Squeezed", Squeezed(6, loss=0.2, phase_noise=0.15)),
    Case("Coherent, α held", Coherent(2 + 1j, loss=0.3, phase_noise=0.1), held=("real", "imag")),
    Case(
        "Superposition, phase and loss held",
        Superposition(0.6, loss=0.2, phase_noise=0.3),
        held=("phase", "loss"),
    ),
    Case("Thermal, loss held", Thermal(2, loss=0.3), held=("loss",)),
    Case("Mixture, loss held", PhotonMixture(0.9, loss=0.2), held=("loss",)),
    Case("Three photons", Fock(3, loss=0.3)),
    Case("GKP", GKP(6, loss=0.1, phase_noise=0.1)),
)


def rows() -> Iterator[Row]:
    return map(_row, CASES)


def _row(case: Case) -> Row:
    rng = np.random.default_rng(1224)
    held = {name: getattr(case.state, name) for name in case.held}
    period = 2 * math.pi if isinstance(case.state, Coherent | Superposition) else math.pi
    found: dict[str, list[tuple[float, float]]] = {}
    seconds, p_values = [], []
    for _ in range(SETS):
        state = case.state.replaced(rotation=rng.uniform(-math.pi, math.pi))
        data = _measured(state, case, rng)
        start = time.process_time()
        model = fit_model(data, type(state), held)
        seconds.append(time.process_time() - start)
        p_values.append(model.p_value)
        for name in model.correlations:
            miss = model.parameters[name].value - getattr(state, name)
            miss = math.remainder(miss, period) if name == "rotation" else miss
            found.setdefault(name, []).append((miss, model.parameters[name].error))
    # Against the rms miss, so that a bias counts too. A truth at its bound has no such scatter.
    ratios = {
        name: _rms(pairs, 1) / _rms(pairs, 0)
        for name, pairs in found.items()
        if name == "rotation" or getattr(case.state, name)
    }
    worst = max(abs(miss / error) for pairs in found.values() for miss, error in pairs)
    return Row(
        f"{case.name}, J = {case.J:,}",
        f"{np.median(seconds):.2f} s",
        max(abs(ratio - 1) for ratio in ratios.values()),
        0.2,
        "off",
        f"error / scatter {min(ratios.values()):.2f} to {max(ratios.values()):.2f}; worst miss "
        f"{worst:.1f} errors; p < 0.05 in {np.sum(np.less(p_values, 0.05))}; "
        f"{min(map(len, found.values()))} sets with every error",
    )


def _measured(state: State, case: Case, rng: np.random.Generator) -> ht.Quadratures:
    data = state.with_loss(1 - case.efficiency).sample(case.J, rng, case.phases)
    x, errors = data.x, dict[str, Any]()
    if case.vacuum:
        record = rng.normal(0, math.sqrt(0.5), case.vacuum)
        x = (x - record.mean()) / math.sqrt(2 * record.var(ddof=1))
        errors = dict.fromkeys(("scale_error", "offset_error"), (2 * case.vacuum) ** -0.5)
    return ht.Quadratures(x, data.theta, origin=Origin(efficiency=case.efficiency, **errors))


def _rms(pairs: list[tuple[float, float]], column: int) -> float:
    return math.sqrt(np.mean(np.square(pairs)[:, column]))
