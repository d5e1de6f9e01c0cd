"""The figures of Benichi and Furusawa (2011), each computed afresh."""

from dataclasses import asdict

import panel as pn
import panel_material_ui as pmui

from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.jobs import Draw, Job, Stages
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.lessons import open_preset
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.markup import hint
from homotomo.paper import FIGURES, Sheet
from homotomo.paper.writing import drawn_bytes

_ABOUT = (
    "The figures of H. Benichi and A. Furusawa, “Optical homodyne tomography with polynomial "
    "series expansion” (2011), computed afresh with L = 6. Pick one and press Run."
)


class Paper:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._store = store
        self._choice = pmui.Select(
            label="Figure",
            description="A figure of the paper, by its number there.",
            options={f"{figure.number}. {figure.title}": key for key, figure in FIGURES.items()},
            value="mixture",
            size="small",
            sizing_mode="stretch_width",
            max_width=620,
            margin=(10, 4),
        )
        self._quick = pmui.Switch(
            label="Quick",
            description="Average over a few data sets, where the paper takes 1,000.",
            value=True,
            size="small",
            align="center",
        )
        self._preset = button(
            "Open in Explore", "Put this figure's state and settings on the sliders.", self._open
        )
        self._caption = Text()
        self._picture = pn.pane.PNG(None, sizing_mode="scale_width", max_width=860, margin=(8, 0))
        job = Job(updater, "The figure is computed in the background.", self._plan, self._show)
        self.panel = plots.stack(
            Text(hint(_ABOUT)),
            self._choice,
            self._caption,
            plots.row(self._preset, self._quick, *job.panels),
            self._picture,
        )
        self._choice.param.watch(self._describe, "value")
        self._describe()

    def _describe(self, *_: object) -> None:
        figure = FIGURES[self._choice.value]
        self._caption.show(hint(figure.caption))
        self._preset.visible = figure.preset is not None

    def _open(self) -> None:
        if (preset := FIGURES[self._choice.value].preset) is not None:
            pairs = asdict(preset)
            of_state = {f"state.{name}": value for name, value in pairs.pop("values").items()}
            open_preset(self._store, pairs | of_state)

    def _plan(self) -> tuple[Stages, Draw]:
        figure, quick = FIGURES[self._choice.value], self._quick.value
        return lambda executor: figure.run(executor, quick), _drawn

    def _show(self, drawn: tuple[str, bytes]) -> None:
        self._picture.param.update(alt_text=drawn[0], object=drawn[1])


def _drawn(sheet: Sheet) -> tuple[str, bytes]:
    # Matplotlib would hold Python's lock for a second, and with it everyone's sliders.
    return sheet.title, workers.STUDIES.processes.submit(drawn_bytes, sheet).result()
