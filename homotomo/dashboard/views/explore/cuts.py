"""W along a diameter and round a circle, with error bands."""

from collections.abc import Hashable, Iterator
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from bokeh import models

from homotomo.analysis.cuts import Cut, circular_cut, radial_cut
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.views.common.maps import wigner_limit
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.colours import TARGET
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series

_DASHES = {"dotted": (2, 3), "dashed": (7, 4), "dash-dotted": (9, 3, 2, 3)}


_Columns = list[dict[str, Any]] | None


class Cuts:
    """The radial and the circular cut through the chosen point.

    Attributes:
        panes: the two plots, for the page to arrange.
        caption: says which orders are overlaid.
    """

    def __init__(self) -> None:
        self._height = models.Range1d(-1, 1)
        self._radial = plots.chart("Radial cut", "r", "W", y_range=self._height)
        self._circular = plots.chart("Circular cut", "φ (degrees)", "W", y_range=self._height)
        plots.set_range(self._circular.x_range, 0, 360)
        self._circular.xaxis.ticker = [0, 90, 180, 270, 360]
        self._curves = {name: self._pair(name, banded=True) for name in METHODS}
        self._curves[TARGET] = self._pair(TARGET, line_width=1)
        self._overlays = [
            self._pair(name, line_width=1.3, line_dash=dash) for name, dash in _DASHES.items()
        ]
        for plot in (self._radial, self._circular):
            plots.lift(plot)
        self.panes = [plots.pane(self._radial), plots.pane(self._circular)]
        self.caption = Text()

    def _pair(self, name: str, **style: Any) -> list[plots.Curve]:
        return [
            plots.Curve(self._radial, f"radial {name}", **style),
            plots.Curve(self._circular, f"circular {name}", **style),
        ]

    def parts(self, scene: Scene) -> Iterator[Part]:
        where = (*scene.point, scene.extent)
        yield direct("cut titles", where, self._describe)
        yield direct("cut colours", scene["dark"], self._paint)
        for name, curves in self._curves.items():
            key: Hashable = scene.target if name == TARGET else scene.key(name), where
            show, whole = partial(_show, curves), partial(_of, scene, name, banded=True)
            # Only the series' band is quick enough to follow a drag, and only on a quiet server.
            at_once = name == TARGET or (name == "series" and not scene["crowded"])
            yield Part(
                f"cut {name}", (key, at_once), partial(_of, scene, name, banded=at_once), show
            )
            # Each new line wipes the band, so the band is wanted again even if it was shown before.
            if at_once:
                yield direct(f"band {name}", None, lambda _: None)
            else:
                yield Part(f"band {name}", key, whole, show, Lane.SETTLED, waiting=lambda: None)

        other = _other_orders(scene)
        yield direct("overlay caption", (scene["overlay"], other), self._caption)
        key = (scene.key("series"), where, scene["overlay"]) if other else None
        yield Part("overlay", key, partial(_overlaid, scene, other), self._overlay)
        fits = [scene.key(name) for name in scene.methods if not METHODS[name].kind.linear]
        yield Part(
            "cut height",
            (scene.source.key, scene.target, *fits),
            lambda: 1.15 * wigner_limit(scene),
            lambda top: plots.set_range(self._height, -top, top),
            Lane.QUICK if self._height.end == 1 else Lane.SETTLED,
        )

    def _describe(self, where: tuple[float, float, float]) -> None:
        q, p, extent = where
        self._radial.title.text = (
            f"Radial cut at φ = {np.degrees(np.arctan2(p, q)) % 360:.0f}°, ±1σ"
        )
        self._circular.title.text = f"Circular cut at r = {np.hypot(q, p):.2f}, ±1σ"
        plots.set_range(self._radial.x_range, -extent, extent)

    def _paint(self, dark: bool) -> None:
        for name, curves in (*self._curves.items(), *(("series", pair) for pair in self._overlays)):
            for curve in curves:
                curve.paint(colours.colour(name, dark))

    def _caption(self, overlay: tuple[str, tuple[int, ...]]) -> None:
        order, values = overlay
        listed = ", ".join(
            f"{order} = {v} {dash}" for v, dash in zip(values, _DASHES, strict=False)
        )
        self.caption.show(hint(f"The series on the cuts: {listed}.") if values else "")

    def _overlay(self, overlaid: list[_Columns]) -> None:
        for curves, columns in zip_longest(self._overlays, overlaid):
            _show(curves, columns)


def _show(curves: list[plots.Curve], columns: _Columns) -> None:
    for index, curve in enumerate(curves):
        curve.show(columns[index] if columns else None)


def _along(scene: Scene, wigner: Any, sigma: Any = None) -> _Columns:
    radial = radial_cut(*scene.point, scene.extent, scene.points)
    circular = circular_cut(*scene.point, 181)
    both = Cut(*map(np.concatenate, zip(radial, circular, strict=True)))
    values = wigner(both.q, both.p)
    errors = np.zeros_like(values) if sigma is None else sigma(both.q, both.p)
    split = radial.q.size
    return [
        plots.Curve.of(radial.coordinate, values[:split], errors[:split]),
        plots.Curve.of(np.degrees(circular.coordinate), values[split:], errors[split:]),
    ]


def _of(scene: Scene, name: str, *, banded: bool) -> _Columns:
    if name == TARGET:
        return None if scene.target is None else _along(scene, scene.target.wigner)
    if not scene.has_values(name):
        return None
    estimate = scene.estimate(name)
    return _along(
        scene, estimate.wigner, estimate.sigma if banded and scene.has_errors(name) else None
    )


def _other_orders(scene: Scene) -> tuple[int, ...]:
    """Two orders below the present one, and one above."""
    if (name := scene["overlay"]) == "none":
        return ()
    now, top = scene[name], MAX_M if name == "M" else MAX_N
    step = max(2, round(now / 4))
    return tuple(order for order in (now - 2 * step, now - step, now + step) if 0 <= order <= top)


def _overlaid(scene: Scene, orders: tuple[int, ...]) -> list[_Columns]:
    name: str = scene["overlay"]
    settings: list[dict[str, Any]] = [scene.settings["series"] | {name: order} for order in orders]
    return [_along(scene, Series(scene.summary, **each).wigner) for each in settings]
