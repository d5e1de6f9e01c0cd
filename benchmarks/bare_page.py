"""The first screen's plots with no computing. A slider swaps one map and two cuts, as ours do."""

import numpy as np
import panel as pn
from bokeh import models

from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.components import Slider

axis = np.linspace(-6, 6, 201)
images = [
    plots.Image.of(np.cos(k * np.hypot(axis, axis[:, None])), (-6, 6), (-6, 6)) for k in (1, 2)
]
curves = [plots.Curve.of(axis / 12 + 0.5, 0.5 + np.cos(k * axis) / 3, 0.02) for k in (1, 2)]

mapper = models.LinearColorMapper(colours.palette(True, False), low=-1, high=1)
maps = [plots.square("q", "p", x_range=(-6, 6), y_range=(-6, 6)) for _ in range(3)]
charts = [plots.chart("Cut", "r", "W") for _ in range(3)]
heatmaps = [
    plots.Image(plot, mapper, f"map {name}")
    for plot, name in zip(maps, ("target", "series", "other"), strict=True)
]
lines = [[plots.Curve(plot, "curve", banded=True) for plot in charts[:2]] for _ in range(3)]
slider = Slider(value=30, end=100, caption="Radial order M", width=280)


def show(which: int, frame: int) -> None:
    with pn.io.hold():
        heatmaps[which].show(images[frame % 2])
        for line in lines[which]:
            line.show(curves[frame % 2])


for index in range(3):
    show(index, 0)
slider.param.watch(lambda event: show(1, int(event.new)), "value")
rows = (plots.grid_of(*map(plots.pane, group), least=250) for group in (maps, charts))
pn.Row(slider, plots.stack(*rows), sizing_mode="stretch_width").servable()
