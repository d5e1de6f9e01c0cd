"""The figure for a paper: maps side by side, and under them the two cuts with their errors."""

import math
import textwrap
from collections import Counter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure
from matplotlib.ticker import MaxNLocator

from homotomo.analysis.cuts import Cut
from homotomo.export.figures import heatmap, literal, new_figure, render
from homotomo.export.results import Results
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.reconstruct import METHODS
from homotomo.validation import InputError

_WIDTH = 7.0  # inches: both columns of a journal's page
_FONT = 8
_ACROSS = 4
_MAX_ESTIMATES = 11
_DASHES = ("-", "-.", ":", (0, (6, 1.5)))
_SYMBOLS = {"L": "$L$", "N": "$N$", "M": "$M$", "kc": "$k_c$", "efficiency": r"$\eta$"}


def figure_bytes(results: Results, format: str) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    return render(publication_figure(results), format)


def publication_figure(results: Results) -> Figure:
    """The target, if any, and each estimate on one colour scale, and cuts with bands of ±σ_W."""
    results.require_estimates()
    if len(results.estimates) > _MAX_ESTIMATES:
        raise InputError(f"A figure holds {_MAX_ESTIMATES} estimates at most.")
    count = len(results.estimates) + (results.target is not None)
    if count == 1:
        figure = new_figure(_WIDTH, 3.3)
        upper, lower = figure.subfigures(1, 2, squeeze=False, width_ratios=[1.1, 1]).flat
        maps, cuts = [upper.subplots()], list(lower.subplots(2, 1))
    else:
        rows = math.ceil(count / _ACROSS)
        across = math.ceil(count / rows)
        height = rows * (min(5.7 / across, 2.5) + 0.9)
        figure = new_figure(_WIDTH, height + 2.3)
        upper, lower = figure.subfigures(2, 1, squeeze=False, height_ratios=[height, 2.3]).flat
        places = upper.add_gridspec(rows, across)
        maps = [upper.add_subplot(places[divmod(k, across)]) for k in range(count)]
        cuts = list(lower.subplots(1, 2))
    _draw_maps(maps, results, letters=44 if count <= 2 else 96 // min(count, _ACROSS))
    _draw_cuts(cuts[0], cuts[1], results)
    if count > 1:
        _add_legend(lower, cuts[0], count)
    for letter, axes in zip("abcdefghijklmn", [*maps, *cuts], strict=False):
        _finish(axes, letter)
    return figure


def _draw_maps(panels: list[Axes], results: Results, letters: int) -> None:
    """`letters` fit on one line of a title."""
    axis = centred_axis(results.extent, results.points)
    shown = [
        (_title(estimate, letters), estimate.on_grid(results.extent, results.points).values)
        for estimate in results.estimates
    ]
    if (target := results.target) is not None:
        title = textwrap.fill(literal(f"Target: {target.label}"), letters)
        shown.insert(0, (title, target.wigner(axis, axis[:, None])))
    limit = max(float(np.abs(values).max()) for _, values in shown)
    for axes, (title, values) in zip(panels, shown, strict=True):
        image = heatmap(axes, axis, values, limit, title)
        for cut in (results.radial, results.circular):
            axes.plot(
                cut.q, cut.p, color="0.25", lw=0.4, ls=(0, (4, 3)), scalex=False, scaley=False
            )
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10], symmetric=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10], symmetric=True))
        place = axes.get_subplotspec()
        if place is not None and not place.is_first_col():
            axes.set_ylabel("")
            axes.tick_params(labelleft=False)
    last = panels[-1]
    bar = last.figure.colorbar(image, cax=last.inset_axes((1.04, 0, 0.05, 1)))
    bar.set_label("$W(q, p)$", fontsize=_FONT + 1)
    bar.ax.tick_params(labelsize=_FONT, width=0.6, length=2.5)
    bar.ax.spines["outline"].set_linewidth(0.6)


def _draw_cuts(radial: Axes, circular: Axes, results: Results) -> None:
    q, p = results.through
    _draw_cut(radial, results.radial, results)
    angle = math.degrees(math.atan2(p, q)) if q or p else 0
    radial.set(xlabel="$r$", title=rf"Radial cut at $\varphi = {angle:.3g}^\circ$")
    _draw_cut(circular, results.circular, results)
    circular.set(xlabel=r"$\varphi$", title=f"Circular cut at $r = {math.hypot(q, p):.3g}$")
    ticks = ["0", r"$\pi/2$", r"$\pi$", r"$3\pi/2$", r"$2\pi$"]
    circular.set_xticks(np.linspace(0, 2 * math.pi, len(ticks)), ticks)


def _draw_cut(axes: Axes, cut: Cut, results: Results) -> None:
    axes.axhline(0, color="0.7", lw=0.5)
    if results.target is not None:
        W = results.target.wigner(cut.q, cut.p)
        axes.plot(cut.coordinate, W, color="black", lw=0.8, ls="--", zorder=3, label="Target")
    methods = Counter(estimate.method for estimate in results.estimates)
    drawn: Counter[str] = Counter()
    for estimate in results.estimates:
        W, sigma = estimate.wigner(cut.q, cut.p), estimate.sigma(cut.q, cut.p)
        colour, alone = METHODS[estimate.method].colour, methods[estimate.method] == 1
        label = estimate.label if alone else f"{estimate.label} ({_settings(estimate)})"
        dashes: Any = _DASHES[drawn[estimate.method] % len(_DASHES)]
        drawn[estimate.method] += 1
        axes.fill_between(cut.coordinate, W - sigma, W + sigma, color=colour, alpha=0.25, lw=0)
        axes.plot(cut.coordinate, W, color=colour, lw=1, ls=dashes, label=label)
    axes.set(xlim=(cut.coordinate[0], cut.coordinate[-1]), ylabel=r"$W \pm \sigma_W$")
    axes.margins(y=0.12)


def _add_legend(part: SubFigure, axes: Axes, count: int) -> None:
    handles, labels = axes.get_legend_handles_labels()
    columns = count if sum(len(label) + 6 for label in labels) < 125 else 2
    part.legend(
        handles, labels, loc="outside lower center", ncols=columns, frameon=False, fontsize=_FONT
    )


def _finish(axes: Axes, letter: str) -> None:
    axes.title.set_fontsize(_FONT)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(_FONT + 1)
    axes.tick_params(labelsize=_FONT, width=0.6, length=2.5)
    axes.spines[:].set_linewidth(0.6)
    corner: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(f"({letter})", (0, 1), (3, -3), va="top", fontsize=_FONT, weight="bold", **corner)


def _title(estimate: Estimate, letters: int) -> str:
    return f"{textwrap.fill(estimate.label, letters)}\n{_settings(estimate)}"


def _settings(estimate: Estimate) -> str:
    """Like `settings_text`, in the paper's symbols."""
    return ", ".join(
        name if value is True else f"{_SYMBOLS.get(name, name)} = {value:g}"
        for name, value in estimate.settings.items()
        if value is not False and (name, value) != ("efficiency", 1)
    )
