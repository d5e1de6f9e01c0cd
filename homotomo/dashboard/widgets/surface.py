"""A map as a surface that the visitor can turn. It is drawn on a plain canvas, without WebGL."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import param

from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import asset_text
from homotomo.methods.estimate import centred_axis
from homotomo.support.arrays import Floats

_MOST_NODES = 161  # a side; more would be too slow to turn on a laptop


class Surface(hooks.Component):
    """All the surfaces of a page turn together."""

    heights = param.Bytes(b"", doc="Single-precision values, row by row from the least p.")
    mesh = param.Dict({}, doc="The nodes' `q` and `p`, and the `window` that holds them.")
    scale = param.Dict({}, doc="The `title`, the `palette`, and the `low` and `high` of its ends.")

    script = asset_text("web/surface.js")
    css = asset_text("web/surface.css")

    def __init__(self) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0, css_classes=["surface"])

    @staticmethod
    def of(values: Floats | None, extent: float, window: Sequence[float]) -> dict[str, Any]:
        """`heights` and `mesh` for the part within `window` of a map that reaches ±`extent`."""
        if values is None:
            return {"heights": b"", "mesh": {}}
        axis = centred_axis(extent, len(values))
        columns, rows = _nodes(axis, *window[:2]), _nodes(axis, *window[2:])
        mesh = {"q": axis[columns], "p": axis[rows], "window": window}
        return {
            "heights": values[np.ix_(rows, columns)].astype("<f4").tobytes(),
            "mesh": {name: np.round(numbers, 4).tolist() for name, numbers in mesh.items()},
        }

    def set_scale(self, title: str, palette: Sequence[str], low: float, high: float) -> None:
        self.push(scale={"title": title, "palette": list(palette), "low": low, "high": high})


def _nodes(axis: Floats, low: float, high: float) -> Any:
    """Indices within the limits, thinned so as to keep the origin."""
    inside = np.flatnonzero((low <= axis) & (axis <= high))
    stride = max(math.ceil(inside.size / _MOST_NODES), 1)
    return inside[(inside - axis.size // 2) % stride == 0]
