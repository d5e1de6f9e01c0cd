"""The controls at the left of the page."""

from typing import Any

import panel_material_ui as pmui

from homotomo.dashboard.model.link import state_key, state_parameters
from homotomo.dashboard.model.settings import ORDERS, Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader, upload_panel
from homotomo.dashboard.runtime.play import Player
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import (
    button,
    on_valid_input,
    segmented,
    setting,
    shown_when,
    widget_for,
)
from homotomo.dashboard.widgets.markup import tag
from homotomo.methods.registry import METHODS
from homotomo.states import NAMED, State


def sidebar(store: Store, loader: Loader, player: Player) -> Any:
    """Samples first, then the orders; what is rarely needed is folded away."""
    settings, state = store.settings, _StateControls(store)

    def when_simulated(*items: Any, simulated: bool = True) -> Any:
        wanted = "simulated" if simulated else "measured"
        return shown_when(plots.stack(*items), [settings], lambda: settings.source == wanted)

    def with_a_state(*items: Any) -> Any:
        return shown_when(
            plots.stack(*items),
            [settings],
            lambda: settings.source == "simulated" or settings.compare,
        )

    def draw_again() -> None:
        settings.seed = (settings.seed + 1) % 2**32

    again = button("Draw again", "Repeat the experiment with the next seed.", draw_again)
    series, cutoff = METHODS["series"].colour, METHODS["backprojection"].colour
    fit = [
        setting(store, name, colour=METHODS["maxlik"].colour) for name in ("cutoff", "efficiency")
    ]
    rare = plots.stack(
        with_a_state(state.common),
        when_simulated(setting(store, "phases"), setting(store, "seed")),
        *(setting(store, name) for name in ("shrink", "overlay", "q", "p")),
    )
    more = pmui.Accordion(
        ("More", rare),
        active=[],
        title_variant="body1",
        elevation=0,
        sizing_mode="stretch_width",
        margin=0,
        sx={"& .MuiAccordionDetails-root": {"padding": 0}},
    )
    return plots.stack(
        segmented(store, "source", sizing_mode="stretch_width", margin=(6, 10)),
        when_simulated(upload_panel(store, loader), setting(store, "compare"), simulated=False),
        with_a_state(state.menu, state.own),
        when_simulated(
            setting(store, "J", logarithmic=True), plots.row(again, *player.buttons, margin=(0, 6))
        ),
        plots.row(
            Text(tag("h3", "Reconstruction"), styles={"flex": "1"}),
            _auto(settings),
            margin=(6, 6, 0, 10),
        ),
        *(setting(store, name, colour=series) for name in "LNM"),
        setting(store, "kc", colour=cutoff),
        setting(store, "maxlik"),
        shown_when(plots.stack(*fit), [settings], lambda: settings.maxlik),
        more,
    )


def _auto(settings: Settings) -> Any:
    auto = button(
        "Auto",
        "Choose L, N, M and kc from the data, and keep doing so until you move one of them.",
        lambda: setattr(settings, "automatic", ORDERS),
    )

    def show(*_: object) -> None:
        on = settings.automatic == ORDERS
        auto.param.update(
            variant="contained" if on else "outlined", label="Auto: on" if on else "Auto"
        )

    settings.param.watch(show, "automatic")
    show()
    return auto


class _StateControls:
    """The menu of states, and controls made from the chosen one's declarations."""

    def __init__(self, store: Store) -> None:
        self._store, self._settings = store, store.settings
        self._widgets: dict[str, Any] = {}
        self._kind: type[State] | None = None
        self.own, self.common = plots.stack(), plots.stack()
        self.menu = pmui.Select(
            label="State",
            description=Settings.param.state.doc,
            options={kind.title: key for key, kind in NAMED.items()},
            value=state_key(self._settings.state),
            size="small",
            sizing_mode="stretch_width",
            margin=(10, 10, 4, 10),
        )
        self.menu.param.watch(self._choose, "value")
        self._settings.param.watch(self._follow, "state")
        self._follow()

    def _choose(self, event: Any) -> None:
        if event.new != state_key(self._settings.state):
            self._settings.state = NAMED[event.new]()

    def _follow(self, *_: object) -> None:
        state = self._settings.state
        self.menu.value = state_key(state)
        if type(state) is not self._kind:
            self._kind = kind = type(state)
            self._widgets = {name: self._control(state, name) for name in state_parameters(kind)}
            self.own[:] = [w for name, w in self._widgets.items() if name != "rotation"]
            self.common[:] = [self._widgets["rotation"]]
        for name, widget in self._widgets.items():
            widget.value = getattr(state, name)

    def _control(self, state: State, name: str) -> Any:
        def use(value: Any) -> None:
            now = self._settings.state
            if type(now) is type(state) and getattr(now, name) != value:
                self._store.problems = ()
                self._settings.state = now.replaced(**{name: value})

        declared = type(state).param[name]
        widget = widget_for(declared, getattr(state, name))
        on_valid_input(self._store, widget, declared, use)
        return widget
