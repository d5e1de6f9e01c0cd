"""Errors found by repetition: the scatter of W beside σ_W, and distances against J."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement, Simulation
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.jobs import Draw, Job, Stages
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import setting
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, sentences, table, tag
from homotomo.studies.accuracy import Distances, iter_distances
from homotomo.studies.plan import Study
from homotomo.studies.scatter import Scatter, iter_bootstrap, iter_monte_carlo
from homotomo.support.text import plus_minus
from homotomo.support.validation import InputError

_SIZES = (2000, 5000, 12_500, 32_000, 80_000)
_STALE = "These results are for earlier samples or settings. Run the study again."
_ABOUT_SCATTER = {
    True: "Monte Carlo: the experiment is repeated K times at the present settings.",
    False: "Bootstrap: the measurement is resampled K times, each fixed phase on its own.",
}
_ABOUT_DISTANCE = {
    True: "The mean over K data sets of each size. With Auto on, each gets its own orders.",
    False: "This needs fresh data sets of every size, so it is for simulated states only.",
}


class _Section:
    """One study. `subject` stands for all of a scene that its results depend on."""

    def __init__(
        self,
        updater: Updater,
        title: str,
        plan: Callable[[Scene], tuple[Stages, Draw]],
        subject: Callable[[Scene], object],
    ) -> None:
        self._updater, self._title, self._plan, self._subject = updater, title, plan, subject
        self._shown_for: object = None
        self.about, self._stale, self._legend, self._gallery = Text(), Text(), Text(), Gallery(360)
        self.job = Job(updater, "The study works in the background.", self._planned, self._show)
        self.panel = plots.stack(
            Text(tag("h3", title)),
            self.about,
            plots.row(*self.job.panels),
            self._stale,
            self._legend,
            self._gallery.panel,
        )

    def staleness(self, scene: Scene) -> Part:
        stale = self._shown_for not in (None, self._subject(scene))
        return direct(self._title, sentences([_STALE] * stale, "warning"), self._stale.show)

    def _planned(self) -> tuple[Stages, Draw]:
        scene = self._updater.current()
        stages, draw = self._plan(scene)
        return stages, lambda stage: (self._subject(scene), *draw(stage))

    def _show(self, result: tuple[object, Html, list[Any]]) -> None:
        self._shown_for, legend, figures = result
        self._legend.show(legend)
        self._gallery.show(figures)
        self._updater.wake()


class Studies:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._scatter = _Section(
            updater,
            "Is σ_W honest? The scatter of W between data sets",
            _plan_scatter,
            lambda scene: (_all_samples(scene), scene.settings),
        )
        self._distance = _Section(
            updater,
            "The distance to the target against J",
            _plan_distances,
            lambda scene: (
                scene.simulated
                and (scene.target, scene["phases"], _methods(scene, scene["automatic"]))
            ),
        )
        self.panel = plots.stack(
            setting(store, "K", logarithmic=True, max_width=320),
            self._scatter.panel,
            self._distance.panel,
            margin=(6, 0, 0, 0),
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("studies", scene.simulated, self._describe)
        yield self._scatter.staleness(scene)
        yield self._distance.staleness(scene)

    def _describe(self, simulated: bool) -> None:
        self._scatter.about.show(hint(_ABOUT_SCATTER[simulated]))
        self._distance.about.show(hint(_ABOUT_DISTANCE[simulated]))
        self._distance.job.button.disabled = not simulated


def _all_samples(scene: Scene) -> object:
    """Stands for the samples of a study, which takes all J even while Play shows only some."""
    return scene.source.whole if isinstance(scene.source, Simulation) else scene.source.key


def _plan_scatter(scene: Scene) -> tuple[Stages, Draw]:
    if not scene.usable():
        raise InputError("No study is run while a warning makes these samples unusable.")
    source, methods = scene.source, _methods(scene, ())
    shared = {"points": [(0, 0), scene.point], "K": scene["K"], "seed": scene["seed"]}
    if isinstance(source, Measurement):
        study = partial(iter_bootstrap, source.data, methods, **shared)
        about = f"Resamplings of {len(source.data):,} measured samples"
    else:
        study = partial(
            iter_monte_carlo, source.state, source.J, methods, phases=source.phases, **shared
        )
        about = f"{source.state.label}; J = {source.J:,}"
    return lambda executor: study(executor=executor), partial(_draw_scatter, about, scene["dark"])


def _plan_distances(scene: Scene) -> tuple[Stages, Draw]:
    source, methods = scene.source, _methods(scene, scene["automatic"])
    assert isinstance(source, Simulation)
    study = partial(
        iter_distances,
        source.state,
        _SIZES,
        methods,
        phases=source.phases,
        K=scene["K"],
        seed=scene["seed"],
    )
    return lambda executor: study(executor=executor), partial(
        _draw_distances, source.state.label, scene["dark"]
    )


def _methods(scene: Scene, left_out: tuple[str, ...]) -> list[dict[str, Any]]:
    return [
        {"method": name} | {key: value for key, value in settings.items() if key not in left_out}
        for name, settings in scene.settings.items()
    ]


def _marks(study: Study, dark: bool) -> list[tuple[str, Html]]:
    """Each method's colour, and its name in that colour."""
    shades = [colours.brightened(shade, dark) for shade in study.colours]
    return [
        (shade, tag("span", label, kind="mark", colour=shade))
        for shade, label in zip(shades, study.labels, strict=True)
    ]


