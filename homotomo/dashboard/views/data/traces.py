"""How raw records became samples: what a physicist would check, and the mode to download."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, tag
from homotomo.data.origin import Origin
from homotomo.reading.raw.mode import weights_csv
from homotomo.support.arrays import Floats

_HEIGHT = 230
_LEGEND = {"padding": 2, "spacing": -6, "margin": 2}
_DAMAGED = "The saved record of these steps is damaged, so it cannot be drawn."
_NO_DARK = "Give a dark record to measure the shot-noise clearance."
_STEPS = {
    "segments": "Heralded segments",
    "pulses": "Pulse train",
    "continuous": "Continuous record",
    "scan": "Recovered phase",
    "heterodyne": "Heterodyne pairs",
}


class TracePanel:
    """Hidden unless the samples on show came from raw records."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._updater, self._csv = updater, ""
        self._text, self._gallery = Text(margin=(0, 10)), Gallery(340)
        self._download = button(
            "Download the mode",
            "Save these weights, to give as the mode of another measurement.",
            self._send_mode,
            icon="download",
        )
        self.panel = plots.stack(self._text, self._gallery.panel, self._download, visible=False)

    def parts(self, scene: Scene) -> Iterator[Part]:
        source = scene.source
        origin = source.data.origin if isinstance(source, Measurement) else Origin()
        key = (source.key, scene["dark"]) if origin.raw else None
        drawn = partial(_drawn, origin, scene["dark"])
        yield Part("traces", key, drawn, self._show, Lane.SETTLED, self._gallery.dim, shared=False)

    def _show(self, result: tuple[Html, list[Any], str]) -> None:
        text, figures, self._csv = result
        self._text.show(text)
        self._gallery.show(figures)
        self._download.visible, self.panel.visible = bool(self._csv), bool(text)

    def _send_mode(self) -> None:
        self._updater.bridge.download("mode.csv", self._csv.encode())


def _drawn(origin: Origin, dark: bool) -> tuple[Html, list[Any], str]:
    """The text, the figures and the mode's file. A saved analysis may hold anything as `raw`."""
    raw, ink = origin.raw, colours.colour(colours.TARGET, dark)
    if not raw:
        return Html(""), [], ""
    try:
        title = ", then ".join(_STEPS[step].lower() for step in raw["steps"]).capitalize()
        figures = [*_of_traces(raw, ink), *_of_windows(raw, ink), *_of_scan(raw, ink)]
        csv = weights_csv(raw["mode"]) if "segments" in raw["steps"] else ""
        return joined([tag("h3", title), hint(" ".join(_findings(origin)))]), figures, csv
    except (KeyError, TypeError, ValueError, OverflowError):
        return hint(_DAMAGED), [], ""


def _findings(origin: Origin) -> Iterator[str]:
    raw = origin.raw
    if "clearance_db" in raw:
        yield f"Shot-noise clearance: {raw['clearance_db']:.1f} dB."
    else:
        yield _NO_DARK
    if "eigenvalues" in raw:
        yield "One eigenvalue should stand clear of the rest; a second means a second mode."
    if "windows" in raw:
        yield f"Each value is the mean of {raw['windows']['chosen']:,} samples."
    if "scan" in raw:
        yield (
            f"The phases are good to about {origin.phase_error:.2g} rad rms. The fitted line "
            "should follow the points through every sweep."
        )


def _of_traces(raw: Mapping[str, Any], ink: str) -> Iterator[Any]:
    if "variance" not in raw:
        return
    step, axis = _time_axis(raw)
    curves, weights = raw["variance"], _numbers(raw["mode"])
    styles = {"signal": (ink, "solid"), "vacuum": (colours.ACCENT, "solid")}
    styles["dark"] = colours.GUIDE, "dashed"
    lines = [
        hv.Curve(
            (step * _numbers(curves["point"]), _numbers(curves[name])),
            axis,
            "variance / vacuum's",
            label=name,
        ).opts(color=colour, line_dash=dash, line_width=1.5)
        for name, (colour, dash) in styles.items()
        if name != "dark" or name in curves
    ]
    look = {"legend_opts": _LEGEND, "ylim": (0, None)}
    yield rendered(hv.Overlay(lines), "Variance against time", _HEIGHT, **look)
    mode = hv.Curve((step * np.arange(weights.size), weights), axis, "weight").opts(color=ink)
    yield rendered(mode, "Weights of the mode", _HEIGHT, padding=(0, 0.08))
    if "eigenvalues" in raw:
        values = _numbers(raw["eigenvalues"])
        ranks = np.arange(1, values.size + 1)
        points = hv.Scatter((ranks, values), "rank", "variance / background's")
        yield rendered(
            points.opts(color=ink, size=7) * _guide(hv.HLine(1)),
            "Eigenvalues",
            _HEIGHT,
            ylim=(0.9, None),
        )


def _of_windows(raw: Mapping[str, Any], ink: str) -> Iterator[Any]:
    if "windows" in raw:
        windows = raw["windows"]
        values = _numbers(windows["length"]), _numbers(windows["correlation"])
        curve = hv.Curve(values, "window (samples)", "correlation").opts(color=ink, logx=True)
        yield rendered(
            curve * _guide(hv.VLine(float(windows["chosen"]))),
            "Neighbouring windows of vacuum (dashed: the one used)",
            _HEIGHT,
        )


def _of_scan(raw: Mapping[str, Any], ink: str) -> Iterator[Any]:
    if "scan" not in raw:
        return
    scan = {name: _numbers(values) for name, values in dict(raw["scan"]).items()}
    phase = hv.Scatter((scan["sample"], np.degrees(scan["phase"])), "sample", "θ (degrees)")
    yield rendered(phase.opts(color=colours.ACCENT, size=2), "Recovered phase", _HEIGHT)
    for name in ("mean", "variance"):
        points = hv.Scatter((scan["sample"], scan[name]), "sample", name).opts(color=ink, size=2)
        line = hv.Curve((scan["sample"], scan[f"fitted_{name}"])).opts(color=colours.ACCENT)
        yield rendered(points * line, f"Running {name} (line: from the recovered phase)", _HEIGHT)


def _time_axis(raw: Mapping[str, Any]) -> tuple[float, str]:
    if "interval" not in raw:
        return 1.0, "time (samples)"
    interval = float(raw["interval"])
    return (interval * 1e9, "time (ns)") if interval < 1e-7 else (interval * 1e6, "time (µs)")


def _guide(line: Any) -> Any:
    return line.opts(color=colours.GUIDE, line_dash="dashed", line_width=1)


def _numbers(values: Any) -> Floats:
    numbers = np.array(values, dtype=np.float64)
    if numbers.ndim != 1 or not numbers.size:
        raise ValueError("A curve is a list of numbers.")
    return numbers
