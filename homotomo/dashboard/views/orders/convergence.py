"""W ± σ_W at one point against M and against k_c, with the paper's stopping rule."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from homotomo.analysis.convergence import (
    Trace,
    against_cutoff,
    against_radial_order,
    stopping_order,
)
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint
from homotomo.methods.backprojection.estimate import MAX_KC
from homotomo.methods.series.estimate import MAX_M, Series

_SIGMAS_SHOWN = 5  # on either side of where a trace settles
_ORDERS_STEP = 50  # the axis of M grows by so much, so that a drag seldom redraws the trace
_ORDERS_AHEAD = 5  # and always shows this many beyond the present M
_USUAL_KC = 16  # the end of its slider


class _Drawing(NamedTuple):
    trace: Trace
    caption: str
    stop: tuple[float, float] | None = None


class _TracePlot:
    def __init__(self, method: str, setting: str, label: str) -> None:
        self._method, self._setting = method, setting
        self._plot = plot = plots.chart(" ", label, "W")
        self._curve = plots.Curve(plot, f"against {setting}", banded=True)
        self._exact = plots.Curve(plot, f"exact against {setting}", line_width=1)
        self._now = plots.Curve(plot, f"{setting} now", line_width=1, line_dash="dashed")
        self._stop = plots.Marker(plot, f"stop of {setting}", "diamond")
        self._caption = Text()
        self.panel = plots.stack(plots.pane(plot), self._caption)

    def parts(
        self, scene: Scene, point: tuple[float, float], key: object, compute: Callable[[], _Drawing]
    ) -> Iterator[Part]:
        slot = f"against {self._setting}"
        yield direct(f"{slot} colours", scene["dark"], self._paint)
        yield direct(
            f"{slot} now",
            scene[self._setting],
            lambda at: self._now.show(plots.Curve.of([at, at], [-9, 9])),
        )

        def with_target() -> tuple[_Drawing, float | None]:
            return compute(), None if scene.target is None else scene.target.wigner(*point)

        key = scene.source.key, scene.target, point, key
        yield Part(
            slot, key, with_target, partial(self._show, point), Lane.SETTLED, self._caption.dim
        )

    def _paint(self, dark: bool) -> None:
        self._curve.paint(colours.colour(self._method, dark))
        self._exact.paint(colours.colour(colours.TARGET, dark))

    def _show(self, point: tuple[float, float], result: tuple[_Drawing, float | None]) -> None:
        (trace, caption, stop), exact = result
        self._curve.show(plots.Curve.of(trace.setting, trace.values, trace.sigma))
        self._exact.show(
            None if exact is None else plots.Curve.of([0, trace.setting[-1]], [exact] * 2)
        )
        self._stop.show(stop)
        self._caption.show(hint(caption + " Thin line: target." * (exact is not None)))
        self._plot.title.text = f"W({point[0]:.3g}, {point[1]:.3g}) ± σ against {self._setting}"
        # The settled end of the trace fills the plot; its wild start would flatten the error band.
        settled, spread = (
            np.median(trace.values[-trace.values.size // 3 :]),
            _SIGMAS_SHOWN * trace.sigma[-1] or 0.01,
        )
        ends = settled, settled if exact is None else exact
        plots.set_range(self._plot.x_range, 0, trace.setting[-1])
        plots.set_range(self._plot.y_range, min(ends) - spread, max(ends) + spread)


class Convergence:
    """One plot for each linear method, in `panels`."""

    def __init__(self) -> None:
        self._series = _TracePlot("series", "M", "radial order M")
        self._cutoff = _TracePlot("backprojection", "kc", "cutoff kc")
        self.panels = [self._series.panel, self._cutoff.panel]

    def parts(self, scene: Scene) -> Iterator[Part]:
        point = scene.point if scene["at_cut"] else (0.0, 0.0)
        top = min(_ORDERS_STEP * (1 + (scene["M"] + _ORDERS_AHEAD) // _ORDERS_STEP), MAX_M)
        settings = scene.settings["series"] | {"M": 0}
        series = partial(_against_order, scene, settings, point, top)
        yield from self._series.parts(scene, point, (*settings.items(), top), series)
        highest = _USUAL_KC if scene["kc"] <= _USUAL_KC else MAX_KC
        yield from self._cutoff.parts(
            scene, point, highest, partial(_against_cutoff, scene, point, highest)
        )


def _against_order(
    scene: Scene, settings: dict[str, Any], point: tuple[float, float], top: int
) -> _Drawing:
    trace = against_radial_order(Series(scene.summary, **settings), *point, top)
    if (M := stopping_order(trace)) is None:
        return _Drawing(trace, f"The paper's stopping rule is not met by M = {top}.")
    return _Drawing(trace, f"◆ The paper's rule stops at M = {M}.", (M, float(trace.values[M])))


def _against_cutoff(scene: Scene, point: tuple[float, float], highest: float) -> _Drawing:
    trace = against_cutoff(scene.summary, *point, np.linspace(0.25, highest, 64))
    return _Drawing(trace, "Dashed: the cutoff now.")