def _draw_scatter(about: str, dark: bool, study: Scatter) -> tuple[Html, list[Any]]:
    (K, running), marks = study.running(), _marks(study, dark)
    places = [f"({q:.3g}, {p:.3g})" for q, p in study.points]
    figures = []
    for j, place in enumerate(places):
        lines = []
        for i, (shade, _) in enumerate(marks):
            lines.append(hv.Curve((K, running[:, i, j]), "data sets K", "σ of W").opts(color=shade))
            if np.isfinite(direct_sigma := study.direct[i, j]):
                level = hv.Curve(([2, study.total], [direct_sigma] * 2))
                lines.append(level.opts(color=shade, line_dash="dashed", line_width=1))
        top = 1.6 * max(np.nanmax(study.scatter[:, j]), 1e-9)
        title = f"At {place}: scatter so far, and the direct σ (dashed)"
        figures.append(
            rendered(hv.Overlay(lines), title, 220, ylim=(0, top), xlim=(0, study.total))
        )
    rows = [
        [
            name,
            place,
            plus_minus(study.scatter[i, j], study.scatter_error[i, j]),
            f"{study.direct[i, j]:.3g}" if np.isfinite(study.direct[i, j]) else "–",
        ]
        for i, (_, name) in enumerate(marks)
        for j, place in enumerate(places)
    ]
    header = [f"{about}; {study.done:,} data sets", "At", "Scatter", "Direct σ_W"]
    return joined([table(header, rows), sentences(study.warnings, "warning")]), figures


def _draw_distances(about: str, dark: bool, study: Distances) -> tuple[Html, list[Any]]:
    marks, figures = _marks(study, dark), []
    for title, means in (
        ("L2 distance between W", study.l2),
        ("Frobenius distance between ρ", study.frobenius),
    ):
        layers = []
        for (shade, _), values, marker in zip(
            marks, means, cycle(("circle", "square", "triangle"))
        ):
            known = study.J[np.isfinite(values)], values[np.isfinite(values)]
            layers += [
                hv.Curve(known, "samples J", "mean distance").opts(color=shade),
                hv.Scatter(known).opts(color=shade, size=7, marker=marker),
            ]
        limits = 0.7 * np.nanmin(means), 1.4 * np.nanmax(means)
        figures.append(
            rendered(
                hv.Overlay(layers), title, 240, logx=True, logy=True, ylim=limits, padding=0.05
            )
        )
    legend = tag("div", *(name for _, name in marks), kind="key")
    caption = hint(f"{about}; {study.sets.min():.0f} data sets of each size.")
    return joined([caption, legend, sentences(study.warnings, "warning")]), figures
