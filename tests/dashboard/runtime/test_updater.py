"""What the page says of a part that could not be drawn."""

from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.components import Bridge
from homotomo.support.validation import InputError


def test_a_failure_is_withdrawn_once_the_same_part_is_drawn():
    store, drawn = Store(), []
    updater, part = Updater(store, Bridge()), direct("map", "key", drawn.append)
    updater.parts = lambda _: iter([part])
    updater._show_if_wanted(part, InputError("Out of room."))
    assert store.failures == ("Out of room. Not all of the page is up to date.",)
    updater._show_if_wanted(part, "picture")
    assert (drawn, store.failures) == (["picture"], ())
