"""Plots drawn on demand with HoloViews. They are rendered in a worker thread."""

import threading
from typing import Any

from bokeh import models
from bokeh.document import Document
from holoviews.plotting.bokeh import BokehRenderer

from homotomo.dashboard.widgets import plots

_rendering = threading.Lock()  # HoloViews keeps its options in one global store
# Only in this mode does it use the document that it is given. In any other it takes that of
# whichever page is running a callback, and changes that page's theme from the wrong thread.
_RENDERER = BokehRenderer.instance(mode="server")


def rendered(element: Any, title: str, height: int = 270, **options: Any) -> Any:
    """The Bokeh figure of a HoloViews element."""
    with _rendering:
        styled = element.opts(
            backend="bokeh", title=title, responsive=True, height=height, toolbar=None, **options
        )
        plot = _RENDERER.get_plot(styled, doc=Document()).state
    plot.output_backend = "canvas"  # browsers allow a page few WebGL contexts
    plot.frame_align = False  # or one plot's colour bar would narrow all the others
    plots.tighten_axes(plot)
    for bar in plot.select(models.ColorBar):
        bar.update(**plots.COLOUR_BAR)
    if options.get("logy"):
        plot.yaxis[0].update(**plots.round_ticks())
    elif isinstance(formatter := plot.yaxis[0].formatter, models.BasicTickFormatter):
        formatter.power_limit_low = -5  # 0.004, not 4.000e-3
    plot.toolbar.update(active_drag=None, active_scroll=None)
    return plot


class Gallery:
    """A grid of rendered figures, replaced all at once."""

    def __init__(self, least: int = 300) -> None:
        self.panel = plots.grid_of(least=least)

    def show(self, figures: list[Any]) -> None:
        self.panel[:] = [plots.pane(figure) for figure in figures]
        self._fade("1")

    def dim(self) -> None:
        """Mark the figures as out of date."""
        self._fade("0.4")

    def _fade(self, opacity: str) -> None:
        self.panel.styles = {**self.panel.styles, "opacity": opacity}
