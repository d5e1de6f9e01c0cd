"""The figure for a paper: the panels of a `Design`, laid out, lettered and given a legend."""

import itertools
import math
import string
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from homotomo.analysis.cuts import Cut
from homotomo.export.builder import plots, squares
from homotomo.export.builder.design import Design
from homotomo.export.builder.layout import LINE, Layout, Place, keep_on_page
from homotomo.export.builder.subjects import dimension, subjects, window
from homotomo.export.figures import DPI, FONT, new_figure, render, style
from homotomo.export.results import Results
from homotomo.support.arrays import Floats
from homotomo.support.cache import cached_property
from homotomo.support.doubts import as_doubts, unusable
from homotomo.support.validation import InputError

_MAX_ESTIMATES = 11  # with a target, three rows of maps
_PER_SUBJECT = ("map", "surface", "rho")
_SOLID: dict[str, Any] = {"projection": "3d", "computed_zorder": False}
# For the legend: letters in an inch, and the letters' worth that a sample of line takes.
_LETTERS_PER_INCH, _LINE_SAMPLE = 16, 8


def figure_bytes(results: Results, design: Design, format: str, dpi: int = DPI) -> bytes:
    """The figure as a "png", "svg" or "pdf" file."""
    return render(built_figure(results, design), format, dpi)


def built_figure(results: Results, design: Design) -> Figure:
    """The targets and the estimates on shared scales, in the panels of `design`."""
    results.require_estimates()
    if len(results.estimates) > _MAX_ESTIMATES:
        raise InputError(f"A figure holds {_MAX_ESTIMATES} estimates at most.")
    return _Builder(results, design).figure()


