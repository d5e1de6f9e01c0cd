"""How the method works: W's projections, and the terms of the series."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from bokeh import models

from homotomo.analysis.distances import target_grid
from homotomo.analysis.framing import frame_of_state
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import setting
from homotomo.dashboard.widgets.markup import hint, joined, tag
from homotomo.maths.zernike_terms import zernike_projections, zernike_term
from homotomo.methods.estimate import centred_axis
from homotomo.states import State

_SHOTS = 5000
_WIDTH = {"max-width": "min(660px, 100%)"}


def _section(title: str, explanation: str, controls: list[Any], *squares: Any) -> Any:
    return plots.stack(
        Text(joined([tag("h3", title), hint(explanation)])),
        plots.grid_of(*controls, least=150),
        plots.grid_of(*map(plots.pane, squares), least=190),
        styles=_WIDTH,
    )


class Projection:
    """The local oscillator's phase picks the direction along which W is summed."""

    def __init__(self, store: Store) -> None:
        self._mapper = models.LinearColorMapper(colours.palette(True, False))
        self._map, self._chart = plots.square("q", "p"), plots.square("x", "probability density")
        self._image = plots.Image(self._map, self._mapper, "projection map")
        self._lines = models.ColumnDataSource({"xs": [], "ys": []}, name="projection lines")
        self._map.multi_line(
            "xs", "ys", source=self._lines, color=colours.GUIDE, line_dash="dotted"
        )
        self._axis = plots.Curve(self._map, "projection axis", line_color=colours.ACCENT)
        self._arrow = models.ColumnDataSource({"x": [], "y": [], "angle": []})
        self._map.scatter(
            source=self._arrow,
            x="x",
            y="y",
            angle="angle",
            marker="triangle",
            size=13,
            color=colours.ACCENT,
        )
        self._bars = models.ColumnDataSource({"left": [], "right": [], "top": []}, name="histogram")
        self._chart.quad(
            "left",
            "right",
            "top",
            0,
            source=self._bars,
            color=colours.ACCENT,
            alpha=0.6,
            line_color=None,
        )
        self._marginal = plots.Curve(self._chart, "marginal")
        self.panel = _section(
            "How it works: a detector sees projections of W",
            "The phase θ picks the x axis (arrow). Summing W along the dotted lines gives the "
            f"marginal (curve), from which the detector draws its samples ({_SHOTS:,} in the "
            "bars). The state is the simulated one; red is positive and blue negative.",
            [setting(store, "theta", colour=colours.ACCENT)],
            self._map,
            self._chart,
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        state, dark = scene["state"], scene["dark"]
        yield Part(
            "projected state", (state, dark), partial(_state_map, state, dark), self._show_state
        )
        key = state, scene["theta"], scene["seed"]
        yield Part("projection", key, partial(_projection, *key), self._show_projection)

    def _show_state(self, result: tuple[dict[str, Any], float, float, float, bool]) -> None:
        columns, extent, limit, tallest, dark = result
        self._image.show(columns)
        self._mapper.update(palette=colours.palette(True, dark), low=-limit, high=limit)
        self._marginal.paint(colours.colour(colours.TARGET, dark))
        for axis_range in (self._map.x_range, self._map.y_range, self._chart.x_range):
            plots.set_range(axis_range, -extent, extent)
        plots.set_range(self._chart.y_range, 0, tallest)

    def _show_projection(self, result: dict[str, Any]) -> None:
        self._lines.data, self._bars.data = dict(result["lines"]), dict(result["bars"])
        self._axis.show(result["axis"])
        self._marginal.show(result["marginal"])
        self._arrow.data = dict(result["tip"])


def _state_map(state: State, dark: bool) -> tuple[dict[str, Any], float, float, float, bool]:
    extent = frame_of_state(state)
    values = target_grid(state, extent, 201)
    marginals = state.marginal(centred_axis(extent, 201), np.linspace(0, np.pi, 25)[:, None])
    columns = plots.Image.of(values, (-extent, extent), (-extent, extent))
    return columns, extent, float(np.abs(values).max()), 1.15 * float(marginals.max()), dark


def _projection(state: State, degrees: int, seed: int) -> dict[str, Any]:
    theta, extent = np.radians(degrees), frame_of_state(state)
    x, along = centred_axis(extent, 301), np.exp(1j * theta)
    counts, edges = np.histogram(state.sample(_SHOTS, seed, [theta]).x, 60, (-extent, extent))
    lines = along * extent * (np.linspace(-0.8, 0.8, 9)[:, None] + np.array([-2j, 2j]))
    ends = along * extent * np.array([-0.95, 0.95])
    return {
        "lines": {"xs": list(lines.real), "ys": list(lines.imag)},
        "bars": {"left": edges[:-1], "right": edges[1:], "top": counts / _SHOTS / np.diff(edges)},
        "axis": plots.Curve.of(ends.real, ends.imag),
        "tip": {"x": ends[1:].real, "y": ends[1:].imag, "angle": [theta - np.pi / 2]},
        "marginal": plots.Curve.of(x, state.marginal(x, theta)),
    }


class Term:
    """One Zernike polynomial beside its Radon transform."""

    def __init__(self, store: Store) -> None:
        self._mapper = models.LinearColorMapper(
            colours.palette(True, False), low=-1, high=1, nan_color=(0, 0, 0, 0)
        )
        disk, projections = plots.square("q / L", "p / L"), plots.square("θ (degrees)", "x / L")
        for axis_range in (disk.x_range, disk.y_range, projections.y_range):
            plots.set_range(axis_range, -1, 1)
        plots.set_range(projections.x_range, 0, 360)
        projections.xaxis.ticker = [0, 90, 180, 270]
        self._images = (
            plots.Image(disk, self._mapper, "zernike term"),
            plots.Image(projections, self._mapper, "zernike projections", ("θ", "x / L")),
        )
        self.panel = _section(
            "Each term of the series has a projection of its own",
            "The Zernike term (n, m) on the left projects to a Chebyshev polynomial in x times "
            "cos nθ, on the right (scaled to the same colours). No two terms' projections overlap, "
            "so each coefficient is a plain average over the samples.",
            [setting(store, name, colour=colours.ACCENT) for name in ("n", "m")],
            disk,
            projections,
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct(
            "term colours",
            colours.palette(True, scene["dark"]),
            partial(setattr, self._mapper, "palette"),
        )
        yield Part(
            "term", (scene["n"], scene["m"]), partial(_term, scene["n"], scene["m"]), self._show
        )

    def _show(self, columns: tuple[dict[str, Any], ...]) -> None:
        for image, each in zip(self._images, columns, strict=True):
            image.show(each)


def _term(n: int, m: int) -> tuple[dict[str, Any], ...]:
    axis = centred_axis(1, 201)
    projections = zernike_projections(n, m, axis, np.linspace(0, 2 * np.pi, 181))
    return (
        plots.Image.of(zernike_term(n, m, axis), (-1, 1), (-1, 1)),
        plots.Image.of(projections / np.abs(projections).max(), (0, 360), (-1, 1)),
    )
