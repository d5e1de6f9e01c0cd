"""The tab itself, which shows one method at a time."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, View
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.density.goodness import GoodnessView
from homotomo.dashboard.views.density.matrix import MatrixView
from homotomo.dashboard.views.density.model import ModelView
from homotomo.dashboard.views.density.table import TableView
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.controls import segmented


class DensityView:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._matrix = MatrixView()
        self._views: list[View] = [
            TableView(store, updater),
            ModelView(store, updater),
            self._matrix,
            GoodnessView(),
        ]
        choice = plots.row(segmented(store, "matrix", margin=(6, 0)))
        store.settings.param.watch(partial(_ask_for_method, store.settings), "matrix")
        self.panel = plots.stack(choice, *(view.panel for view in self._views))

    def parts(self, scene: Scene) -> Iterator[Part]:
        for view in self._views:
            yield from view.parts(scene)
        yield from self._matrix.errors(scene)


def _ask_for_method(settings: Settings, event: Any) -> None:
    """A method that is off until asked for is asked for by choosing it here."""
    if event.new in settings.param:
        setattr(settings, event.new, True)
