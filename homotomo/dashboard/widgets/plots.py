"""Lasting Bokeh plots, whose data is replaced in place.

Their borders and ranges are fixed: a plot that resizes to its data has the whole page laid out
again, which takes longer than everything else in a step of a slider.
"""

import math
from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from homotomo.dashboard.process import hooks
from homotomo.dashboard.widgets import colours

COLOUR_BAR = {"width": 12, "padding": 4, "title_standoff": 6}
_NO_SPARE_CELL = ".scroll-button { display: none; }"  # every Column has one
_TYPE = 13  # pixels
_LARGE = 1.4  # times that in a presentation, as in explore.css
# In units of the type's size. A square's borders add up the same across and down.
_SQUARE_BORDERS = {"left": 3, "right": 0.6, "top": 0.6, "bottom": 3}
_CHART_BORDERS = {"left": 4.6, "right": 1.1, "top": 0.5, "bottom": 3}
# The page's theme moves each axis label 12 pixels out, whenever it is applied.
_LABEL_CLOSE = "cb_obj.axis_label_standoff = 0"


def pane(plot: Any) -> Any:
    return pn.pane.Bokeh(plot, sizing_mode=plot.sizing_mode, margin=0)


def reveal(plot_pane: Any, shown: bool) -> None:
    """Show or hide a plot. Its pane's own `visible` loses track after one round."""
    plot_pane.object.visible = shown


def grid_of(*cells: Any, least: int, most: str = "1fr", **styles: str) -> Any:
    """Cells side by side, wrapping when they would be narrower than `least` pixels."""
    columns = f"repeat(auto-fit, minmax(min({least}px, 100%), {most}))"
    layout = {"display": "grid", "grid-template-columns": columns, "gap": "4px 8px"}
    grid = stack(*cells, styles=layout | styles, stylesheets=[_NO_SPARE_CELL])

    def follow(event: Any) -> None:  # a `display` among the styles wins over Bokeh's own
        grid.styles = grid.styles | {"display": "grid" if event.new else "none"}

    grid.param.watch(follow, "visible")
    return grid


def stack(*items: Any, **options: Any) -> Any:
    """Items one under another."""
    return pn.Column(*items, **_fluid(options))


def row(*items: Any, **options: Any) -> Any:
    """Items in a line that wraps."""
    for item in items:
        item.align = ("start", "center")
    return pn.Row(*items, **_fluid({"styles": {"flex-wrap": "wrap"}} | options))


def _fluid(options: dict[str, Any]) -> dict[str, Any]:
    """Panel adds up the fixed widths within a layout, which would push the page off a phone."""
    styles = {"min-width": "0"} | options.get("styles", {})
    return {"sizing_mode": "stretch_width", "margin": 0} | options | {"styles": styles}


def blank(x_label: str, y_label: str, **options: Any) -> Any:
    """A figure with labelled axes and nothing else."""
    defaults = {
        "x_range": models.Range1d(0, 1),
        "y_range": models.Range1d(0, 1),
        "tools": "",
        "toolbar_location": None,
        "sizing_mode": "stretch_width",
        "height": 220,
    }
    plot = figure(x_axis_label=x_label, y_axis_label=y_label, **defaults | options)
    tighten_axes(plot)
    set_borders(plot, large=False)
    for part in (*plot.axis, *plot.grid, plot.title, plot.toolbar):
        part.syncable = False  # or the browser would report each colour that the theme gives it
    return plot


def tighten_axes(plot: Any) -> None:
    """Bring ticks and labels close to the frame, which leaves the room to the data."""
    label_close = models.CustomJS(code=_LABEL_CLOSE)
    for axis in plot.axis:
        axis.js_on_change("axis_label_standoff", label_close)
        axis.update(minor_tick_out=0, major_tick_out=4, major_tick_in=0)
        axis.update(axis_label_standoff=0, major_label_standoff=2)


def chart(title: str, x_label: str, y_label: str, **options: Any) -> Any:
    """A figure for curves."""
    plot = blank(x_label, y_label, title=title, **options)
    plot.title.js_on_change("text", hooks.redrawing(plot))
    return plot


def square(x_label: str, y_label: str, **options: Any) -> Any:
    """A figure whose frame is square at any width."""
    plot = blank(x_label, y_label, sizing_mode="scale_width", width=300, height=300, **options)
    plot.grid.visible = False
    plot.yaxis.major_label_orientation = "parallel"  # so that long numbers need no wider border
    return plot


def set_borders(plot: Any, *, large: bool) -> None:
    """Give a plot borders that just hold the usual type, or that of a presentation."""
    size = _TYPE * (_LARGE if large else 1)
    borders = _SQUARE_BORDERS if plot.sizing_mode == "scale_width" else _CHART_BORDERS
    plot.update(**{f"min_border_{side}": round(size * ems) for side, ems in borders.items()})


def set_range(axis_range: Any, start: float, end: float) -> None:
    """Set the range, and where the reset tool returns to."""
    axis_range.update(start=start, end=end, reset_start=start, reset_end=end)


