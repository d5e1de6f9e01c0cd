"""Results out: figures, a report, tables, the analysis, a link, and Python for the page."""

from collections.abc import Iterator
from functools import partial
from urllib.parse import urlencode

import panel_material_ui as pmui

from homotomo.dashboard.model.exporting import Order, python_for
from homotomo.dashboard.model.link import to_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.export.figure import FigureBuilder
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.markup import hint, joined, snippet, tag
from homotomo.export.saved import SUFFIX

_NO_LINK = "A link cannot carry a measurement. To share this view, save the analysis."
_TABLES = {
    "W and σ on the grid": "grid",
    "Radial cut": "radial",
    "Circular cut": "circular",
    "Series coefficients": "coefficients",
    "Density matrix": "rho",
    "Numbers to quote": "numbers",
    "Samples": "samples",
}


class Export:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater
        self._table = pmui.Select(
            label="Table",
            options=_TABLES,
            size="small",
            width=230,
            margin=(10, 4, 4, 4),
            description="Each table carries its axes, the convention and the settings.",
        )
        self._python, self._link, self._figure = Text(), Text(), FigureBuilder(updater)
        self._doubts = Doubts(store, updater)
        self.panel = plots.stack(
            self._doubts.panel,
            _heading(
                "Figure", "Ready for a paper. The cuts pass through the point set in Explore."
            ),
            self._figure.panel,
            plots.row(*(self._button(suffix) for suffix in (".png", ".svg", ".pdf"))),
            self._figure.preview,
            _heading(
                "Report",
                "For a lab book: the doubts, numbers, pictures, data and settings in one HTML "
                "file.",
            ),
            self._button(".html", "Save the report"),
            _heading("Tables", "Samples saved as CSV load again as they are."),
            plots.row(
                self._table, *(self._button(suffix, table=True) for suffix in (".csv", ".npz"))
            ),
            _heading(
                "Analysis", "Samples, calibration and settings in one file. Upload it to carry on."
            ),
            self._button(SUFFIX, "Save the analysis"),
            self._python,
            self._link,
            max_width=900,
        )

    def _button(self, suffix: str, label: str = "", table: bool = False) -> object:
        def click() -> None:
            self._updater.spawn(self._download(suffix, self._table.value if table else None))

        return button(
            label or suffix[1:].upper(), f"Download a {suffix} file.", click, icon="download"
        )

    async def _download(self, suffix: str, table: str | None) -> None:
        order = Order.of(self._updater.current(), suffix, table, self._figure.choices)
        content = await self._updater.in_process(f"Preparing {order.name}…", order.content)
        await self._updater.apply(partial(self._updater.bridge.download, order.name, content))

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("export doubts", () if scene.usable() else scene.doubts, self._doubts.show)
        yield from self._figure.parts(scene)
        code = python_for(scene, self._store.read_from)
        yield direct(
            "python", joined([tag("h3", "Copy as Python"), snippet(code)]), self._python.show
        )
        query = urlencode(to_query({**scene.values, "tab": "explore", "automatic": ()}))
        link = [tag("h3", "Link to this view"), tag("div", snippet(f"?{query}"), kind="link")]
        yield direct("link", joined(link) if scene.simulated else hint(_NO_LINK), self._link.show)


def _heading(title: str, about: str) -> Text:
    return Text(joined([tag("h3", title), hint(about)]))
