"""Plots for notebooks. Importing this loads HoloViews, so the engine does so only on demand."""

from typing import Any

import holoviews as hv
import numpy as np

from homotomo.methods.estimate import Grid
from homotomo.text import settings_text


def wigner_image(grid: Grid) -> Any:
    """A heatmap of W with square pixels and a diverging scale centred on zero."""
    if "bokeh" not in hv.Store.loaded_backends():
        hv.extension("bokeh", logo=False)
    estimate, limit = grid.estimate, float(np.abs(grid.values).max()) or 1.0
    return hv.Image((grid.q, grid.p, grid.values), ["q", "p"], "W").opts(
        backend="bokeh",
        title=f"{estimate.label} ({settings_text(estimate.settings)})",
        cmap="RdBu_r",
        clim=(-limit, limit),
        colorbar=True,
        clabel="W(q, p)",
        frame_width=360,
        frame_height=360,
        tools=["hover"],
    )