def rounded_up(value: float) -> float:
    """A round limit just above `value`, so that small changes leave a scale alone."""
    if not 0 < value < math.inf:
        return 1.0
    decade = 10.0 ** math.floor(math.log10(value))
    return decade * next(
        s for s in (1, 1.2, 1.6, 2, 2.5, 3.2, 4, 5, 6, 8, 10) if s * decade >= value
    )


def single(values: ArrayLike) -> Any:
    """Single precision, which halves what is sent."""
    return np.asarray(values, dtype=np.float32)


class Image:
    """A heatmap on `plot`, with its values on hover."""

    def __init__(
        self, plot: Any, mapper: Any, name: str, axes: tuple[str, str] = ("q", "p")
    ) -> None:
        empty: dict[str, list[object]] = {key: [] for key in ("image", "x", "y", "dw", "dh")}
        self._empty, self._source = empty, models.ColumnDataSource(dict(empty), name=name)
        glyph = models.Image(image="image", x="x", y="y", dw="dw", dh="dh", color_mapper=mapper)
        image = plot.add_glyph(self._source, glyph)
        tips = [(axes[0], "$x{0.[00]}"), (axes[1], "$y{0.[00]}"), ("value", "@image{%.4g}")]
        self.hover = models.HoverTool(
            renderers=[image], tooltips=tips, formatters={"@image": "printf"}
        )
        plot.add_tools(self.hover)

    @staticmethod
    def of(values: ArrayLike, x: tuple[float, float], y: tuple[float, float]) -> dict[str, Any]:
        """Columns for `values[y, x]`, whose first and last pixels are centred on the limits."""
        image = single(values)
        dy, dx = (
            (end - start) / max(n - 1, 1) or 1
            for (start, end), n in zip((y, x), image.shape, strict=True)
        )
        return {
            "image": [image],
            "x": [x[0] - dx / 2],
            "y": [y[0] - dy / 2],
            "dw": [dx * image.shape[1]],
            "dh": [dy * image.shape[0]],
        }

    def show(self, columns: dict[str, Any] | None) -> None:
        self._source.data = dict(columns or self._empty)


class Curve:
    """A line on `plot`, with a band of ±1 standard error if `banded`."""

    def __init__(self, plot: Any, name: str, *, banded: bool = False, **style: Any) -> None:
        self._columns = ("x", "y", "low", "high") if banded else ("x", "y")
        self.source = models.ColumnDataSource({key: [] for key in self._columns}, name=name)
        style = {"line_width": 2, "line_color": colours.GUIDE} | style
        self._plot, self._line = plot, models.Line(x="x", y="y", **style)
        self._filled: list[Any] = []
        self._renderers: list[Any] = []
        if banded:
            self._add(models.VArea(x="x", y1="low", y2="high", fill_alpha=0.25))
        # `add_glyph` makes one model where `plot.line` makes three, and pages open the faster.
        self._renderers.append(plot.add_glyph(self.source, self._line))

    def with_dots(self, marker: str = "circle") -> "Curve":
        self._add(models.Scatter(x="x", y="y", size=7, marker=marker, line_color=None))
        return self

    def _add(self, glyph: Any) -> None:
        self._filled.append(glyph)
        self._renderers.append(self._plot.add_glyph(self.source, glyph))

    @staticmethod
    def of(x: ArrayLike, y: ArrayLike, sigma: ArrayLike = 0) -> dict[str, Any]:
        """Columns for a curve."""
        low, high = np.subtract(y, sigma), np.add(y, sigma)
        return {"x": single(x), "y": single(y), "low": single(low), "high": single(high)}

    def show(self, columns: dict[str, Any] | None) -> None:
        self.source.data = {key: columns[key] if columns else [] for key in self._columns}
        for renderer in self._renderers:  # even an empty one takes time to paint
            renderer.visible = bool(columns)

    def paint(self, colour: str) -> None:
        self._line.line_color = colour
        for glyph in self._filled:
            glyph.fill_color = colour


class Marker:
    """One point on `plot`, which shows on any background. A circle is hollow."""

    def __init__(self, plot: Any, name: str, shape: str = "circle") -> None:
        self._source = models.ColumnDataSource({"x": [], "y": []}, name=name)
        mark = partial(plot.scatter, "x", "y", source=self._source, marker=shape)
        if shape == "circle":
            mark(size=17, fill_color=None, line_color="#222222", line_width=4)
            mark(size=17, fill_color=None, line_color="#ffffff", line_width=2)
        else:
            mark(size=14, fill_color="#ff5c8a", line_color="#ffffff")

    def show(self, point: tuple[float, float] | None) -> None:
        self._source.data = {"x": [point[0]], "y": [point[1]]} if point else {"x": [], "y": []}


def round_ticks() -> dict[str, Any]:
    """Ticks at 1, 2, 5, 10…, for a logarithmic axis or colour bar that spans few decades."""
    ticks = [step * 10.0**power for power in range(-5, 4) for step in (1, 2, 5)]
    return {
        "ticker": models.FixedTicker(ticks=ticks),
        "formatter": models.PrintfTickFormatter(format="%g"),
    }


def colour_bar(mapper: Any, title: str = "", **options: Any) -> Any:
    return models.ColorBar(color_mapper=mapper, title=title, **COLOUR_BAR | options)
