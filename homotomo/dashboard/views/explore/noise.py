"""σ_W(0,0) against the number of samples."""

from collections.abc import Iterator
from functools import partial
from itertools import cycle
from typing import Any

import numpy as np

from homotomo.analysis.convergence import against_samples
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.methods.registry import METHODS

_SPAN = 70, 1.5e7  # just beyond the fewest samples of Play and the most of a simulation


class Noise:
    """Dots from parts of the samples at hand, and the 1/√J line on which more would lie."""

    def __init__(self) -> None:
        plot = plots.chart(
            "Error at the origin (dashed: 1/√J)",
            "samples J",
            "σ of W(0,0)",
            x_axis_type="log",
            y_axis_type="log",
        )
        plots.set_range(plot.x_range, *_SPAN)
        plots.set_range(plot.y_range, 5e-5, 0.7)
        linear = [name for name, method in METHODS.items() if method.kind.linear]
        self._curves = {
            name: (
                plots.Curve(plot, f"noise {name}").with_dots(marker),
                plots.Curve(plot, f"noise law {name}", line_width=1, line_dash="dashed"),
            )
            for name, marker in zip(linear, cycle(("circle", "square", "triangle")))
        }
        self._samples: object = None
        self.panel = plots.pane(plot)

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("noise colours", scene["dark"], self._paint)
        # New samples show at once, as in Play. New orders can wait for the end of the drag.
        lane = Lane.SETTLED if scene.source.key == self._samples else Lane.QUICK
        yield direct("noise samples", scene.source.key, partial(setattr, self, "_samples"))
        for name in self._curves:
            columns, show = partial(_columns, scene, name), partial(self._show, name)
            yield Part(
                f"noise {name}", (scene.key(name), name in scene.in_view), columns, show, lane
            )

    def _paint(self, dark: bool) -> None:
        for name, curves in self._curves.items():
            for curve in curves:
                curve.paint(colours.colour(name, dark))

    def _show(self, name: str, columns: list[dict[str, Any] | None]) -> None:
        for curve, each in zip(self._curves[name], columns, strict=True):
            curve.show(each)


def _columns(scene: Scene, name: str) -> list[dict[str, Any] | None]:
    if name not in scene.in_view or not scene.usable(name):
        return [None, None]
    trace = against_samples(scene.estimate(name))
    ahead = np.array([trace.setting[-1], _SPAN[1]])
    law = trace.sigma[-1] * np.sqrt(ahead[0] / ahead)
    return [plots.Curve.of(trace.setting, trace.sigma), plots.Curve.of(ahead, law)]
