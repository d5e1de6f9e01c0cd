"""The samples themselves: how they were read, with controls to correct that, and their checks."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.data.reading import Reading
from homotomo.dashboard.views.data.traces import TracePanel
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.controls import shown_when
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, tag
from homotomo.data.checks import check
from homotomo.support.doubts import Doubt

_PHASE = "phase θ (degrees)"
_CLEAN = "No sign of an impossible scale, an offset, clipping, drift or a gap in the phases."
_UNCALIBRATED = "Only a vacuum record can confirm the scale: too large a one looks like noise."
_HEIGHT = 210
_Drawn = tuple[tuple[Doubt, ...], Html, Html, list[Any]]


class DataView:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._verdict, self._gallery = Doubts(store, updater), Gallery(250)
        self._traces, reading = TracePanel(store, updater), Reading(store, updater)
        checks = plots.stack(self._verdict.panel, self._gallery.panel)
        shown_when(checks, [store, store.settings], lambda: store.has_samples)
        self.panel = plots.stack(
            reading.invitation,
            plots.grid_of(reading.panel, checks, least=480, gap="4px 24px"),
            shown_when(plots.stack(self._traces.panel), [store], lambda: store.measurement),
            reading.details,
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        key = scene.source.key, scene["dark"]
        yield Part(
            "data",
            key,
            partial(_drawn, scene),
            self._show,
            Lane.BACKGROUND,
            self._dim,
            shared=False,
        )
        yield from self._traces.parts(scene)

    def _dim(self) -> None:
        self._verdict.show((), joined([tag("h3", "Checks"), hint("Checking the samples…")]))
        self._gallery.dim()

    def _show(self, result: _Drawn) -> None:
        doubts, title, hints, figures = result
        self._verdict.show(doubts, title, hints)
        self._gallery.show(figures)


def _drawn(scene: Scene) -> _Drawn:
    source = scene.source
    report = source.report if isinstance(source, Measurement) else check(source.samples())
    profile, ink = report.profile, colours.colour(colours.TARGET, scene["dark"])
    edges, theta = np.degrees(profile.theta_edges), np.degrees(profile.theta)
    occupied = np.flatnonzero(profile.coverage)
    span = edges[occupied[0]] - 10, edges[occupied[-1] + 1] + 10

    def by_phase(name: str, values: Any, errors: Any, level: float) -> Any:
        points = hv.Scatter((theta, values), _PHASE, name).opts(color=ink, size=4)
        bars = hv.ErrorBars((theta, values, errors)).opts(
            color=ink, lower_head=None, upper_head=None
        )
        return (
            points
            * bars
            * hv.Curve((span, [level] * 2)).opts(
                color=colours.GUIDE, line_dash="dashed", line_width=1
            )
        )

    density = hv.Image(
        (
            (edges[1:] + edges[:-1]) / 2,
            (profile.x_edges[1:] + profile.x_edges[:-1]) / 2,
            np.where(profile.coverage > 0, profile.density, np.nan),
        ),
        [_PHASE, "x"],
        "density",
    )
    coverage = hv.Histogram((edges, profile.coverage), kdims=_PHASE, vdims="samples")
    figures = [
        rendered(
            density,
            "Quadrature against phase",
            _HEIGHT,
            xlim=span,
            cmap=list(colours.palette(False, False)),
            colorbar=True,
            clabel="p(x | θ)",
            colorbar_opts={"width": 12},
            tools=["hover"],
        ),
        rendered(
            coverage, "Phase coverage", _HEIGHT, xlim=span, color=colours.GUIDE, line_color=None
        ),
        rendered(
            by_phase("mean", profile.mean, profile.mean_error, 0), "Mean of x", _HEIGHT, xlim=span
        ),
        rendered(
            by_phase("variance", profile.variance, profile.variance_error, 0.5),
            "Variance of x (dashed: vacuum)",
            _HEIGHT,
            xlim=span,
        ),
    ]
    for figure in figures:
        figure.frame_align = False  # or each would leave room for the first one's colour bar
        figure.xaxis.ticker = np.arange(-360, 721, 45 if span[1] - span[0] < 240 else 90).tolist()
    hints = [] if report.warnings else [hint(_CLEAN)]
    if not scene.simulated and not scene.scale_error:
        hints.append(hint(_UNCALIBRATED))
    return report.warnings, tag("h3", f"Checks of {source.name}"), joined(hints), figures
