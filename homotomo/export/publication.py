"""The figure for a paper: maps side by side, and under them the two cuts with their errors."""

import math
import string
import textwrap
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from homotomo.analysis.cuts import Cut
from homotomo.export.figures import heatmap, literal, new_figure, render
from homotomo.export.results import Results
from homotomo.methods.estimate import Estimate, centred_axis
from homotomo.methods.registry import METHODS
from homotomo.support.validation import InputError

_WIDTH = 7.0  # inches, like the next five: both columns of a journal's page
_LEFT, _BELOW, _GAP, _COLOUR_BAR, _LINE = 0.68, 0.45, 0.2, 0.85, 0.14
_LISTED = "in the legend"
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
    labels = ["Target"] * (results.target is not None) + _legend_labels(results.estimates)
    columns = _legend_columns(labels)
    sheet = _Sheet()
    if len(labels) == 1:
        maps, cuts = _beside(sheet, _titles(results, 2.6)[0])
    else:
        maps, cuts = _above(sheet, results, len(labels))
        sheet.height += 0.1 + _LINE * 1.2 * math.ceil(len(labels) / columns)
    figure = sheet.finished()
    _draw_maps(maps, results)
    _draw_cuts(cuts[0], cuts[1], results)
    if len(labels) > 1:
        curves = [line for line in cuts[0].lines if line.get_label() == _LISTED]
        figure.legend(
            curves, labels, loc="lower center", ncols=columns, frameon=False, fontsize=_FONT
        )
    for letter, axes in zip(string.ascii_lowercase, [*maps, *cuts], strict=False):
        _finish(axes, letter)
    return figure


class _Sheet:
    """Axes placed in inches from the top left. Automatic layouts clip the titles of square maps."""

    def __init__(self) -> None:
        self.height = 0.0
        self._figure = new_figure(_WIDTH, 1)
        self._figure.set_layout_engine("none")
        self._places: dict[Axes, tuple[float, float, float, float]] = {}

    def add(self, left: float, top: float, width: float, height: float, title: str = "") -> Axes:
        axes = self._figure.add_axes((0, 0, 1, 1), title=title)
        self._places[axes] = left, top, width, height
        self.height = max(self.height, top + height + _BELOW)
        return axes

    def finished(self) -> Figure:
        self._figure.set_size_inches(_WIDTH, self.height)
        for axes, (left, top, width, height) in self._places.items():
            bottom = 1 - (top + height) / self.height
            axes.set_position((left / _WIDTH, bottom, width / _WIDTH, height / self.height))
        return self._figure


def _beside(sheet: _Sheet, title: str) -> tuple[list[Axes], list[Axes]]:
    """One map, with the cuts at its right."""
    top = _room_for([title])
    cuts = [sheet.add(4.65, top + down, 2.22, 0.95) for down in (0, 1.65)]
    return [sheet.add(0.5, top, 2.6, 2.6, title)], cuts


def _above(sheet: _Sheet, results: Results, count: int) -> tuple[list[Axes], list[Axes]]:
    """Rows of maps, with the cuts under them."""
    across = math.ceil(count / math.ceil(count / _ACROSS))
    pitch = (_WIDTH - _LEFT - _COLOUR_BAR + _GAP) / across
    side, maps = pitch - _GAP, []
    titles = _titles(results, side)
    for start in range(0, count, across):
        row = titles[start : start + across]
        top = sheet.height + _room_for(row)
        for k, title in enumerate(row):
            maps.append(sheet.add(_LEFT + k * pitch, top, side, side, title))
            maps[-1].tick_params(labelleft=k == 0)
            maps[-1].yaxis.label.set_visible(k == 0)
    top = sheet.height + _room_for([""])
    return maps, [sheet.add(_LEFT + shift, top, 2.7, 1.5) for shift in (0, 3.5)]


def _room_for(titles: list[str]) -> float:
    return 0.1 + _LINE * max(title.count("\n") + 1 for title in titles)


def _draw_maps(panels: list[Axes], results: Results) -> None:
    axis = centred_axis(results.extent, results.points)
    shown = [e.on_grid(results.extent, results.points).values for e in results.estimates]
    if results.target is not None:
        shown.insert(0, results.target.wigner(axis, axis[:, None]))
    limit = max(float(np.abs(values).max()) for values in shown)
    for axes, values in zip(panels, shown, strict=True):
        image = heatmap(axes, axis, values, limit, axes.get_title())
        for cut in (results.radial, results.circular):
            axes.plot(
                cut.q, cut.p, color="0.25", lw=0.4, ls=(0, (4, 3)), scalex=False, scaley=False
            )
        axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10], symmetric=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 3, 5, 10], symmetric=True))
    last = panels[-1]
    bar = last.figure.colorbar(image, cax=last.inset_axes((1.04, 0, 0.04, 1)))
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
        axes.plot(cut.coordinate, W, color="black", lw=0.8, ls="--", zorder=3, label=_LISTED)
    drawn: Counter[str] = Counter()
    for estimate in results.estimates:
        W, sigma = estimate.wigner(cut.q, cut.p), estimate.sigma(cut.q, cut.p)
        colour = METHODS[estimate.method].colour
        dashes: Any = _DASHES[drawn[estimate.method] % len(_DASHES)]
        drawn[estimate.method] += 1
        axes.fill_between(cut.coordinate, W - sigma, W + sigma, color=colour, alpha=0.3, lw=0)
        axes.plot(cut.coordinate, W, color=colour, lw=0.8, ls=dashes, label=_LISTED)
    axes.set(xlim=(cut.coordinate[0], cut.coordinate[-1]), ylabel=r"$W \pm \sigma_W$")
    axes.margins(y=0.15)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def _finish(axes: Axes, letter: str) -> None:
    axes.title.set_fontsize(_FONT)
    for label in (axes.xaxis.label, axes.yaxis.label):
        label.set_fontsize(_FONT + 1)
    axes.tick_params(labelsize=_FONT, width=0.6, length=2.5)
    axes.spines[:].set_linewidth(0.6)
    corner: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points"}
    axes.annotate(f"({letter})", (0, 1), (3, -3), va="top", fontsize=_FONT, weight="bold", **corner)


def _titles(results: Results, width: float) -> list[str]:
    """A title for each map, broken into lines of `width` inches."""
    letters = round(18 * width)
    titles = [f"{textwrap.fill(e.label, letters)}\n{_settings(e)}" for e in results.estimates]
    if results.target is not None:
        titles.insert(0, f"Target\n{textwrap.fill(literal(results.target.label), letters)}")
    return titles


def _legend_labels(estimates: Sequence[Estimate]) -> list[str]:
    """With the settings, where a method appears more than once."""
    methods = Counter(estimate.method for estimate in estimates)
    return [e.label if methods[e.method] == 1 else f"{e.label} ({_settings(e)})" for e in estimates]


def _legend_columns(labels: list[str]) -> int:
    """As many as fit across the page, counting in letters, with eight for each sample of line."""
    widths = [len(label) + 8 for label in labels]
    return len(labels) if sum(widths) <= 114 else max(114 // max(widths), 1)


def _settings(estimate: Estimate) -> str:
    """Like `settings_text`, in the paper's symbols."""
    return ", ".join(
        name if value is True else f"{_SYMBOLS.get(name, name)} = {value:g}"
        for name, value in estimate.settings.items()
        if value is not False and (name, value) != ("efficiency", 1)
    )
