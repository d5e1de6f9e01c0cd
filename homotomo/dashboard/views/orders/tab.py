"""Choosing the orders by eye: what each choice costs, beside the picture that it gives."""

from collections.abc import Iterator
from functools import partial

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.maps import Maps
from homotomo.dashboard.views.common.notes import Notes
from homotomo.dashboard.views.orders.convergence import Convergence
from homotomo.dashboard.views.orders.error_maps import CutoffErrors, OrderErrors, Spectrum
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.controls import setting


class Orders:
    def __init__(self, store: Store, _: Updater) -> None:
        maps, errors, spectrum = (
            Maps(store, "orders map", ("series",)),
            OrderErrors(store),
            Spectrum(),
        )
        cutoffs, convergence, notes = CutoffErrors(store), Convergence(), Notes("orders notes")
        self._views = maps, errors, spectrum, cutoffs, convergence, notes
        self._truth = setting(store, "truth", sizing_mode="fixed")
        self.panel = plots.stack(
            plots.row(self._truth, setting(store, "at_cut", sizing_mode="fixed")),
            plots.grid_of(errors.panel, spectrum.panel, maps.panel, least=290),
            plots.grid_of(*convergence.panels, cutoffs.panel, least=290),
            notes.panel,
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("truth", scene.target is None, partial(setattr, self._truth, "disabled"))
        for view in self._views:
            yield from view.parts(scene)
