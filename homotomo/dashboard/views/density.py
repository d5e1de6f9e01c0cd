"""The density matrix of any method, the numbers read from it, and the goodness of fit."""

from collections.abc import Hashable, Iterator
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.palettes import interp_palette

from homotomo.analysis.density import Density, Measured, Numbers
from homotomo.analysis.goodness import goodness_of_fit
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.fits import background, bootstrap_part
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.notes import Notes
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import segmented
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, sentences, tag

# Phase goes round, so its colours do too. They come from Okabe and Ito's set.
_CYCLE = ("#0072B2", "#009E73", "#F0E442", "#D55E00", "#0072B2")


class DensityView:
    def __init__(self, store: Store, _: Updater) -> None:
        self._matrix, self._fit = Gallery(), Gallery(380)
        self._numbers, self._verdict, self._notes = Text(), Text(), Notes("density notes")
        choice = plots.row(segmented(store, "matrix", margin=(6, 0)))
        store.settings.param.watch(partial(_ask_for_method, store.settings), "matrix")
        self.panel = plots.stack(
            choice,
            self._numbers,
            self._matrix.panel,
            self._notes.panel,
            self._verdict,
            self._fit.panel,
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        method = scene["matrix"]
        yield from self._notes.parts(scene)
        density = (
            scene.held.peek("density", scene.fit_key(method)) if scene.has_values(method) else None
        )
        if density is None:
            waiting = (
                "Working out ρ…"
                if method in scene.methods
                else "Turn on maximum likelihood, at the left."
            )
            yield direct("matrix", waiting, self._wait)
            if scene.has_values(method):
                yield background(
                    "density",
                    scene.fit_key(method),
                    partial(_density, scene, method),
                )
            return
        ready = density.replicas.ready
        key: Hashable = (
            scene.fit_key(method),
            ready,
            scene.target,
            scene.label(method),
            scene["dark"],
        )
        draw = partial(_matrix, scene, method, density)
        yield Part("matrix", key, draw, self._show_matrix, Lane.SETTLED, self._dim, shared=False)
        if not ready:
            yield bootstrap_part("density errors", key, density.replicas)
        fitted = "maxlik" if scene.has_values("maxlik") else "series"
        key = scene.source.key, scene.fit_key(fitted) if fitted == "maxlik" else None, scene["dark"]
        yield Part(
            "fit",
            key,
            partial(_fit, scene, fitted),
            self._show_fit,
            Lane.SETTLED,
            self._fit.dim,
            shared=False,
        )

    def _wait(self, text: str) -> None:
        self._numbers.show(hint(text))
        self._matrix.dim()

    def _dim(self) -> None:
        self._numbers.dim()

    def _show_matrix(self, result: tuple[Html, list[Any]]) -> None:
        self._numbers.show(result[0])
        self._matrix.show(result[1])

    def _show_fit(self, result: tuple[Html, list[Any]]) -> None:
        self._verdict.show(result[0])
        self._fit.show(result[1])


def _ask_for_method(settings: Settings, event: Any) -> None:
    """A method that is off until asked for is asked for by choosing its density matrix."""
    if event.new in settings.param:
        setattr(settings, event.new, True)


def _density(scene: Scene, method: str) -> Density:
    return scene.held.get("density", scene.fit_key(method), lambda: Density(scene.estimate(method)))


def _matrix(scene: Scene, method: str, density: Density) -> tuple[Html, list[Any]]:
    target, rho = scene.target_of(method), density.rho
    numbers, n = density.numbers(target, scene.scale_error, wait=False), np.arange(len(rho))
    size = np.abs(rho)
    phase = np.where(size > 0.03 * size.max(), np.degrees(np.angle(rho)), np.nan)
    look: dict[str, Any] = {
        "colorbar": True,
        "invert_yaxis": True,
        "tools": ["hover"],
        "colorbar_opts": {"width": 12},
    }
    bars = [
        hv.Rectangles(
            (n - 0.4, 0 * n, n + 0.4, numbers.populations), ["photons n", "probability", "x1", "y1"]
        ).opts(color=colours.colour(method, scene["dark"]), line_color=None)
    ]
    ink = colours.colour(colours.TARGET, scene["dark"])
    if density.replicas.ready:
        errors = hv.ErrorBars((n, numbers.populations, numbers.population_errors))
        bars.append(errors.opts(color=ink, lower_head=None, upper_head=None, line_width=2))
    if target is not None:
        exact = hv.Scatter((n, target.truncated(n.size).diagonal().real))
        bars.append(exact.opts(line_color=ink, fill_color=None, size=7))
    figures = [
        rendered(
            hv.Image((n, n, size), ["n", "m"], "magnitude"),
            "Magnitude of ⟨m|ρ|n⟩",
            clabel="|ρ|",
            cmap=list(colours.palette(False, False)),
            **look,
        ),
        rendered(
            hv.Image((n, n, phase), ["n", "m"], "degrees"),
            "Phase, where the magnitude is not small",
            clabel="degrees",
            cmap=list(interp_palette(_CYCLE, 72)),
            clim=(-180, 180),
            **look,
        ),
        rendered(hv.Overlay(bars), "Photon numbers" + " (○ target)" * (target is not None)),
    ]
    return _numbers(scene, method, numbers, density.replicas.ready), figures


def _numbers(scene: Scene, method: str, numbers: Numbers, ready: bool) -> Html:
    target = scene.target_of(method)
    columns = {
        "⟨n⟩": numbers.mean_photons,
        "Purity": numbers.purity,
        "Fidelity" + " (before loss)" * (target != scene.target): numbers.fidelity or "no target",
        "Negative volume": numbers.negative_volume,
        "Squeezing (dB)": numbers.squeezing_db,
        "at angle (°)": Measured(*np.degrees(numbers.squeezing_angle)),
    }
    name = tag("b", scene.label(method), kind="mark", colour=colours.colour(method, scene["dark"]))
    status = "Errors are by bootstrap." if ready else "The bootstrap for the errors is running…"
    return joined(
        [
            tag("p", name),
            tag("div", *(tag("p", tag("b", key), n) for key, n in columns.items()), kind="facts"),
            sentences(numbers.notes, "note"),
            hint(status),
        ]
    )


def _fit(scene: Scene, method: str) -> tuple[Html, list[Any]]:
    fit = goodness_of_fit(scene.estimate(method))
    tallest = max(marginal.measured.max() for marginal in fit.marginals)
    step = 180 / len(fit.marginals)
    lift = [
        (marginal, np.degrees(marginal.angle), 1.6 * step / tallest) for marginal in fit.marginals
    ]
    axes = ["x", "phase (degrees)"]
    measured = np.hstack([(m.x, base + scale * m.measured) for m, base, scale in lift])
    curves = hv.Path(
        [np.column_stack((m.x, base + scale * m.fitted)) for m, base, scale in lift], axes
    )
    ink, green = (colours.colour(name, scene["dark"]) for name in (colours.TARGET, "maxlik"))
    marginals = curves.opts(color=green, line_width=1.5) * hv.Points(tuple(measured), axes).opts(
        color=ink, size=2.5
    )
    cells = np.hstack(
        [
            (
                m.edges[:-1],
                base - step / 2 + 0 * m.x,
                m.edges[1:],
                base + step / 2 + 0 * m.x,
                m.residuals,
            )
            for m, base, _ in lift
        ]
    )
    residuals = hv.Rectangles(tuple(cells), [*axes, "x1", "y1"], "residual")
    figures = [
        rendered(marginals, "Marginals at each phase: measured (dots) and fitted", 340),
        rendered(
            residuals,
            "Residuals: measured − fitted",
            340,
            color="residual",
            line_color=None,
            colorbar=True,
            cmap=list(colours.palette(True, scene["dark"])),
            clim=(-5, 5),
            clabel="standard errors",
            colorbar_opts={"width": 12},
        ),
    ]
    summary = (
        f"The most likely state with at most {fit.estimate.cutoff} photons leaves χ² = "
        f"{fit.chi_square:,.0f} for {fit.degrees_of_freedom:,} degrees of freedom."
    )
    return joined(
        [tag("h3", "Goodness of fit"), tag("p", summary), sentences(fit.warnings, "warning")]
    ), figures
