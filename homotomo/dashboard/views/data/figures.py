"""The samples against their phase, or one histogram if the state is the same at every phase."""

from typing import Any

import holoviews as hv
import numpy as np

from homotomo.dashboard.widgets import colours
from homotomo.dashboard.widgets.drawings import rendered
from homotomo.data.profile import Profile

_PHASE = "phase θ (degrees)"
_HEIGHT = 210
_MARGIN = 10  # degrees on either side of the phases


def figures_of(profile: Profile, dark: bool) -> list[Any]:
    ink = colours.colour(colours.TARGET, dark)
    if profile.coverage.size == 1:
        return [_histogram(profile, ink)]
    edges, theta = np.degrees(profile.theta_edges), np.degrees(profile.theta)
    occupied = np.flatnonzero(profile.coverage)
    span = edges[occupied[0]] - _MARGIN, edges[occupied[-1] + 1] + _MARGIN
    step = 45 if span[1] - span[0] < 240 else 90
    ticks = list(range(int(span[0] // step) * step, int(span[1]) + 1, step))

    def against_phase(element: Any, title: str, **options: Any) -> Any:
        return rendered(element, title, _HEIGHT, xlim=span, xticks=ticks, **options)

    def points(name: str, values: Any, errors: Any, level: float) -> Any:
        dots = hv.Scatter((theta, values), _PHASE, name).opts(color=ink, size=4)
        bars = hv.ErrorBars((theta, values, errors))
        guide = hv.Curve((span, [level] * 2))
        return (
            dots
            * bars.opts(color=ink, lower_head=None, upper_head=None)
            * guide.opts(color=colours.GUIDE, line_dash="dashed", line_width=1)
        )

    filled = np.where(profile.coverage > 0, profile.density, np.nan)
    density = hv.Image((_centres(edges), _centres(profile.x_edges), filled), [_PHASE, "x"], "p")
    coverage = hv.Histogram((edges, profile.coverage), kdims=_PHASE, vdims="samples")
    mean = points("mean", profile.mean, profile.mean_error, 0)
    variance = points("variance", profile.variance, profile.variance_error, 0.5)
    return [
        against_phase(
            density,
            "Quadrature against phase",
            cmap=list(colours.palette(False, False)),
            colorbar=True,
            clabel="p(x | θ)",
            colorbar_opts={"width": 8},
            tools=["hover"],
        ),
        against_phase(coverage, "Phase coverage", color=colours.GUIDE, line_color=None),
        against_phase(mean, "Mean of x"),
        against_phase(variance, "Variance (dashed: vacuum)"),
    ]


def _histogram(profile: Profile, ink: str) -> Any:
    x = np.linspace(profile.x_edges[0], profile.x_edges[-1], 200)
    bars = hv.Histogram((profile.x_edges, profile.density[:, 0]), kdims="x", vdims="p(x)")
    vacuum = hv.Curve((x, np.exp(-(x**2)) / np.sqrt(np.pi))).opts(color=ink, line_dash="dashed")
    both = bars.opts(color=colours.GUIDE, line_color=None) * vacuum
    return rendered(both, "Quadratures at all phases (dashed: vacuum)", 2 * _HEIGHT)


def _centres(edges: Any) -> Any:
    return (edges[1:] + edges[:-1]) / 2
