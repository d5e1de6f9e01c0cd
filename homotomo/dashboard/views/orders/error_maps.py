"""The estimated error of every choice of orders, and the coefficients against their noise."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from bokeh import events, models

from homotomo.analysis.distances import grid_distance, series_distances
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint
from homotomo.methods.backprojection.cutoff import cutoff_curve
from homotomo.methods.backprojection.estimate import MAX_KC, MIN_KC, BackProjection
from homotomo.methods.series.estimate import MAX_M, MAX_N, Series
from homotomo.methods.series.orders import choose_series, error_map
from homotomo.states import State
from homotomo.support.arrays import Floats

_KEY = "Click to choose. ○ now; ★ recommended, just past the least error to cut bias."
_LEAST_ERROR = 1e-6  # an estimated error can be zero, which a logarithmic scale cannot show
_ERROR_SPAN = 2, 20  # bounds on the ratio of the scale's ends, which keep good choices apart
_SIGNAL_SCALE = 1, 30  # from a coefficient as large as its noise to one beyond any doubt


class _Table(NamedTuple):
    title: str
    values: Floats
    limits: tuple[float, float]
    best: tuple[int, int]


class _OrderMap:
    """A value for each (N, M) on a logarithmic colour scale, with the present orders marked."""

    def __init__(self, name: str, labels: tuple[str, str], bar: str, caption: str) -> None:
        self._name = name
        self.plot = plots.chart(" ", *labels, height=300)
        self.plot.update(min_border_left=44)
        self.plot.grid.visible = False
        self._mapper = models.LogColorMapper(colours.palette(False, False), low=0.1, high=1)
        self._image = plots.Image(self.plot, self._mapper, name, (labels[0][-1], labels[1][-1]))
        self._image.hover.tooltips = [
            (labels[0][-1], "$x{0}"),
            (labels[1][-1], "$y{0}"),
            (bar, "@image{%.3g}"),
        ]
        self.plot.add_layout(plots.colour_bar(self._mapper, bar, **plots.round_ticks()), "right")
        self._caption = Text(hint(caption))
        self.panel = plots.stack(plots.pane(self.plot), self._caption)

    def _part(self, scene: Scene, key: object, compute: Callable[[int, int], _Table]) -> Part:
        size = _size(scene)
        key = scene.source.key, scene["L"], size, key
        return Part(
            self._name, key, partial(compute, *size), self._show, Lane.SETTLED, self._caption.dim
        )

    def _show(self, table: _Table) -> None:
        N, M = (size - 1 for size in table.values.shape)
        self._image.show(plots.Image.of(table.values, (0, M), (0, N)))
        self._mapper.update(low=table.limits[0], high=table.limits[1])
        self.plot.title.text = table.title
        self._caption.show(self._caption.html)
        plots.set_range(self.plot.x_range, -0.5, M + 0.5)
        plots.set_range(self.plot.y_range, -0.5, N + 0.5)


class OrderErrors(_OrderMap):
    """d_L2 over (N, M). A click sets the sliders."""

    def __init__(self, store: Store) -> None:
        super().__init__("order errors", ("radial order M", "angular order N"), "L2 error", _KEY)
        self._store = store
        self._best, self._now = (
            plots.Marker(self.plot, "best orders", "star"),
            plots.Marker(self.plot, "orders"),
        )
        self.plot.on_event(events.Tap, self._choose)

    def parts(self, scene: Scene) -> Iterator[Part]:
        target = scene.target if scene["truth"] else None
        yield direct("orders now", (scene["M"], scene["N"]), self._now.show)
        yield self._part(scene, target, partial(_errors, scene, target))

    def _show(self, table: _Table) -> None:
        super()._show(table)
        self._best.show(table.best[::-1])

    def _choose(self, event: Any) -> None:
        if self.plot.x_range.start <= event.x <= self.plot.x_range.end and event.y >= -0.5:
            N, M = int(np.clip(round(event.y), 0, MAX_N)), int(np.clip(round(event.x), 0, MAX_M))
            self._store.settings.param.update(N=N, M=M)


class Spectrum(_OrderMap):
    """|w| in units of its own noise, with the terms that are kept outlined."""

    def __init__(self) -> None:
        caption = "Bright terms are signal, and dark ones noise. The box holds those kept."
        super().__init__("spectrum", ("radial order m", "angular order n"), "|w| / noise", caption)
        self._box = plots.Curve(self.plot, "kept terms", line_color="#ff5c8a")

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("kept terms", (scene["M"] + 0.5, scene["N"] + 0.5), self._outline)
        yield self._part(scene, None, partial(_spectrum, scene))

    def _outline(self, corner: tuple[float, float]) -> None:
        self._box.show(plots.Curve.of([-0.5, corner[0], corner[0]], [corner[1], corner[1], -0.5]))


def _size(scene: Scene) -> tuple[int, int]:
    """Room beyond the present orders, in steps so large that a drag seldom crosses one."""
    N = next(top for top in (16, 40, MAX_N) if top >= min(scene["N"] + 2, MAX_N))
    return N, next(top for top in (50, 100, 200, MAX_M) if top >= min(scene["M"] + 5, MAX_M))


def _wide_series(scene: Scene, N: int, M: int) -> tuple[Series, tuple[int, int]]:
    """The series up to (N, M), or further if the recommended orders lie beyond; and those."""
    _, best_n, best_m = choose_series(scene.summary, scene["L"])
    N, M = min(max(N, best_n + 3), MAX_N), min(max(M, best_m + 10), MAX_M)
    return Series(scene.summary, scene["L"], N, M), (best_n, best_m)


def _errors(scene: Scene, target: State | None, N: int, M: int) -> _Table:
    series, best = _wide_series(scene, N, M)
    if target is None:
        title, errors = "Error of the series, estimated from the data", error_map(series)
    else:
        title, errors = "True error of the series", series_distances(series, target)
    least = max(float(errors.min()), _LEAST_ERROR)
    greatest = least * float(np.clip(errors.max() / least, *_ERROR_SPAN))
    return _Table(title, errors, (least, greatest), best)


def _spectrum(scene: Scene, N: int, M: int) -> _Table:
    series, best = _wide_series(scene, N, M)
    ratio = np.abs(series.coefficients) / np.maximum(series.coefficient_sigma, 1e-300)
    ratio = np.clip(ratio, 1e-3, 1e6)
    return _Table("Coefficients against their noise", ratio, _SIGNAL_SCALE, best)


class CutoffErrors:
    """d_L2 of back-projection against k_c. A click sets the slider."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._plot = plot = plots.chart(
            "Error of back-projection", "cutoff kc", "L2 error", y_axis_type="log"
        )
        plots.set_range(plot.y_range, 0.01, 1)
        plot.yaxis[0].update(**plots.round_ticks())
        self._estimated = plots.Curve(plot, "cutoff errors")
        self._true = plots.Curve(plot, "true cutoff errors", line_width=1, line_dash="dashed")
        self._best, self._now = (
            plots.Marker(plot, "best cutoff", "star"),
            plots.Marker(plot, "cutoff"),
        )
        plot.on_event(events.Tap, self._choose)
        self._caption = Text()
        self.panel = plots.stack(plots.pane(plot), self._caption)

    def parts(self, scene: Scene) -> Iterator[Part]:
        target, key = scene.target if scene["truth"] else None, scene.source.key
        yield direct("cutoff colours", scene["dark"], self._paint)
        yield direct(
            "cutoff caption",
            hint(_KEY + " Dashed: true." * (target is not None)),
            self._caption.show,
        )
        yield Part(
            "cutoff now", (key, scene["kc"]), lambda: _on_curve(scene, scene["kc"]), self._now.show
        )
        yield Part("cutoff errors", key, partial(_cutoff_errors, scene), self._show)
        truth = partial(_true_errors, scene, target)
        yield Part(
            "true cutoff errors",
            (key, target),
            truth,
            self._true.show,
            Lane.SETTLED,
            lambda: self._true.show(None),
        )

    def _paint(self, dark: bool) -> None:
        self._estimated.paint(colours.colour("backprojection", dark))
        self._true.paint(colours.colour(colours.TARGET, dark))

    def _show(self, result: tuple[dict[str, Any], tuple[float, float]]) -> None:
        columns, best = result
        self._estimated.show(columns)
        self._best.show(best)
        plots.set_range(self._plot.x_range, 0, float(columns["x"][-1]))
        errors = np.maximum(columns["y"], _LEAST_ERROR)
        plots.set_range(
            self._plot.y_range,
            plots.rounded_up(errors.min()) / 2,
            1.3 * plots.rounded_up(errors.max()),
        )

    def _choose(self, event: Any) -> None:
        if event.x > 0:
            self._store.settings.kc = float(np.clip(round(event.x, 1), MIN_KC, MAX_KC))


def _on_curve(scene: Scene, kc: float) -> tuple[float, float]:
    curve = cutoff_curve(scene.summary)
    return kc, float(np.interp(kc, curve.kc, curve.error))


def _cutoff_errors(scene: Scene) -> tuple[dict[str, Any], tuple[float, float]]:
    curve = cutoff_curve(scene.summary)
    return plots.Curve.of(curve.kc, curve.error), _on_curve(scene, curve.best)


def _true_errors(scene: Scene, target: State | None) -> dict[str, Any] | None:
    if target is None:
        return None
    cutoffs = np.linspace(0.5, cutoff_curve(scene.summary).kc[-1], 32)
    grids = (
        BackProjection(scene.summary, kc).on_grid(scene.extent, scene.points) for kc in cutoffs
    )
    return plots.Curve.of(cutoffs, [grid_distance(grid, target) for grid in grids])
