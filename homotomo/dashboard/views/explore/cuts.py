"""W along a diameter and round a circle, with error bands."""

from collections.abc import Hashable, Iterator
from functools import partial
from itertools import zip_longest
from typing import Any

import numpy as np
from bokeh import models

from homotomo.analysis.cuts import Cut, circular_cut, radial_cut
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import TARGET, ZOOM
from homotomo.dashboard.process import hooks
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.views.common.map_values import is_quick, wigner_limit
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint, joined
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series

_GESTURES = "Click a map to move the cuts, drag a box to zoom, and double-click to zoom out."
_HEADROOM = 1.15  # over the largest |W|, for noise and the bands
_DASHES = {"dotted": (2, 3), "dashed": (7, 4), "dash-dotted": (9, 3, 2, 3)}


_Columns = list[dict[str, Any]] | None


class Cuts:
    """The radial and the circular cut through the chosen point.

    Attributes:
        panes: the two plots, for the page to arrange.
        caption: says which orders are overlaid, and how the cuts are moved.
    """

    def __init__(self) -> None:
        self._height = models.Range1d(-1, 1)
        self._radial, self._circular = self._plots = [
            plots.chart(title, x_label, "W", y_range=self._height)
            for title, x_label in (("Radial cut", "r"), ("Circular cut", "φ (degrees)"))
        ]
        plots.set_range(self._circular.x_range, 0, 360)
        self._circular.xaxis.ticker = [0, 90, 180, 270, 360]
        self._dark = False
        self._curves: dict[str, list[plots.Curve]] = {}
        for name in filter(is_quick, (*METHODS, TARGET)):  # the target last, so that it lies on top
            self._add(name)
        self.panes = [plots.pane(plot) for plot in self._plots]
        self.caption = Text()

    def _add(self, name: str) -> None:
        """Make the curves of a method, of the target, or of the overlay with these dashes."""
        style: dict[str, Any] = {"banded": True} if name in METHODS else {"line_width": 1}
        if name in _DASHES:
            style = {"line_width": 1.3, "line_dash": _DASHES[name]}
        self._curves[name] = [
            plots.Curve(self._radial, f"radial {name}", **style),
            plots.Curve(self._circular, f"circular {name}", **style),
        ]
        for plot in self._plots:
            hooks.lift(plot)
        self._paint(self._dark)

    def _show(self, name: str, columns: _Columns) -> None:
        if columns and name not in self._curves:
            self._add(name)
        for index, curve in enumerate(self._curves.get(name, ())):
            curve.show(columns[index] if columns else None)

    def parts(self, scene: Scene) -> Iterator[Part]:
        where = (*scene.point, scene.extent)
        yield direct("cut titles", scene.point, self._describe)
        yield direct("cut colours", scene["dark"], self._paint)
        yield direct(
            "cut type", scene["present"], lambda large: plots.set_borders(self._radial, large=large)
        )
        for name in (*METHODS, TARGET):
            estimate = name in scene.in_view and scene.key(name)
            key: Hashable = scene.shown_target if name == TARGET else estimate, where
            show, whole = partial(self._show, name), partial(_of, scene, name, banded=True)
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
        yield direct("overlay caption", (scene["overlay"], other, scene["present"]), self._caption)
        key = (scene.key("series"), where, scene["overlay"]) if other else None
        yield Part("overlay", key, partial(_overlaid, scene, other), self._overlay)
        fits = [scene.key(name) for name in scene.methods if not is_quick(name)]
        yield Part(
            "cut ranges",
            (scene.source.key, scene.shown_target, *map(scene.__getitem__, ZOOM), *fits),
            lambda: (_farthest(scene), _HEADROOM * wigner_limit(scene)),
            self._set_ranges,
            Lane.QUICK if self._height.end == 1 else Lane.SETTLED,
        )

    def _set_ranges(self, limits: tuple[float, float]) -> None:
        for axis_range, limit in zip((self._radial.x_range, self._height), limits, strict=True):
            plots.set_range(axis_range, -limit, limit)

    def _describe(self, point: tuple[float, float]) -> None:
        q, p = point
        self._radial.title.text = (
            f"Radial cut at φ = {np.degrees(np.arctan2(p, q)) % 360:.0f}°, ±1σ"
        )
        self._circular.title.text = f"Circular cut at r = {np.hypot(q, p):.2f}, ±1σ"

    def _paint(self, dark: bool) -> None:
        self._dark = dark
        for name, curves in self._curves.items():
            for curve in curves:
                curve.paint(colours.colour("series" if name in _DASHES else name, dark))

    def _caption(self, shown: tuple[str, tuple[int, ...], bool]) -> None:
        order, values, presenting = shown
        listed = ", ".join(
            f"{order} = {v} {dash}" for v, dash in zip(values, _DASHES, strict=False)
        )
        lines = [f"The series on the cuts: {listed}."] if values else []
        if not presenting:
            lines.append(_GESTURES)
        self.caption.show(joined(map(hint, lines)))

    def _overlay(self, overlaid: list[_Columns]) -> None:
        for name, columns in zip_longest(_DASHES, overlaid):
            self._show(name, columns)


def _farthest(scene: Scene) -> float:
    return min(max(map(abs, scene.window)), scene.extent)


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
        return None if (target := scene.shown_target) is None else _along(scene, target.wigner)
    if name not in scene.in_view or not scene.has_values(name):
        return None
    estimate = scene.estimate(name)
    return _along(
        scene, estimate.wigner, estimate.sigma if banded and scene.has_errors(name) else None
    )


def _other_orders(scene: Scene) -> tuple[int, ...]:
    """Two orders below the present one, and one above."""
    if (name := scene["overlay"]) == "none" or "series" not in scene.in_view:
        return ()
    now, top = scene[name], MAX_M if name == "M" else MAX_N
    step = max(2, round(now / 4))
    return tuple(order for order in (now - 2 * step, now - step, now + step) if 0 <= order <= top)


def _overlaid(scene: Scene, orders: tuple[int, ...]) -> list[_Columns]:
    name: str = scene["overlay"]
    settings: list[dict[str, Any]] = [scene.settings["series"] | {name: order} for order in orders]
    return [_along(scene, Series(scene.summary, **each).wigner) for each in settings]
