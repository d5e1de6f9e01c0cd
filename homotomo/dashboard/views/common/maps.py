"""The heatmaps, side by side on one colour scale, each under its numbers."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh import events, models

from homotomo.analysis.bias import reference
from homotomo.analysis.cuts import circular_cut, radial_cut
from homotomo.analysis.distances import target_grid
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.views.common.numbers import numbers_part
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.colours import TARGET
from homotomo.dashboard.widgets.components import Text
from homotomo.methods.registry import METHODS
from homotomo.support.arrays import Floats

_TITLES = {"wigner": "W(q, p)", "difference": "W − target", "sigma": "σ of W", "score": "W / σ"}
_SCORE_LIMIT = 6.0


class Maps:
    """Heatmaps with linked zoom. A click on any of them moves the cuts.

    Args:
        name: sets these maps apart from any others on the page.
        shown: the target and methods that get a map.
    """

    def __init__(
        self, store: Store, name: str, shown: tuple[str, ...] = (TARGET, *METHODS)
    ) -> None:
        self._store, self._name = store, name
        self._mapper = models.LinearColorMapper(colours.palette(True, False), low=-1, high=1)
        self._range = {"x_range": models.Range1d(-6, 6), "y_range": models.Range1d(-6, 6)}
        self._cuts = models.ColumnDataSource({"xs": [], "ys": []}, name=f"{name} cuts")
        # On the images' own mapper, the bar would be built and painted anew with every image.
        self._bar = plots.colour_bar(self._mapper.clone())
        self._scaled_for: object = None
        self._before_click: dict[str, float] = {}
        self._images: dict[str, plots.Image] = {}
        self._numbers = {method: Text() for method in shown}
        self._cells = {name: self._cell(name) for name in shown if _linear(name)}
        legend = models.Plot(
            width=92,
            min_border=0,
            min_border_bottom=8,
            min_border_top=8,
            toolbar_location=None,
            outline_line_color=None,
            border_fill_alpha=0,
            background_fill_alpha=0,
            height=210,
            sizing_mode="fixed",
            min_border_right=88,
        )
        legend.add_layout(self._bar, "right")
        self._bar.js_on_change("title", plots.redrawing(legend))
        legend.add_glyph(models.ColumnDataSource(), models.Scatter(x=0, y=0, size=0))
        # Each map takes an equal share of the width, but no more than leaves room for the cuts.
        maps = plots.grid_of(*self._cells.values(), least=190, **{"min-width": "0"})
        self._maps = maps
        self.panel = pn.Row(
            maps,
            pn.Column(plots.pane(legend), margin=(62, 0, 0, 0)),
            sizing_mode="stretch_width",
            margin=0,
            styles={"justify-content": "center"},
        )

    def _cell(self, method: str) -> Any:
        # Half of the outline lies under the map.
        plot = plots.square("q", "p", outline_line_width=3, **self._range)
        zoom = models.WheelZoomTool(modifiers="ctrl", zoom_on_axis=False)
        plot.add_tools(zoom, box := models.BoxZoomTool(match_aspect=True))
        plot.toolbar.update(active_scroll=zoom, active_drag=box)
        self._images[method] = plots.Image(plot, self._mapper, f"{self._name} {method}")
        dashes = models.MultiLine(xs="xs", ys="ys", line_color=colours.GUIDE, line_dash="dashed")
        plot.add_glyph(self._cuts, dashes)
        plots.lift(plot)
        plot.on_event(events.Tap, self._move_cuts)
        plot.on_event(events.DoubleTap, self._move_cuts_back)
        plot.js_on_event(events.DoubleTap, models.CustomJS(code="cb_obj.origin.reset.emit()"))
        return plots.stack(
            self._numbers[method], plots.pane(plot), styles={"min-width": "0", "align-self": "end"}
        )

    def _move_cuts(self, event: Any) -> None:
        settings = self._store.settings
        self._before_click = {"q": settings.q, "p": settings.p}
        if max(abs(event.x), abs(event.y)) <= 30:
            settings.param.update(q=round(event.x, 2), p=round(event.y, 2))

    def _move_cuts_back(self, _: Any) -> None:
        """A double-click only zooms out, but its first half has arrived as a click."""
        self._store.settings.param.update(**self._before_click)

    def parts(self, scene: Scene) -> Iterator[Part]:
        mode, frame = _mode(scene), (scene.extent, scene.points)
        shown = [name for name in self._numbers if name in scene.methods]
        if TARGET in self._cells and scene.target is not None and mode == "wigner":
            shown.insert(0, TARGET)
        yield direct(f"{self._name} layout", tuple(shown), self._lay_out)
        yield direct(f"{self._name} range", scene.extent, self._zoom_out)
        yield direct(f"{self._name} cuts", (*scene.point, scene.extent), self._draw_cuts)
        for name in shown:
            key = scene.target if name == TARGET else scene.key(name)
            key = key, frame, mode, scene.target if mode == "difference" else None
            columns = partial(_columns, scene, name)
            yield Part(f"{self._name} {name}", key, columns, partial(self._show, name))
            yield numbers_part(scene, name, self._name, self._numbers[name])

        # A new scale is slow to draw, so within one kind of map it waits for the drag to end.
        look = mode, scene["dark"]
        follows = [scene.key(name) for name in shown if mode != "wigner" or not _linear(name)]
        yield Part(
            f"{self._name} scale",
            (look, scene.source.key, scene.target, *follows),
            lambda: (look, _limit(scene, shown)),
            self._set_scale,
            Lane.SETTLED if look == self._scaled_for else Lane.QUICK,
        )

    def _lay_out(self, shown: tuple[str, ...]) -> None:
        for name in shown:
            if name not in self._cells:  # a method that is off costs nothing until asked for
                self._cells[name] = self._cell(name)
                self._maps.append(self._cells[name])
        for name, cell in self._cells.items():
            cell.visible = name in shown
        widest = f"calc({len(shown)} * max(260px, 62vh - 200px))"
        self._maps.styles = {**self._maps.styles, "max-width": widest}

    def _show(self, name: str, columns: dict[str, Any] | None) -> None:
        self._images[name].show(columns)

    def _zoom_out(self, extent: float) -> None:
        for axis_range in self._range.values():
            plots.set_range(axis_range, -extent, extent)

    def _draw_cuts(self, where: tuple[float, float, float]) -> None:
        cuts = radial_cut(*where, points=2), circular_cut(*where[:2], points=91)
        self._cuts.data = {"xs": [cut.q for cut in cuts], "ys": [cut.p for cut in cuts]}

    def _set_scale(self, scale: tuple[tuple[str, bool], float]) -> None:
        self._scaled_for, limit = scale
        mode, dark = scale[0]
        signed = mode != "sigma"
        for mapper in (self._mapper, self._bar.color_mapper):
            mapper.update(palette=colours.palette(signed, dark), low=-limit * signed, high=limit)
        self._bar.title = _TITLES[mode]


def wigner_limit(scene: Scene) -> float:
    """A round bound on |W| that does not depend on the orders."""
    largest = [np.abs(_exact(scene)).max()] if scene.target is not None else []
    if not scene.simulated:
        yardstick = reference(scene.summary)
        largest.append(np.abs(yardstick.values[yardstick.within]).max())
    fitted = [name for name in scene.methods if not _linear(name) and scene.has_values(name)]
    largest += [np.abs(scene.grid(name).values).max() for name in fitted]
    return plots.rounded_up(min(float(max(largest)), 1 / np.pi))


def _linear(name: str) -> bool:
    return name == TARGET or METHODS[name].kind.linear


def _mode(scene: Scene) -> str:
    return (
        "wigner" if scene["show"] == "difference" and scene.target is None else str(scene["show"])
    )


def _exact(scene: Scene, method: str = TARGET) -> Floats:
    target = scene.target if method == TARGET else scene.target_of(method)
    assert target is not None
    return target_grid(target, scene.extent, scene.points)


def _values(scene: Scene, name: str) -> Floats | None:
    mode = _mode(scene)
    if name == TARGET:
        return _exact(scene)
    if not (scene.has_errors(name) if mode in ("sigma", "score") else scene.has_values(name)):
        return None
    grid = scene.grid(name)
    if mode == "sigma":
        return grid.sigma
    if mode == "score":
        return np.divide(
            grid.values, grid.sigma, np.zeros_like(grid.values), where=grid.sigma > 1e-9
        )
    return grid.values - _exact(scene, name) if mode == "difference" else grid.values


def _columns(scene: Scene, name: str) -> dict[str, Any] | None:
    values, span = _values(scene, name), (-scene.extent, scene.extent)
    return None if values is None else plots.Image.of(values, span, span)


def _limit(scene: Scene, shown: list[str]) -> float:
    mode = _mode(scene)
    if mode in ("wigner", "score"):
        return wigner_limit(scene) if mode == "wigner" else _SCORE_LIMIT
    # A few pixels on the rim of the disk can be far noisier than all the rest.
    maps = [values for name in shown if (values := _values(scene, name)) is not None]
    return plots.rounded_up(max(float(np.quantile(np.abs(values), 0.999)) for values in maps))
