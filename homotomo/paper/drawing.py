"""Drawing a sheet, whole or partial, with matplotlib."""

from string import ascii_lowercase
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from homotomo.export.figures import band, heatmap, new_figure
from homotomo.paper.sheet import Curve, Map, Plot, Sheet

# Three labels with more letters than this would not fit across a figure.
_LONG_LABEL = 30


def draw(sheet: Sheet) -> Figure:
    """The panels in their grid, lettered, with a gap for each that is still to come."""
    rows, columns = sheet.shape
    maps = [panel for panel in sheet.panels if isinstance(panel, Map)]
    if maps:
        figure = new_figure(2.6 * columns + 1.2, 2.9 * rows + 0.5)
    else:
        figure = new_figure(max(4.2 * columns, 6), 3.3 * rows + 1)
    figure.suptitle(sheet.title)
    grid = list(figure.subplots(rows, columns, squeeze=False).flat)
    limit = max((float(np.abs(panel.values).max()) for panel in maps), default=None)
    for letter, axes, panel in zip(ascii_lowercase, grid, sheet.panels, strict=False):
        title = f"({letter}) {panel.title}" if len(grid) > 1 else panel.title
        if isinstance(panel, Map):
            image = heatmap(axes, panel.axis, panel.values, limit, title)
            axes.set_xticks([-4, 0, 4])
            axes.set_yticks([-4, 0, 4])
        else:
            _plot(axes, panel, title)
    for axes in grid[len(sheet.panels) :]:
        axes.set_axis_off()
    if maps:
        figure.colorbar(image, ax=grid, label="$W(q, p)$", shrink=0.8, aspect=15 * rows, pad=0.02)
    else:
        _legends(figure, grid[: len(sheet.panels)])
    return figure


def _plot(axes: Axes, plot: Plot, title: str) -> None:
    for curve in plot.curves:
        _line(axes, curve)
    axes.set(xlabel=plot.xlabel, ylabel=plot.ylabel)
    axes.set_title(title, fontsize="medium")
    if "x" in plot.log:
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    if "y" in plot.log:
        # The curves span a decade or two, where powers of ten alone are too few to read from.
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    axes.grid(color="0.92")
    axes.set_axisbelow(True)
    axes.margins(x=0.02)


def _line(axes: Axes, curve: Curve) -> None:
    red, green, blue = (1 - curve.strength * (1 - part) for part in to_rgb(curve.colour))
    colour = red, green, blue
    if curve.error is not None:
        band(axes, curve.x, curve.y, curve.error, colour)
    axes.plot(
        curve.x,
        curve.y,
        color=colour,
        linestyle=curve.dash,
        linewidth=curve.width,
        marker=curve.marker,
        markersize=6 if curve.dash == "none" else 3.5,
        label=curve.label,
    )


def _legends(figure: Figure, grid: list[Axes]) -> None:
    """Below the panels, where they hide nothing: one for all if they agree, else one for each."""
    entries = [axes.get_legend_handles_labels() for axes in grid]
    style: dict[str, Any] = {"frameon": False, "fontsize": "small", "handlelength": 3}
    if all(labels == entries[0][1] for _, labels in entries):
        handles, labels = entries[0]
        across = 2 if max(map(len, labels)) > _LONG_LABEL else 3
        figure.legend(handles, labels, loc="outside lower center", ncols=across, **style)
        return
    for axes in grid:
        axes.legend(loc="upper center", bbox_to_anchor=(0.5, -0.18), ncols=3, **style)
