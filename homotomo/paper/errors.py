"""The figures that show statistical errors and distances."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from homotomo.analysis.convergence import against_radial_order, stopping_order
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import Series
from homotomo.paper.presets import EXPERIMENT, MIXTURE, NAMES, SEED, SIZES, THERMAL, Preset
from homotomo.paper.sheet import Curve, Plot, Sheet, Sheets, panel_by_panel, strengths
from homotomo.studies.accuracy import Distances, iter_distances
from homotomo.studies.plan import recipes_of
from homotomo.studies.scatter import Scatter, iter_bootstrap, iter_monte_carlo
from homotomo.support.arrays import Floats
from homotomo.support.text import count_of

_J = 100_000
_FULL_SETS = 1000
_QUICK_SCATTER_SETS, _QUICK_DISTANCE_SETS = 40, 3
_SIGMA = r"$\sigma_W(0, 0)$"
_SAMPLES = "Samples $J$"

# The estimates whose error at the origin the paper studies. No N above 0 reaches that point.
_AT_ORIGIN: list[dict[str, Any]] = [
    *({"method": "series", "L": EXPERIMENT.L, "N": 0, "M": M} for M in (10, 20, 30, 40)),
    {"method": "backprojection", "kc": 7},
]


def sigma_against_samples() -> Sheets:
    """The direct σ_W(0, 0) against J, for three states."""
    methods = [*_AT_ORIGIN, {"method": "backprojection", "kc": 9}]
    recipes, sizes = recipes_of(methods), np.array([1e3, 3e3, 1e4, 3e4, 1e5, 3e5])

    def panel(preset: Preset) -> Plot:
        summaries = (replace(preset, J=int(J)).summary() for J in sizes)
        sigma = np.array(
            [[each.fit_summary(part).sigma(0, 0) for each in recipes] for part in summaries]
        )
        # A pale line over the series would look grey, so a dash marks the other cutoff.
        *lines, low, high = _curves_by_setting(methods, sizes, sigma.T)
        curves = (*lines, replace(low, strength=1.0), replace(high, dash="dashed"))
        return Plot(NAMES[preset.state], _SAMPLES, _SIGMA, curves, log="xy")

    return panel_by_panel(map(panel, (MIXTURE, THERMAL, EXPERIMENT)), 1, 3)


def origin_against_order() -> Sheets:
    """W(0, 0) ± σ_W against M, and where the stopping rule stops."""

    def panel(preset: Preset) -> Plot:
        series = Series(replace(preset, J=_J).summary(), preset.L, 0, 0)
        trace, colour = against_radial_order(series, 0, 0, 50), METHODS["series"].colour
        M, exact = trace.setting, np.full(trace.setting.size, preset.target.wigner(0, 0))
        stop = stopping_order(trace) == M
        curves = (
            Curve(r"Series ± $\sigma_W$", M, trace.values, colour, error=trace.sigma),
            Curve("Exact", M, exact, dash="dotted"),
            Curve("Stopping rule, corrected", M[stop], trace.values[stop], dash="none", marker="o"),
        )
        return Plot(NAMES[preset.state], "Radial order $M$", "$W(0, 0)$", curves)

    return panel_by_panel(map(panel, (THERMAL, EXPERIMENT)), 1, 2)


def scatter_against_sets(executor: Executor | None, quick: bool) -> Sheets:
    """The scatter of W(0, 0) as data sets accumulate, by Monte Carlo and then by bootstrap."""
    K = _QUICK_SCATTER_SETS if quick else _FULL_SETS
    options: dict[str, Any] = {"K": K, "seed": SEED, "executor": executor}
    studies = {
        f"Monte Carlo\n{NAMES[MIXTURE.state]}": iter_monte_carlo(
            MIXTURE.target, _J, _AT_ORIGIN, **options
        ),
        f"Bootstrap\n{NAMES[EXPERIMENT.state]}": iter_bootstrap(
            EXPERIMENT.target.sample(_J, SEED), _AT_ORIGIN, **options
        ),
    }
    earlier: tuple[Plot, ...] = ()
    for title, stages in studies.items():
        with closing(stages):
            for stage in stages:
                panels = (*earlier, _scatter_plot(title, stage))
                yield Sheet(panels, (1, 2), len(earlier) * K + stage.done, 2 * K)
        earlier = panels


def distance_against_samples(
    preset: Preset, executor: Executor | None, quick: bool, lower_N: tuple[int, ...] = ()
) -> Sheets:
    """Mean d_L2 and d_F against J, at the paper's settings and at those chosen from the data."""
    series = {"method": "series", "L": preset.L, "N": preset.N, "M": preset.M}
    methods: list[Any] = [series, "series", *(series | {"N": N} for N in lower_N)]
    methods += [{"method": "backprojection", "kc": preset.kc}, "backprojection"]
    K = _QUICK_DISTANCE_SETS if quick else _FULL_SETS
    stages = iter_distances(preset.target, SIZES, methods, K=K, seed=SEED, executor=executor)
    with closing(stages):
        for stage in stages:
            yield Sheet(tuple(_distance_plots(stage)), (1, 2), stage.done, stage.total)


def _scatter_plot(title: str, study: Scatter) -> Plot:
    K, running = study.running()
    ends = np.array([2.0, study.total])
    direct = _curves_by_setting(_AT_ORIGIN, ends, study.direct * np.ones(2))
    curves = (
        *_curves_by_setting(_AT_ORIGIN, K, running[..., 0].T),
        *(replace(curve, label="", dash="dashed", width=curve.width / 2) for curve in direct),
        Curve(r"Direct $\sigma_W$", ends[:0], ends[:0], "grey", "dashed"),
    )
    return Plot(title, "Data sets $K$", "Scatter of $W(0, 0)$", curves, log="x")


def _distance_plots(study: Distances) -> Iterator[Plot]:
    sets = f"mean of {count_of(round(study.sets[0]), 'data set')}"
    legend = list(zip(study.labels, study.colours, study.dashes, strict=True))
    for title, symbol, means, errors in (
        ("L2 distance", "$d_{L2}$", study.l2, study.l2_error),
        ("Frobenius distance", "$d_F$", study.frobenius, study.frobenius_error),
    ):
        curves = [
            Curve(label, study.J, mean, colour, dash, marker="o", error=error)
            for (label, colour, dash), mean, error in zip(legend, means, errors, strict=True)
        ]
        yield Plot(f"{title}, {sets}", _SAMPLES, symbol, tuple(curves), log="xy")


def _curves_by_setting(methods: list[dict[str, Any]], x: Floats, rows: Floats) -> tuple[Curve, ...]:
    """A curve for each of `methods`, named by its M or k_c, and paler for the lower of them."""
    names = [each["method"] for each in methods]
    shades = {name: iter(strengths(names.count(name))) for name in names}
    labels = [
        f"Series, $M$ = {each['M']}" if "M" in each else f"Back-projection, $k_c$ = {each['kc']}"
        for each in methods
    ]
    # M = 20 and k_c = 7 coincide at the origin, so the series is drawn wider to show from beneath.
    widths = {"series": 2.6, "backprojection": 1.1}
    return tuple(
        Curve(label, x, y, METHODS[name].colour, strength=next(shades[name]), width=widths[name])
        for label, name, y in zip(labels, names, rows, strict=True)
    )
