"""Controls made from a state's declarations. Angles are shown in degrees, as everywhere."""

import math
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.dashboard.model.link import state_key
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.controls import bind, widget_for
from homotomo.states import NAMED, State
from homotomo.states.parameters import RADIANS, in_radians


def state_menu(store: Store) -> Any:
    """The menu of states."""
    settings = store.settings
    menu = pmui.Select(
        label="State",
        description=Settings.param.state.doc,
        options={kind.title: key for key, kind in NAMED.items()},
        value=state_key(settings.state),
        size="small",
        sizing_mode="stretch_width",
        margin=(10, 10, 4, 10),
    )

    def choose(event: Any) -> None:
        if event.new != state_key(settings.state):
            settings.state = NAMED[event.new]()

    menu.param.watch(choose, "value")
    settings.param.watch(lambda _: setattr(menu, "value", state_key(settings.state)), "state")
    return menu


def state_controls(store: Store, *, rare: bool) -> Any:
    """The chosen state's own parameters and its loss, or else the rare ones of every state."""
    panel, made = plots.stack(), {}

    def follow(*_: object) -> None:
        if (kind := type(store.settings.state)) not in made:
            made[kind] = [
                state_control(store, kind, name)
                for name in kind.parameter_names()
                if rare == (name in State.param and name != "loss")
            ]
        if panel.objects != made[kind]:
            panel[:] = made[kind]

    store.settings.param.watch(follow, "state")
    follow()
    return panel


def state_control(store: Store, kind: type[State], name: str) -> Any:
    """The control for one parameter, which acts while the page's state is of this kind."""
    settings = store.settings
    declared: Any = kind.param[name]
    is_angle = in_radians(declared)

    def read() -> Any:
        value = getattr(settings.state, name) if type(settings.state) is kind else declared.default
        return round(math.degrees(value), 2) if is_angle else value

    def write(value: Any) -> None:
        if type(settings.state) is kind:
            changed = {name: math.radians(value) if is_angle else value}
            settings.state = settings.state.replaced(**changed)

    shown = _in_degrees(declared) if is_angle else declared
    return bind(store, widget_for(shown, read()), shown, "state", read, write)


def _in_degrees(declared: Any) -> Any:
    angle: Any = param.Number(
        label=declared.label.replace(RADIANS, "(degrees)"),
        doc=declared.doc,
        bounds=tuple(map(math.degrees, declared.bounds)),  # type: ignore[arg-type]
        softbounds=tuple(round(math.degrees(end)) for end in declared.softbounds),  # type: ignore[arg-type]
        step=1,
    )
    angle.name = declared.name
    return angle
