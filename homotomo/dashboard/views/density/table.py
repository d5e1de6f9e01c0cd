"""The table of numbers to quote, with the doubts of its method. All of it is background work."""

from collections.abc import Hashable, Iterator
from functools import partial

from homotomo.analysis.quoting.table import HEADER, Table
from homotomo.analysis.quoting.tabulation import Tabulation
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.runtime.fits import bootstrap_part
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.widgets import colours, markup
from homotomo.dashboard.widgets.markup import Html, hint, joined, snippet, tag
from homotomo.export.quoting import FORMATS
from homotomo.support.doubts import Doubt
from homotomo.support.text import settings_text

_SLOT = "table"


class TableView:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._doubts = Doubts(store, updater, stylesheets=[asset_text("web/numbers.css")])
        self._wait("Working out the numbers…")
        self.panel = self._doubts.panel

    def parts(self, scene: Scene) -> Iterator[Part]:
        method = scene["matrix"]
        if not scene.has_values(method):
            on = method in scene.methods
            text = "Fitting…" if on else "Turn on maximum likelihood, at the left."
            yield direct(_SLOT, text, self._wait)
            return
        key = scene.fit_key(method), scene.target_of(method), _efficiency_error(scene, method)
        work: Tabulation | None = scene.held.peek(_SLOT, key)
        ready = work is not None and work.ready
        shown = key, ready, scene.label(method), scene["dark"]
        compute = partial(_content, scene, method, key)
        yield Part(_SLOT, shown, compute, self._show, Lane.BACKGROUND, self._doubts.dim, False)
        if work is not None and not ready:
            yield bootstrap_part("intervals", key, work)

    def _wait(self, text: str) -> None:
        self._doubts.show((), hint(text))

    def _show(self, content: tuple[tuple[Doubt, ...], Html, Html]) -> None:
        self._doubts.show(*content)


def _efficiency_error(scene: Scene, method: str) -> float:
    corrects = "efficiency" in scene.settings[method]
    return float(scene["efficiency_error"]) if corrects else 0.0


def _content(scene: Scene, method: str, key: Hashable) -> tuple[tuple[Doubt, ...], Html, Html]:
    """The doubts, and what stands before and after them."""
    estimate = scene.estimate(method)
    data = scene.source.data if isinstance(scene.source, Measurement) else None
    error, target = _efficiency_error(scene, method), scene.target_of(method)
    begin = partial(Tabulation, estimate, target, data, efficiency_error=error)
    work = scene.held.get(_SLOT, key, begin)
    ready, table = work.ready, work.table()

    name = tag("b", scene.label(method), kind="mark", colour=colours.colour(method, scene["dark"]))
    facts = f"{settings_text(estimate.settings)}; {scene.summary.samples:,} samples"
    verdict, *notes = table.notes
    before = [tag("p", name, f" ({facts}, {scene.summary.phases})")]
    before += [markup.table(HEADER, table.cells())] if table.rows else []
    before.append(tag("p", verdict))
    after = [hint(" ".join(notes))]
    if table.rows:
        after.append(_copies(table) if ready else hint("Errors and intervals are on their way…"))
    return work.doubts, joined(before), joined(after)


def _copies(table: Table) -> Html:
    folded = (
        tag("details", tag("summary", f"Copy as {name}"), snippet(write(table)))
        for name, write in FORMATS.items()
    )
    return tag("div", *folded, kind="copies")
