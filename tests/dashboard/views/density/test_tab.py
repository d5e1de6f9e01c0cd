"""The Numbers tab: the library's table, worked out in the background."""

import asyncio
from html import escape

import homotomo as ht
from homotomo.dashboard.model.sources import Files, measure
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.address import open_address
from homotomo.dashboard.runtime.loading import open_measurement
from homotomo.dashboard.runtime.parts import Lane
from homotomo.dashboard.views.density.tab import DensityView
from homotomo.dashboard.widgets.components import Text
from homotomo.export.quoting import FORMATS
from homotomo.reading import Source


def settled(store):
    """The tab's text once no work is left."""
    view, drawn = DensityView(store, None), set()
    while True:
        scene = asyncio.run(store.scene(lambda _: None))
        parts = [p for p in view.parts(scene) if not p.show or (p.slot, p.key) not in drawn]
        if not parts:
            return "".join(text.html for text in view.panel.select(Text))
        for part in parts:
            result = part.compute()
            assert part.lane is Lane.BACKGROUND or result == part.key  # a slider waits for no work
            if part.show:
                part.show(result)
                drawn.add((part.slot, part.key))


def test_the_page_copies_the_table_of_the_library():
    link = {"state": "fock", "state.loss": 0.3, "J": 2000, "phases": 4, "seed": 5}
    open_address(store := Store(), link | {"L": 4, "N": 0, "M": 9, "kc": 5})
    data = ht.states.Fock(1, loss=0.3).sample(2000, 5, 4)
    table, shown = ht.assess(ht.series(data, 4, 0, 9)).table(), settled(store)
    assert table.get("w00_maxlik").interval_text in shown
    assert escape(FORMATS["text"](table)) in shown
    assert escape(FORMATS["LaTeX"](table)) in shown


def test_nothing_is_drawn_of_an_unusable_result(tmp_path):
    vacuum = ht.states.Vacuum().sample(2000, 0, 4)
    ht.save(path := tmp_path / "run.homotomo", ht.Quadratures(0.7 * vacuum.x, vacuum.theta))
    files = Files([Source(path.name, path.read_bytes())])
    open_measurement(store := Store(), files, measure(files))
    shown = settled(store)
    assert "No numbers are given" in shown
    assert [word for word in ("W(0,0)", "Density matrix", "χ² =") if word in shown] == []
