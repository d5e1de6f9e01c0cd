"""The figures that show the kernel, or W from single data sets."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from homotomo.analysis.cuts import Cut, circular_cut, radial_cut
from homotomo.analysis.distances import grid_distance, target_grid
from homotomo.methods.backprojection.estimate import BackProjection, kernel
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.methods.registry import METHODS
from homotomo.methods.series.estimate import Series
from homotomo.paper.presets import SIZES, Preset
from homotomo.paper.sheet import Curve, Map, Plot, Sheets, panel_by_panel, strengths
from homotomo.states import State

_POINTS = 201
_CUT_RADIUS = 1.5  # through the stand-in's lobes, where W varies most with the angle


def kernels() -> Sheets:
    """K(x) for three cutoffs."""
    x, colour, cutoffs = centred_axis(3, 601), METHODS["backprojection"].colour, (5, 8, 11)
    curves = [
        Curve(f"$k_c$ = {kc}", x, kernel(x, kc), colour, strength=strength)
        for kc, strength in zip(cutoffs, strengths(len(cutoffs)), strict=True)
    ]
    return panel_by_panel([Plot("", "$x$", "$K(x)$", tuple(curves))], 1, 1)


def more_samples(preset: Preset) -> Sheets:
    """Both methods, a row each, as J grows."""
    return _rows([replace(preset, J=J) for J in SIZES])


def more_resolution(preset: Preset) -> Sheets:
    """Both methods, a row each, as M and k_c grow."""
    return _rows([replace(preset, M=M, kc=kc) for M, kc in ((20, 7), (30, 9), (40, 11))])


def beside_target(preset: Preset) -> Sheets:
    """The exact W, and both methods."""

    def panels() -> Iterator[Map]:
        exact = target_grid(preset.target, preset.L, _POINTS)
        yield Map("Exact", centred_axis(preset.L, _POINTS), exact)
        yield _series_map(preset)
        yield _backprojection_map(preset)

    return panel_by_panel(panels(), 1, 3)


def cuts(preset: Preset) -> Sheets:
    """The series round a circle for several N, and along a diameter for several M."""

    def panels() -> Iterator[Plot]:
        summary, L, N, M = preset.summary(), preset.L, preset.N, preset.M
        orders = {f"$N$ = {n}": Series(summary, L, n, M) for n in (0, 2, 4, N)}
        circle = circular_cut(_CUT_RADIUS, 0)
        circle = circle._replace(coordinate=np.degrees(circle.coordinate))
        curves = _along(circle, orders, preset.target)
        yield Plot(f"Circle of radius {_CUT_RADIUS}, $M$ = {M}", "Angle φ (degrees)", "$W$", curves)
        orders = {f"$M$ = {m}": Series(summary, L, N, m) for m in (8, 12, 16, M)}
        curves = _along(radial_cut(1, 0, 3), orders, preset.target)
        yield Plot(f"Along the $q$ axis, $N$ = {N}", "$q$", "$W$", curves)

    return panel_by_panel(panels(), 1, 2)


def _along(cut: Cut, orders: dict[str, Series], target: State) -> tuple[Curve, ...]:
    colour = METHODS["series"].colour
    curves = [
        Curve(label, cut.coordinate, series.wigner(cut.q, cut.p), colour, strength=strength)
        for (label, series), strength in zip(orders.items(), strengths(len(orders)), strict=True)
    ]
    return *curves, Curve("Exact", cut.coordinate, target.wigner(cut.q, cut.p), dash="dotted")


def _rows(columns: list[Preset]) -> Sheets:
    panels = (draw(preset) for draw in (_series_map, _backprojection_map) for preset in columns)
    return panel_by_panel(panels, 2, len(columns))


def _series_map(preset: Preset) -> Map:
    series = Series(preset.summary(), preset.L, preset.N, preset.M)
    return _map(series, f"Series, $N$ = {preset.N}, $M$ = {preset.M}", preset)


def _backprojection_map(preset: Preset) -> Map:
    estimate = BackProjection(preset.summary(), preset.kc)
    return _map(estimate, f"{estimate.title}, $k_c$ = {preset.kc:g}", preset)


def _map(estimate: Estimate, name: str, preset: Preset) -> Map:
    grid = estimate.on_grid(preset.L, _POINTS)
    distance = grid_distance(grid, preset.target)
    return Map(f"{name}\n$J$ = {preset.J:,}, $d_{{L2}}$ = {distance:.3f}", grid.q, grid.values)
