"""Plots for notebooks. HoloViews is loaded only when one is asked for."""

from typing import Any

import numpy as np

from homotomo.support.arrays import Floats


def wigner_image(axis: Floats, values: Floats, title: str) -> Any:
    """A heatmap of W[p, q] with square pixels and a diverging scale centred on zero."""
    import holoviews as hv

    if "bokeh" not in hv.Store.loaded_backends():
        hv.extension("bokeh", logo=False)
    limit = float(np.abs(values).max()) or 1.0
    return hv.Image((axis, axis, values), ["q", "p"], "W").opts(
        backend="bokeh",
        title=title,
        cmap="RdBu_r",
        clim=(-limit, limit),
        colorbar=True,
        clabel="W(q, p)",
        frame_width=360,
        frame_height=360,
        tools=["hover"],
    )
