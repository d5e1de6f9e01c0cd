"""One of the runs' numbers against what was swept, with its error bars."""

import numpy as np
from bokeh import models

from homotomo.dashboard.process import hooks
from homotomo.dashboard.widgets import plots
from homotomo.support.arrays import Floats
from homotomo.workspace.comparison import Trend

_MARGIN = 0.08  # of each axis's span, so that no point sits on the frame


class TrendPlot:
    def __init__(self) -> None:
        self._plot = plot = plots.chart("", "", "", height=300)
        self._source = models.ColumnDataSource(
            {key: [] for key in ("x", "y", "low", "high")}, name="runs trend"
        )
        self._bars = models.Segment(x0="x", x1="x", y0="low", y1="high", line_width=2)
        self._dots = models.Scatter(x="x", y="y", size=8, line_color=None)
        for glyph in (self._bars, self._dots):
            plot.add_glyph(self._source, glyph)
        for axis in plot.axis:
            axis.js_on_change("axis_label", hooks.redrawing(plot))
        self.panel = plots.pane(plot)

    def show(self, trend: Trend, colour: str) -> None:
        x, y, error = np.array(trend.x), np.array(trend.y), np.nan_to_num(trend.error)
        plots.reveal(self.panel, x.size > 1)
        self._plot.xaxis.ticker.min_interval = 1 if trend.names else 0
        self._source.data = {"x": x, "y": y, "low": y - error, "high": y + error}
        self._bars.line_color = self._dots.fill_color = colour
        self._plot.xaxis.axis_label, self._plot.yaxis.axis_label = trend.x_label, trend.y_label
        plots.set_range(self._plot.x_range, *_around(x))
        plots.set_range(self._plot.y_range, *_around(np.append(y - error, y + error)))


def _around(values: Floats) -> tuple[float, float]:
    if not values.size:
        return 0, 1
    margin = _MARGIN * (np.ptp(values) or abs(values[0]) or 1)
    return float(values.min() - margin), float(values.max() + margin)
