"""The measured marginals beside those of the most likely state."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np

from homotomo.analysis.goodness import goodness_of_fit
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.drawings import Gallery, rendered
from homotomo.dashboard.widgets.markup import Html, hint, joined, tag
from homotomo.methods.maxlik.estimate import within_reach
from homotomo.methods.registry import METHODS


class GoodnessView:
    def __init__(self) -> None:
        self._text, self._plots = Text(), Gallery(380)
        self.panel = plots.stack(self._text, self._plots.panel)

    def parts(self, scene: Scene) -> Iterator[Part]:
        # A linear estimate is tested through the automatic fit, whatever its own settings.
        method = scene["matrix"]
        if not scene.usable(method):
            yield direct("fit", None, lambda _: self._show((Html(), [])))
        elif scene.has_values(method):
            own = None if METHODS[method].kind.linear else scene.fit_key(method)
            key = scene.source.key, own, scene["dark"]
            draw = partial(_fit, scene, method)
            yield Part("fit", key, draw, self._show, Lane.BACKGROUND, self._plots.dim, shared=False)

    def _show(self, result: tuple[Html, list[Any]]) -> None:
        self._text.show(result[0])
        self._plots.show(result[1])


def _fit(scene: Scene, method: str) -> tuple[Html, list[Any]]:
    if METHODS[method].kind.linear and not within_reach(scene.summary):
        return hint("The state is too large for the fit that tests the marginals."), []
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
            "Measured − fitted, in standard errors",
            340,
            color="residual",
            line_color=None,
            colorbar=True,
            cmap=list(colours.palette(True, scene["dark"])),
            clim=(-5, 5),
            colorbar_opts={"width": 12},
        ),
    ]
    summary = (
        f"The most likely state with at most {fit.estimate.cutoff} photons leaves χ² = "
        f"{fit.chi_square:,.0f} for {fit.degrees_of_freedom:,} degrees of freedom."
    )
    return joined([tag("h3", "Goodness of fit"), tag("p", summary)]), figures
