"""What the page shows of doubts, and what their buttons do."""

import asyncio
import re
from functools import partial

import pytest

from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.address import open_address
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.explore.tab import Explore
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import setting
from homotomo.dashboard.widgets.markup import tag
from homotomo.support.doubts import Doubt, Remedy, Severity
from homotomo.support.validation import InputError


def shown(*findings, **pairs):
    open_address(store := Store(), {"L": 3, "N": 8, "M": 20, "kc": 9, "J": 5000} | pairs)
    (doubts := Doubts(store, None)).show(findings)
    return store, doubts.panel


def press(panel):
    panel.received(re.search('data-action="(.*?)"', panel.html)[1])


def test_the_worst_comes_first_and_users_text_stays_text():
    noted = Doubt("a", "<i>.csv is fine.", severity=Severity.NOTED)
    _, panel = shown(noted, Doubt("b", "Drift."), InputError("Unreadable."))
    assert re.findall('class="(.*?)"', panel.html) == ["problem", "warning", "note"]
    assert "<i>" not in panel.html


@pytest.mark.parametrize(
    ("remedy", "method", "expected"),
    [
        (Remedy("Raise", {"N": 12, "M": 40}), "series", {"N": 12, "M": 40}),
        (Remedy("Leave", drop=("L",)), "series", {"automatic": ("L",)}),
        (Remedy("Shrink", {"shrink": True}), "maxlik", {"shrink_maxlik": True}),
    ],
)
def test_a_button_changes_what_its_remedy_names_and_no_more(remedy, method, expected):
    store, panel = shown(Doubt("a", "Off.", remedy, concerns=method))
    before = store.settings.values()
    press(panel)
    assert store.settings.values() == before | expected


def test_a_remedy_that_must_ask_leads_to_its_control():
    store, panel = shown(InputError("Too low.", Remedy("Raise it", ask=("cutoff",))))
    press(panel)
    assert store.asked == ("cutoff",)


def test_a_simulation_has_no_files_to_read_again():
    _, panel = shown(Doubt("offset", "Offset.", Remedy("Subtract it", {"remove_offset": True})))
    assert "Subtract it." in panel.html
    assert "<button" not in panel.html


@pytest.mark.parametrize(("hide", "expected"), [("", True), ("series", False)])
def test_a_hidden_method_raises_no_doubts(hide, expected):
    store, _ = shown(hide=hide)
    view = Explore(store, None)
    for part in view.parts(asyncio.run(store.scene(lambda _: None))):
        if part.show:
            part.show(part.compute())
    assert any("outside L" in text.html for text in view.panel.select(Text)) == expected


@pytest.mark.parametrize("kind", [InputError, partial(Doubt, "offset")])
def test_no_markup_spells_a_remedy_as_python_would(kind):
    html = tag("p", kind("Offset.", Remedy("Subtract it", {"remove_offset": True})))
    assert "remove_offset" not in html
    assert "“Remove offset” on" in html


def test_a_refused_value_is_named_by_the_label_of_its_control():
    store, _ = shown()
    setting(store, "phases").value = 1
    assert store.problems[0].startswith("One phase does not")
    setting(store, "zoom_q").value = 99
    assert store.problems[0].startswith("“Map centre q” must be")
