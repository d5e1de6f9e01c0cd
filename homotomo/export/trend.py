"""A number against a quantity, with error bars, for a series of runs. This loads matplotlib."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from homotomo.export.figures import WIDTHS, literal, new_figure, render, style, zero_line

_HEIGHT = 2.4  # inches


def trend_bytes(
    x: Sequence[float] | Sequence[str],
    y: Sequence[float],
    error: Sequence[float],
    x_label: str,
    y_label: str,
    format: str,
    colour: str = "black",
) -> bytes:
    """`trend_figure` as a "png", "svg" or "pdf" file."""
    return render(trend_figure(x, y, error, x_label, y_label, colour), format)


def trend_figure(
    x: Sequence[float] | Sequence[str],
    y: Sequence[float],
    error: Sequence[float],
    x_label: str,
    y_label: str,
    colour: str = "black",
) -> Figure:
    """One column wide. `x` may be the runs' names, and the labels are users' text.

    A point whose error is not finite is drawn open and without a bar, and one with no value not at
    all. The points are not joined, since nothing was measured between them.
    """
    figure = new_figure(WIDTHS[1], _HEIGHT)
    axes = figure.subplots()
    named = any(isinstance(value, str) for value in x)
    places = np.arange(len(x), dtype=np.float64) if named else np.array(x, np.float64)
    values, errors = np.array(y, np.float64), np.array(error, np.float64)
    known = np.isfinite(errors)
    marks: dict[str, Any] = {"color": colour, "markersize": 3.5, "markeredgewidth": 0.8}
    axes.errorbar(places[known], values[known], errors[known], fmt="o", lw=0.8, capsize=2, **marks)
    axes.plot(places[~known], values[~known], "o", markerfacecolor="white", **marks)
    if named:
        axes.set_xticks(places, [literal(str(name)) for name in x], rotation=45, ha="right")
    axes.margins(0.08)
    low, high = axes.get_ylim()
    if low < 0 < high:
        zero_line(axes)
    axes.set(xlabel=literal(x_label), ylabel=literal(y_label))
    style(axes)
    return figure
