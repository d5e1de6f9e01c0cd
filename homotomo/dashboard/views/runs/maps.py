"""The runs' maps on one colour scale, and the difference of two in units of its error."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from bokeh import models

from homotomo.analysis.difference import at_common_settings, difference_in_sigma
from homotomo.analysis.framing import frame_of_samples
from homotomo.dashboard.views.common.map_values import SCORE_LIMIT
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import colour_scale, tag
from homotomo.methods.estimate import Estimate
from homotomo.support.text import settings_text

MOST_MAPS = 12  # more would be too small to read, and slow to send
_NARROWEST, _WIDEST = 200, 320  # pixels of a map
_POINTS = 141  # about one for each pixel and a half


class Drawn(NamedTuple):
    """Titled images over ±extent, on a scale of ±limit."""

    images: list[tuple[str, dict[str, Any]]]
    extent: float
    limit: float


def drawn_maps(named: Sequence[tuple[str, Estimate]]) -> Drawn:
    extent = _extent([estimate for _, estimate in named])
    values = [estimate.on_grid(extent, _POINTS).values for _, estimate in named]
    limit = plots.rounded_up(max((float(np.abs(W).max()) for W in values), default=1))
    images = [(name, _image(W, extent)) for (name, _), W in zip(named, values, strict=True)]
    return Drawn(images, extent, limit)


def drawn_difference(
    first: tuple[str, Estimate], second: tuple[str, Estimate]
) -> tuple[Drawn, str]:
    """The map, and a sentence on how to read it."""
    pair = at_common_settings(first[1], second[1])
    extent = _extent(pair)
    score = difference_in_sigma(*(estimate.on_grid(extent, _POINTS) for estimate in pair))
    about = (
        f"Both at {settings_text(pair[0].settings)}, so that truncation does not pass for a "
        f"difference. The largest is {np.abs(score).max():.1f}σ. Noise alone reaches about 4σ "
        "somewhere on a map. The calibrations' errors are not counted."
    )
    image = f"{first[0]} − {second[0]}", _image(score, extent)
    return Drawn([image], extent, SCORE_LIMIT), about


def _extent(estimates: Sequence[Estimate]) -> float:
    return max((frame_of_samples(estimate.summary) for estimate in estimates), default=1)


def _image(values: Any, extent: float) -> dict[str, Any]:
    return plots.Image.of(values, (-extent, extent), (-extent, extent))


class Maps:
    """As many lasting maps as are needed, over one colour scale."""

    def __init__(self, name: str, quantity: str) -> None:
        self._name, self._mapper = name, models.LinearColorMapper(low=-1, high=1)
        self._q, self._p = models.Range1d(-1, 1), models.Range1d(-1, 1)
        self._cells: list[tuple[Any, Text, plots.Image]] = []
        self._grid = plots.grid_of(least=_NARROWEST)
        self._quantity, self._bar = quantity, Text(sizing_mode=None, width=300, margin=(4, 0))
        self.panel = plots.stack(self._grid, self._bar, visible=False)

    def show(self, drawn: Drawn | None, dark: bool) -> None:
        images = drawn.images if drawn else []
        while len(self._cells) < len(images):
            plot, title = (
                plots.square("q", "p", x_range=self._q, y_range=self._p),
                Text(styles={"text-align": "center"}),
            )
            image = plots.Image(plot, self._mapper, f"{self._name} {len(self._cells)}")
            self._cells.append((plots.stack(title, plots.pane(plot)), title, image))
        for (_, title, image), (name, columns) in zip(self._cells, images, strict=False):
            title.show(tag("p", tag("b", name)))
            image.show(columns)
        if len(self._grid) != len(images):
            self._grid.max_width = _WIDEST * len(images) or None
            self._grid[:] = [cell for cell, _, _ in self._cells[: len(images)]]
        self.panel.visible = bool(images)
        if drawn:
            palette = colours.palette(True, dark)
            self._mapper.update(palette=palette, low=-drawn.limit, high=drawn.limit)
            self._bar.show(colour_scale(self._quantity, palette, -drawn.limit, drawn.limit))
            for axis in (self._q, self._p):
                plots.set_range(axis, -drawn.extent, drawn.extent)
