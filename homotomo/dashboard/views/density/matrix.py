"""The density matrix of the method in view."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from homotomo.analysis.density import Density, Numbers
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.fits import bootstrap_part
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, tag

# Phase goes round, so its colours do too. They come from Okabe and Ito's set.
_CYCLE = ("#0072B2", "#009E73", "#F0E442", "#D55E00", "#0072B2")
_FAINT = 0.03  # of the largest element; the phase of a smaller one is mostly noise


class MatrixView:
    def __init__(self) -> None:
        self._text, self._plots = Text(), Gallery()
        self.panel = plots.stack(self._text, self._plots.panel)

    def parts(self, scene: Scene) -> Iterator[Part]:
        method = scene["matrix"]
        if not scene.usable(method):
            yield direct("matrix", "unusable", lambda _: self._show((Html(), [])))
            return
        if not scene.has_values(method):
            yield direct("matrix", None, self._dim)
            return
        fit_key = scene.fit_key(method)
        density: Density | None = scene.held.peek("density", fit_key)
        ready = density is not None and density.replicas.ready
        key: Hashable = fit_key, ready, scene.target, scene["dark"]
        draw = partial(_matrix, scene, method)
        yield Part("matrix", key, draw, self._show, Lane.BACKGROUND, self._dim, shared=False)

    def errors(self, scene: Scene) -> Iterator[Part]:
        """The bootstrap of a linear estimate's ρ, which can wait until all else is drawn."""
        if scene.has_values(method := scene["matrix"]) and scene.usable(method):
            density: Density | None = scene.held.peek("density", key := scene.fit_key(method))
            if density is not None and not density.replicas.ready:
                yield bootstrap_part("density errors", key, density.replicas)

    def _dim(self, _: object = None) -> None:
        self._text.dim()
        self._plots.dim()

    def _show(self, result: tuple[Html, list[Any]]) -> None:
        self._text.show(result[0])
        self._plots.show(result[1])


def _matrix(scene: Scene, method: str) -> tuple[Html, list[Any]]:
    estimate = scene.estimate(method)
    density = scene.held.get("density", scene.fit_key(method), partial(Density, estimate))
    target, rho = scene.target_of(method), density.rho
    numbers, n = density.numbers(target, scene.scale_error, wait=False), np.arange(len(rho))
    size = np.abs(rho)
    phase = np.where(size > _FAINT * size.max(), np.degrees(np.angle(rho)), np.nan)
    look: dict[str, Any] = {
        "colorbar": True,
        "invert_yaxis": True,
        "tools": ["hover"],
        "colorbar_opts": {"width": 12},
    }
    bars = [
        hv.Rectangles(
            (n - 0.4, 0 * n, n + 0.4, numbers.populations), ["photons n", "probability", "x1", "y1"]
        ).opts(color=colours.colour(method, scene["dark"]), line_color=None)
    ]
    ink = colours.colour(colours.TARGET, scene["dark"])
    if density.replicas.ready:
        errors = hv.ErrorBars((n, numbers.populations, numbers.population_errors))
        bars.append(errors.opts(color=ink, lower_head=None, upper_head=None, line_width=2))
    if target is not None:
        exact = hv.Scatter((n, target.truncated(n.size).diagonal().real))
        bars.append(exact.opts(line_color=ink, fill_color=None, size=7))
    figures = [
        rendered(
            hv.Image((n, n, size), ["n", "m"], "magnitude"),
            "Magnitude of ⟨m|ρ|n⟩",
            cmap=list(colours.palette(False, False)),
            **look,
        ),
        rendered(
            hv.Image((n, n, phase), ["n", "m"], "degrees"),
            "Phase in degrees, where |ρ| is not small",
            cmap=list(interp_palette(_CYCLE, 72)),
            clim=(-180, 180),
            **look,
        ),
        rendered(hv.Overlay(bars), "Photon numbers" + " (○ target)" * (target is not None)),
    ]
    for axis in (*(f.xaxis[0] for f in figures), *(f.yaxis[0] for f in figures[:2])):
        axis.ticker.min_interval = 1  # photon numbers are whole
    text = [tag("h3", "Density matrix")]
    if estimate.linear:
        text.append(_rough_numbers(numbers))
    return joined(text), figures


def _rough_numbers(numbers: Numbers) -> Html:
    """Those of a linear estimate's ρ, which is no state. A likelihood fit has them in the table."""
    columns = {
        "Purity": numbers.purity,
        "Fidelity": numbers.fidelity or "no target",
        "Negative volume": numbers.negative_volume,
    }
    facts = tag("div", *(tag("p", tag("b", key), n) for key, n in columns.items()), kind="facts")
    return joined([facts, hint(" ".join(numbers.notes))])
