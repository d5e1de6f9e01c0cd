"""What a figure draws: the targets and the estimates, each with its name and line, and where."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from homotomo.analysis.framing import frame_of_samples, frame_of_state
from homotomo.export.results import Results
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.methods.maxlik.estimate import MaxLik
from homotomo.methods.registry import METHODS
from homotomo.states import State
from homotomo.support.arrays import Complexes, Floats

_DASHES = ("-", "-.", ":", (0, (6, 1.5)))
_TARGET_DASHES = ((0, (4, 2)), (0, (1, 1.2)))
_SHORT_NAMES = {"series": "Series", "maxlik": "Max. likelihood"}
_SYMBOLS = {"L": "$L$", "N": "$N$", "M": "$M$", "kc": "$k_c$", "efficiency": r"$\eta$"}
# The photon numbers shown. Beyond the most, a panel's cells and bars are too fine to print.
_FEWEST_PHOTONS, _MOST_PHOTONS = 5, 120


@dataclass(frozen=True, eq=False)
class Subject:
    """A target or an estimate. `title` has a second line if the name alone would mislead."""

    source: State | Estimate
    title: str
    colour: str
    dashes: Any

    @property
    def label(self) -> str:
        return self.title.replace("\n", ", ")

    def values(self, q: Floats, p: Floats) -> Floats:
        """W[p, q] on the even axes of a square window."""
        if isinstance(self.source, Estimate) and q[0] == p[0] == -q[-1]:
            return self.source.on_grid(q[-1], q.size).values
        return np.asarray(self.source.wigner(q, p[:, None]))

    def matrix(self, dim: int) -> Complexes:
        source = self.source
        return source.truncated(dim) if isinstance(source, State) else source.density_matrix(dim)


def subjects(results: Results) -> list[Subject]:
    """Each target that some estimate should find, and then the estimates."""
    found, seen = [], Counter[str]()
    targets = dict.fromkeys(filter(None, map(results.target_of, results.estimates)))
    ordered = sorted(targets, key=lambda target: -target.loss)
    name = "Fitted model" if results.model and results.model.state == results.target else "Target"
    for k, target in enumerate(ordered):
        title = name if target == results.target else f"{name}\nbefore the loss"
        found.append(Subject(target, title, "black", _TARGET_DASHES[min(k, 1)]))
    for estimate in results.estimates:
        dashes = _DASHES[seen[estimate.method] % len(_DASHES)]
        seen[estimate.method] += 1
        alike = [other for other in results.estimates if other.method == estimate.method]
        found.append(
            Subject(estimate, _title(estimate, alike), METHODS[estimate.method].colour, dashes)
        )
    return found


def window(results: Results, centre: tuple[float, float]) -> tuple[Floats, Floats]:
    """The q and p axes of the maps. With no extent stated, they frame the state."""
    axis = centred_axis(results.stated_extent or _frame(results), results.points)
    return centre[0] + axis, centre[1] + axis


def dimension(results: Results) -> int:
    """Up to the photon number whose classical turning point is the edge of the state."""
    return int(np.clip(math.ceil(_frame(results) ** 2 / 2) + 1, _FEWEST_PHOTONS, _MOST_PHOTONS))


def _frame(results: Results) -> float:
    """A correction for loss moves the state outwards by at most 1/√η."""
    frames = [
        frame_of_samples(results.data.summary) / math.sqrt(_efficiency(e))
        for e in results.estimates
    ]
    targets = filter(None, map(results.target_of, results.estimates))
    return max(*frames, *map(frame_of_state, targets), 0)


def _efficiency(estimate: Estimate) -> float:
    return estimate.total_efficiency if isinstance(estimate, MaxLik) else 1.0


def _title(estimate: Estimate, alike: list[Estimate]) -> str:
    """The method, any correction or smoothing, and the settings that tell it from those `alike`."""
    shrunk = isinstance(estimate, MaxLik) and estimate.plain is not estimate
    always = ["efficiency"] + ["shrink"] * shrunk
    details = [
        (name if value else f"no {name}")
        if isinstance(value, bool)
        else f"{_SYMBOLS.get(name, name)} = {value:.3g}"
        for name, value in estimate.settings.items()
        if name not in always and any(other.settings.get(name) != value for other in alike)
    ]
    lines = [_SHORT_NAMES.get(estimate.method, estimate.title), ", ".join(details)]
    if (efficiency := _efficiency(estimate)) < 1:
        lines.append(rf"corrected, $\eta$ = {efficiency:.3g}")
    return "\n".join(filter(None, lines + ["shrunk"] * shrunk + ["smoothed"] * estimate.smoothed))
