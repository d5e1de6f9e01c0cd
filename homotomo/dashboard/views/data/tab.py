"""The samples themselves: how they were read, with controls to correct that, and their checks."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.data.figures import figures_of
from homotomo.dashboard.views.data.reading import Reading
from homotomo.dashboard.views.data.traces import TracePanel
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.controls import shown_when
from homotomo.dashboard.widgets.drawings import Gallery
from homotomo.dashboard.widgets.markup import Html, hint, joined, tag
from homotomo.data.checks import check
from homotomo.support.doubts import Doubt

_CLEAN = "No sign of an impossible scale, an offset, clipping, drift or a gap in the phases."
_UNCALIBRATED = "Only a vacuum record can confirm the scale: too large a one looks like noise."
_Drawn = tuple[tuple[Doubt, ...], Html, Html, list[Any]]


class DataView:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._verdict, self._gallery = Doubts(store, updater, margin=(0, 10)), Gallery(215)
        self._traces, reading = TracePanel(store, updater), Reading(store, updater)
        checks = plots.stack(self._verdict.panel, self._gallery.panel)
        shown_when(checks, [store, store.settings], lambda: store.has_samples)
        self.panel = plots.stack(
            reading.invitation,
            plots.grid_of(reading.panel, checks, least=440, gap="4px 24px"),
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
    figures = figures_of(report.profile, scene["dark"])
    hints = [] if report.warnings else [hint(_CLEAN)]
    if not scene.simulated and not scene.scale_error:
        hints.append(hint(_UNCALIBRATED))
    return report.warnings, tag("h3", f"Checks of {source.name}"), joined(hints), figures
