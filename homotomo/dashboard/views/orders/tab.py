"""Choosing the orders by eye: what each choice costs, beside the picture that it gives."""

from collections.abc import Iterator
from functools import partial

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.maps import Maps
from homotomo.dashboard.views.common.notes import Findings
from homotomo.dashboard.views.orders.convergence import Convergence
from homotomo.dashboard.views.orders.error_maps import CutoffErrors, OrderErrors, Spectrum
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.controls import setting


class Orders:
    def __init__(self, store: Store, updater: Updater) -> None:
        maps = Maps(store, updater, "orders map", only="series")
        findings = Findings(store, updater, "orders notes", maps, ("series", "backprojection"))
        errors, spectrum = OrderErrors(store), Spectrum()
        cutoffs, convergence = CutoffErrors(store), Convergence()
        self._findings, self._views = findings, (maps, errors, spectrum, cutoffs, convergence)
        self._truth = setting(store, "truth", sizing_mode="fixed")
        switches = plots.row(self._truth, setting(store, "at_cut", sizing_mode="fixed"))
        choice, picture = plots.stack(errors.panel, switches), plots.stack(maps.bar, maps.panel)
        maps.bar.param.update(sizing_mode="stretch_width", styles={}, margin=(0, 0, 0, 26))
        self._plots = plots.stack(
            plots.grid_of(choice, spectrum.panel, picture, least=290),
            plots.grid_of(*convergence.panels, cutoffs.panel, least=290),
            margin=(4, 0, 0, 0),
        )
        self.panel = plots.stack(findings.warnings, self._plots, findings.details)

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("truth", scene.target is None, partial(setattr, self._truth, "disabled"))
        yield direct("orders usable", scene.usable(), partial(setattr, self._plots, "visible"))
        if scene.usable():
            for view in self._views:
                yield from view.parts(scene)
        yield from self._findings.parts(scene)
