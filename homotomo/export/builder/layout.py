"""Panels placed in inches from the top left. Automatic layouts clip the titles of square maps."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from homotomo.export.figures import WIDTHS, text_extents

LINE = 0.14
"""The height of a line of text, in inches like all lengths here."""

# Beside a panel: its ticks and label at the left and below, a colour bar or a margin at the right.
_LEFT, _PLOT_LEFT, _BELOW, _COLOUR_BAR, _RIGHT = 0.46, 0.62, 0.42, 0.68, 0.13
_BETWEEN, _ABOVE, _EDGE = 0.12, 0.07, 0.01
_LARGEST_SQUARE = 2.5
_PLOT_HEIGHT = {1: 1.1, 2: 1.35}
_SQUARES_ACROSS, _PLOTS_ACROSS = {1: 2, 2: 4}, {1: 1, 2: 3}


class Place(NamedTuple):
    """Where a panel's axes go. In a row that shares them, only the `first` labels its y axis."""

    left: float
    top: float
    width: float
    height: float
    first: bool = True


class Layout:
    """Rows of panels, added from the top down.

    Attributes:
        width, height: of the figure so far.
    """

    def __init__(self, columns: int) -> None:
        self.columns, self.width, self.height = columns, WIDTHS[columns], 0.0

    def group(self, count: int, title_lines: int) -> list[Place]:
        """Squares that share their axes and one colour bar."""
        rows = _rows(count, _SQUARES_ACROSS[self.columns])
        room = self.width - _LEFT - _COLOUR_BAR
        side = min((room + _BETWEEN) / rows[0] - _BETWEEN, _LARGEST_SQUARE)
        left = _LEFT + (room - rows[0] * (side + _BETWEEN) + _BETWEEN) / 2
        places = []
        for across in rows:
            top = self._row(title_lines, side)
            places += [
                Place(left + k * (side + _BETWEEN), top, side, side, k == 0) for k in range(across)
            ]
        return places

    def squares(self, count: int, title_lines: int) -> list[Place]:
        """Squares that each have their own axes and colour bar."""
        places = []
        for across in _rows(count, _PLOTS_ACROSS[self.columns]):
            pitch = self.width / across
            side = min(pitch - _LEFT - _COLOUR_BAR, _LARGEST_SQUARE)
            left, top = (pitch - side + _LEFT - _COLOUR_BAR) / 2, self._row(title_lines, side)
            places += [Place(left + k * pitch, top, side, side) for k in range(across)]
        return places

    def plots(self, count: int) -> list[Place]:
        places, height = [], _PLOT_HEIGHT[self.columns]
        for across in _rows(count, _PLOTS_ACROSS[self.columns]):
            pitch, top = self.width / across, self._row(1, height)
            width = pitch - _PLOT_LEFT - _RIGHT
            places += [Place(_PLOT_LEFT + k * pitch, top, width, height) for k in range(across)]
        return places

    def square_beside_plots(self, count: int, title_lines: int) -> list[Place]:
        """One square, and at its right `count` plots above one another."""
        side, gap = _LARGEST_SQUARE, _BELOW + _ABOVE + LINE
        top, height = self._row(title_lines, side), (side + gap) / count - gap
        left = _LEFT + side + _COLOUR_BAR + _PLOT_LEFT
        width = self.width - left - _RIGHT
        plots = (Place(left, top + k * (height + gap), width, height) for k in range(count))
        return [Place(_LEFT, top, side, side), *plots]

    def rectangle(self, place: Place) -> tuple[float, float, float, float]:
        """In fractions of the finished figure, from its bottom left."""
        bottom = 1 - (place.top + place.height) / self.height
        return place.left / self.width, bottom, place.width / self.width, place.height / self.height

    def _row(self, title_lines: int, height: float) -> float:
        top = self.height + _ABOVE + LINE * title_lines
        self.height = top + height + _BELOW
        return top


def keep_on_page(figure: Figure) -> None:
    """Shrink the panels if long numbers, as on a zoomed map, push a label over the page's edge."""
    boxes = text_extents(figure, [axes.yaxis for axes in figure.axes if axes.name != "3d"])
    width = figure.get_figwidth()
    left = max(0, *(_EDGE - box.x0 for box in boxes)) / width
    right = max(0, *(box.x1 + _EDGE - width for box in boxes)) / width
    places = [axes.get_position(original=True) for axes in figure.axes]
    start, end = min(place.x0 for place in places), max(place.x1 for place in places)
    scale = 1 - (left + right) / (end - start)
    for axes, place in zip(figure.axes, places, strict=True):
        x, height = start + left + scale * (place.x0 - start), scale * place.height
        axes.set_position((x, place.y1 - height, scale * place.width, height))


def _rows(count: int, most: int) -> Sequence[int]:
    """How many go in each row, so that the rows are few and about equally full."""
    across = math.ceil(count / math.ceil(count / most)) if count else 1
    return [min(across, count - start) for start in range(0, count, across)]
