"""A figure as numbers and words, apart from how it is drawn."""

from collections.abc import Generator, Iterable
from dataclasses import dataclass
from typing import Literal

from homotomo.support.arrays import Floats

# The least strength of a colour that still shows in print.
_PALEST = 0.38


@dataclass(frozen=True, eq=False)
class Map:
    """W[p, q], with both on `axis`. The maps of a sheet share one colour scale."""

    title: str
    axis: Floats
    values: Floats


@dataclass(frozen=True, eq=False)
class Curve:
    """A line, in the legend if it has a label.

    Attributes:
        dash: a line style, or "none" for markers alone.
        strength: below 1 the colour is paler, for the lower settings of one method.
        error: the half-width of a band about the line.
    """

    label: str
    x: Floats
    y: Floats
    colour: str = "black"
    dash: str = "solid"
    strength: float = 1.0
    width: float = 1.4
    marker: str = ""
    error: Floats | None = None


@dataclass(frozen=True, eq=False)
class Plot:
    """Curves on one pair of axes, of which those named in `log` are logarithmic."""

    title: str
    xlabel: str
    ylabel: str
    curves: tuple[Curve, ...]
    log: Literal["", "x", "y", "xy"] = ""


@dataclass(frozen=True, eq=False)
class Sheet:
    """A figure as far as it has been computed.

    Attributes:
        panels: those that exist so far, row by row.
        shape: the rows and columns of the finished figure.
        done, total: the steps of work so far, and in all.
        title: the heading above the panels.
    """

    panels: tuple[Map | Plot, ...]
    shape: tuple[int, int]
    done: int
    total: int
    title: str = ""


Sheets = Generator[Sheet, None, None]


def panel_by_panel(panels: Iterable[Map | Plot], rows: int, columns: int) -> Sheets:
    """A sheet after each panel, for figures whose panels take a moment each."""
    so_far: tuple[Map | Plot, ...] = ()
    for panel in panels:
        so_far += (panel,)
        yield Sheet(so_far, (rows, columns), len(so_far), rows * columns)


def strengths(count: int) -> list[float]:
    """From pale to full, for rising values of one setting."""
    return [1 - (1 - _PALEST) * step / max(count - 1, 1) for step in reversed(range(count))]
