"""The maps, side by side on one colour scale, each between its numbers and its doubts."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from bokeh import models

from homotomo.analysis.cuts import circular_cut, radial_cut
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import MAPS, TARGET
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.common.map_values import is_quick, map_values, scale_limit
from homotomo.dashboard.views.common.numbers import numbers_part
from homotomo.dashboard.views.common.zoom import Zoom
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.actions import Actions
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import colour_scale
from homotomo.dashboard.widgets.surface import Surface

_TITLES = {"wigner": "W(q, p)", "difference": "W − target", "sigma": "σ of W", "score": "W / σ"}
_LAYOUT = asset_text("web/maps.css")

_Scale = tuple[tuple[str, bool], float]
"""The kind of map and whether the page is dark; then the end of the colour scale."""


class _Cell:
    """One map. Its surface and its doubts are made when they are first needed."""

    def __init__(self, name: str, plot: Any, image: plots.Image, numbers: Text) -> None:
        self.plot, self.image, self.numbers = plot, image, numbers
        self.surface: Surface | None = None
        self.doubts: Doubts | None = None
        self._flat = plots.pane(plot)
        self._classes = ["cell", name]
        self.panel = plots.stack(
            numbers, self._flat, css_classes=self._classes, stylesheets=[_LAYOUT]
        )

    def reveal(self, shown: bool) -> None:
        # The stylesheet's `display` would win over Bokeh's, and show a map that is out of date.
        self.panel.param.update(visible=shown, css_classes=self._classes if shown else [])

    def mark_usable(self, usable: bool) -> None:
        """The picture of an unusable result is faint, and gives no value on hover."""
        # Both are always set: the browser keeps a custom property that is merely left out.
        opacity, pointing = ("1", "auto") if usable else ("0.3", "none")
        self.panel.styles = {"--opacity": opacity, "--pointing": pointing}

    def raise_surface(self, raised: bool) -> None:
        if raised and self.surface is None:
            self.surface = Surface()
            self.panel.insert(2, self.surface)
        plots.reveal(self._flat, not raised)
        if self.surface is not None:
            self.surface.visible = raised


class Maps:
    """Heatmaps with linked zoom, or surfaces in their place.

    Args:
        name: sets these maps apart from any others on the page.
        only: a method whose flat map is always shown, in place of the visitor's choice.

    Attributes:
        bar: the colour scale, for the page to place.
    """

    def __init__(self, store: Store, updater: Updater, name: str, only: str | None = None) -> None:
        self._store, self._updater, self._name, self._only = store, updater, name, only
        self._mapper = models.LinearColorMapper(colours.palette(True, False), low=-1, high=1)
        self._cuts = models.ColumnDataSource({"xs": [], "ys": []}, name=f"{name} cuts")
        self._zoom = Zoom(store, name)
        self._scale: _Scale | None = None
        self._cells: dict[str, _Cell] = {}
        self.bar = Text(sizing_mode=None, styles={"flex": "0 1 300px", "margin-left": "auto"})
        self.panel = plots.stack(css_classes=["maps"], stylesheets=[_LAYOUT])
        # A map that is off costs nothing until it is asked for.
        wanted = [n for n in MAPS if is_quick(n) and n not in store.settings.hide.split(",")]
        self._add_cells((only,) if only else tuple(wanted))

    def names(self, scene: Scene) -> tuple[str, ...]:
        """The target and the methods that get a map."""
        return (self._only,) if self._only else scene.maps

    def parts(self, scene: Scene) -> Iterator[Part]:
        names = self.names(scene)
        raised = scene["surface"] and not self._only
        large = scene["present"] and not self._only
        yield direct(f"{self._name} layout", (names, raised, large), self._lay_out)
        yield direct(f"{self._name} usable", (names, scene.usable()), self._mark_usable)
        yield from self._zoom.parts(scene)
        yield direct(f"{self._name} cuts", (*scene.point, scene.extent), self._draw_cuts)
        for name in names:
            key: Any = scene.shown_target if name == TARGET else scene.key(name)
            subtracted = scene.target if scene.mode == "difference" else None
            key = key, scene.extent, scene.points, scene.mode, subtracted
            if raised:
                key = key, scene.target, scene["zoom"], scene["zoom_q"], scene["zoom_p"]
                heights = partial(_heights, scene, name)
                yield Part(f"surface {name}", key, heights, partial(self._show_surface, name))
            else:
                columns = partial(_columns, scene, name)
                yield Part(f"{self._name} {name}", key, columns, partial(self._show_image, name))
            show = partial(self._show_numbers, name)
            yield numbers_part(scene, name, self._name, show, adjustable=not self._only)

        # A new scale is slow to draw, so within one kind of map it waits for the drag to end.
        look = scene.mode, scene["dark"]
        fits = [name for name in scene.methods if not is_quick(name)]
        follows = [(name, scene.key(name)) for name in (fits if look[0] == "wigner" else names)]
        yield Part(
            f"{self._name} scale",
            (look, scene.source.key, scene.shown_target, *follows),
            lambda: (look, scale_limit(scene, names)),
            self._set_scale,
            Lane.SETTLED if self._scale and look == self._scale[0] else Lane.QUICK,
        )

    def show_doubts(self, by_method: Mapping[str, tuple[str, ...]]) -> None:
        """Put each method's own doubts under its map."""
        for name, cell in self._cells.items():
            if by_method.get(name) and cell.doubts is None:
                cell.doubts = Doubts(self._store, self._updater, margin=(0, 0, 4, 0))
                cell.panel.append(cell.doubts.panel)
            if cell.doubts is not None:
                cell.doubts.show(by_method.get(name, ()))

    def dim_doubts(self) -> None:
        for cell in self._cells.values():
            if cell.doubts is not None:
                cell.doubts.dim()

    def _add_cells(self, names: tuple[str, ...]) -> None:
        if missing := [name for name in names if name not in self._cells]:
            self._cells |= {name: self._cell(name) for name in missing}
            self.panel[:] = [self._cells[name].panel for name in MAPS if name in self._cells]

    def _cell(self, name: str) -> _Cell:
        # Half of the outline lies under the map.
        plot = plots.square("q", "p", outline_line_width=2, **self._zoom.ranges)
        self._zoom.attach(plot)
        image = plots.Image(plot, self._mapper, f"{self._name} {name}")
        dashes = models.MultiLine(xs="xs", ys="ys", line_color=colours.GUIDE, line_dash="dashed")
        plot.add_glyph(self._cuts, dashes)
        hooks.lift(plot)
        return _Cell(name, plot, image, Actions(partial(self._adjust, name)))

    def _adjust(self, name: str, chosen: str) -> None:
        settings = self._store.settings
        hidden = {
            "hide": {name, *settings.hide.split(",")},
            "enlarge": set(MAPS) - {name},
            "restore": set(),
        }
        settings.hide = ",".join(each for each in MAPS if each in hidden[chosen])

    def _lay_out(self, layout: tuple[tuple[str, ...], bool, bool]) -> None:
        names, raised, large = layout
        self._add_cells(names)
        for name, cell in self._cells.items():
            cell.reveal(name in names)
            cell.raise_surface(raised and name in names)
            plots.set_borders(cell.plot, large=large)
        if self._scale is not None:
            self._set_scale(self._scale)

    def _mark_usable(self, shown: tuple[tuple[str, ...], bool]) -> None:
        for name, cell in self._cells.items():
            cell.mark_usable(shown[1] or name == TARGET)

    def _show_image(self, name: str, columns: dict[str, Any] | None) -> None:
        self._cells[name].image.show(columns)

    def _show_surface(self, name: str, heights: dict[str, Any]) -> None:
        if (surface := self._cells[name].surface) is not None:
            surface.push(**heights)

    def _show_numbers(self, name: str, html: str) -> None:
        self._cells[name].numbers.show(html)

    def _draw_cuts(self, where: tuple[float, float, float]) -> None:
        cuts = radial_cut(*where, points=2), circular_cut(*where[:2], points=91)
        self._cuts.data = {"xs": [cut.q for cut in cuts], "ys": [cut.p for cut in cuts]}

    def _set_scale(self, scale: _Scale) -> None:
        (mode, dark), limit = self._scale = scale
        signed = mode != "sigma"
        palette, low = colours.palette(signed, dark), -limit if signed else 0.0
        self._mapper.update(palette=palette, low=low, high=limit)
        self.bar.show(colour_scale(_TITLES[mode], palette, low, limit))
        for cell in self._cells.values():
            if cell.surface is not None:
                cell.surface.set_scale(_TITLES[mode], palette, low, limit)


def _columns(scene: Scene, name: str) -> dict[str, Any] | None:
    values, span = map_values(scene, name), (-scene.extent, scene.extent)
    return None if values is None else plots.Image.of(values, span, span)


def _heights(scene: Scene, name: str) -> dict[str, Any]:
    return Surface.of(map_values(scene, name), scene.extent, scene.window)