class _Builder:
    def __init__(self, results: Results, design: Design) -> None:
        self._results, self._design, self._subjects = results, design, subjects(results)
        self._q, self._p = window(results, design.centre)
        self._kinds = [kind for kind in design.panels if kind in _PER_SUBJECT]

    def figure(self) -> Figure:
        results, layout, shared = self._results, Layout(self._design.columns), self._plots()
        own = (doubt for estimate in results.estimates for doubt in estimate.warnings)
        stamped = unusable(as_doubts((*results.data.origin.warnings, *own)))
        layout.height += 1.5 * LINE * stamped
        places = iter(self._places(layout, len(shared)))
        across = self._legend_columns(layout.width)
        layout.height += (
            0.06 + 1.2 * LINE * math.ceil(len(self._subjects) / across) if across else 0
        )

        figure = new_figure(layout.width, layout.height)
        figure.set_layout_engine("none")
        panels = []
        for kind, (index, subject) in itertools.product(self._kinds, enumerate(self._subjects)):
            place = next(places)
            solid = _SOLID if kind == "surface" else {}
            panels.append(axes := figure.add_axes(layout.rectangle(place), **solid))
            self._draw_square(kind, index, axes, place)
            # Matplotlib lowers the title of 3-D axes to 0.92 of the height that it is given.
            axes.set_title(subject.title, y=1 / 0.92 if solid else 1, pad=4)
        for draw, place in zip(shared, places, strict=True):
            panels.append(axes := figure.add_axes(layout.rectangle(place)))
            draw(axes)
        for axes, letter in zip(panels, _letters(), strict=False):
            style(axes)
            if len(panels) > 1:
                _add_letter(axes, letter)
        keep_on_page(figure)
        if across:
            self._add_legend(figure, across)
        if stamped:
            warning = "Unusable result: see the warnings"
            figure.text(0.5, 1 - 0.04 / layout.height, warning, ha="center", va="top", color="red")
        return figure

    def _places(self, layout: Layout, plot_count: int) -> list[Place]:
        count, kinds = len(self._subjects), len(self._kinds)
        lines = max(subject.title.count("\n") + 1 for subject in self._subjects)
        if count > 1:
            places = [place for _ in range(kinds) for place in layout.group(count, lines)]
        elif kinds == 1 and layout.columns == 2 and plot_count in (1, 2, 4):
            places = layout.square_beside_plots(min(plot_count, 2), lines)
        else:
            places = layout.squares(kinds, lines)
        return places + layout.plots(count * kinds + plot_count - len(places))

    def _draw_square(self, kind: str, index: int, axes: Axes, place: Place) -> None:
        values = self._sizes if kind == "rho" else self._maps
        limit = float(np.abs(values).max()) or 1.0
        if kind == "rho":
            squares.draw_matrix(axes, values[index], limit)
        elif kind == "surface":
            low, high = min(float(values.min()), 0), max(float(values.max()), limit / 100)
            azimuth = squares.side_view(self._q, self._p, values[0])
            squares.draw_surface(axes, self._q, self._p, values[index], low, high, azimuth)
        else:
            traced = self._design.guides and "cuts" in self._design.panels
            guides = [self._radial, self._results.circular] if traced else []
            squares.draw_map(axes, place.width, self._q, self._p, values[index], limit, guides)
        if kind != "surface" and not place.first:
            axes.tick_params(labelleft=False)
            axes.set_ylabel("")
        if index == len(self._subjects) - 1:
            squares.add_colour_bar(axes, place.width, limit, kind == "rho")

    def _plots(self) -> list[Callable[[Axes], None]]:
        results, guides = self._results, self._design.guides
        each: dict[str, Any] = {"subjects": self._subjects, "guides": guides}
        drawers: dict[str, list[Callable[[Axes], None]]] = {
            "cuts": [
                partial(plots.draw_radial, cut=self._radial, **each),
                partial(plots.draw_circular, cut=results.circular, **each),
            ],
            "photons": [partial(plots.draw_photons, dim=dimension(results), **each)],
            "marginals": [
                partial(plots.draw_marginals, estimates=results.estimates, guides=guides)
            ],
        }
        return [draw for kind in self._design.panels for draw in drawers.get(kind, ())]

    @cached_property
    def _maps(self) -> Floats:
        return np.array([subject.values(self._q, self._p) for subject in self._subjects])

    @cached_property
    def _sizes(self) -> Floats:
        dim = dimension(self._results)
        return np.abs([subject.matrix(dim) for subject in self._subjects])

    @cached_property
    def _radial(self) -> Cut:
        """As long as the maps are wide, about the point of the diameter nearest their centre."""
        whole = self._results.radial
        cos, sin = np.array([whole.q[-1], whole.p[-1]]) / whole.coordinate[-1]
        half = (self._q[-1] - self._q[0]) / 2
        r = np.dot(self._design.centre, (cos, sin)) + np.linspace(-half, half, whole.q.size)
        return Cut(r, r * cos, r * sin)

    def _legend_columns(self, width: float) -> int:
        """As many as fit across the page; 0 if the titles already name all that is drawn."""
        curves = {"cuts", "photons"} & set(self._design.panels)
        if not curves or (len(self._subjects) == 1 and self._kinds):
            return 0
        widths = [len(s.label.replace(r"$\eta$", "η")) + _LINE_SAMPLE for s in self._subjects]
        room = round(_LETTERS_PER_INCH * width)
        return len(widths) if sum(widths) <= room else max(room // max(widths), 1)

    def _add_legend(self, figure: Figure, across: int) -> None:
        lines = [
            Line2D([], [], color=subject.colour, ls=subject.dashes, lw=1, label=subject.label)
            for subject in self._subjects
        ]
        figure.legend(
            handles=lines,
            loc="lower center",
            ncols=across,
            frameon=False,
            fontsize=FONT,
            borderaxespad=0.1,
        )


def _letters() -> list[str]:
    return [first + last for first in ("", "a") for last in string.ascii_lowercase]


def _add_letter(axes: Axes, letter: str) -> None:
    """Inside the corner of a square panel, and above that of a plot, whose curves may fill it."""
    inside = bool(axes.images) or axes.name == "3d"
    right = axes.yaxis_inverted()  # a matrix starts at the top left
    axes.annotate(
        f"({letter})",
        (int(right), 1),
        (-2 if right else 2, -2.5) if inside else (-30, 5),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="right" if right else "left",
        va="top" if inside else "baseline",
        fontsize=FONT,
        weight="bold",
        bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
    )
