"""Widgets made from Param declarations."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.dashboard.model.link import checked_setting
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import refusal
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.components import Slider
from homotomo.dashboard.widgets.markup import Html, tag
from homotomo.methods.registry import METHODS
from homotomo.support.validation import InputError

_MARGIN = (6, 10)
_COLOURS = {name: method.colour for method in METHODS.values() for name in method.settings}
_COLOURS["efficiency_error"] = _COLOURS["efficiency"]


def widget_for(declared: Any, value: Any, **options: Any) -> Any:
    """A slider, switch, menu or text box with the declaration's label and tooltip."""
    options = {"value": value, "margin": _MARGIN, "sizing_mode": "stretch_width"} | options
    if isinstance(declared, param.Number) and not isinstance(value, str):
        start, end = declared.softbounds or declared.bounds or (0, 1)
        return Slider(
            start=start,
            end=end,
            step=declared.step or 1,
            whole=isinstance(declared, param.Integer),
            caption=declared.label,
            tooltip=declared.doc,
            **options | {"margin": (3, 10)},
        )
    options = {"label": declared.label, "description": declared.doc, "size": "small"} | options
    if isinstance(declared, param.Boolean):
        return pmui.Switch(**options)
    if isinstance(declared, param.Selector):
        return pmui.Select(**{"options": declared.get_range()} | options)
    return pmui.TextInput(**options)


def bind(
    store: Store,
    widget: Any,
    declared: Any,
    source: str,
    read: Callable[[], Any],
    write: Callable[[Any], None],
) -> Any:
    """Tie `widget` to the setting `source` both ways. A bad value is put back with a message."""
    following = False

    def follow(*_: object) -> None:
        nonlocal following
        following = True
        try:
            widget.value = read()
        finally:
            following = False

    def changed(event: Any) -> None:
        if following:
            return
        try:
            value = checked_setting(f"“{declared.label}”", declared, event.new)
        except InputError as error:
            follow()
            store.problems = (refusal(error),)
        else:
            store.problems = ()
            write(value)

    widget.param.watch(changed, "value")
    store.settings.param.watch(follow, source)
    return widget


def setting(store: Store, name: str, **options: Any) -> Any:
    """The control for one of the page's settings. A method's sliders have its colour."""
    declared, read = Settings.param[name], partial(getattr, store.settings, name)
    if name in _COLOURS and isinstance(declared, param.Number):
        options = {"colour": _COLOURS[name]} | options
    widget = widget_for(declared, read(), **options)
    return bind(store, widget, declared, name, read, partial(setattr, store.settings, name))


def segments(name: str, chosen: str, kind: str = "") -> Html:
    """A setting's choices as a row of buttons for `Actions`."""
    declared: Any = Settings.param[name]
    buttons = (
        action(label, value, declared.doc, pressed=value == chosen)
        for label, value in declared.get_range().items()
    )
    return tag("div", *buttons, kind=f"segments {kind}")


def segmented(store: Store, name: str, *, wide: bool = False, **options: Any) -> Any:
    """The control for a choice, as a row of buttons."""
    settings = store.settings

    def choose(value: str) -> None:
        store.problems = ()
        setattr(settings, name, value)

    def follow(*_: object) -> None:
        panel.show(segments(name, getattr(settings, name), "wide" * wide))

    panel = Actions(choose, **options)
    settings.param.watch(follow, name)
    follow()
    return panel


def button(label: str, tooltip: str, act: Callable[[], object], **options: Any) -> Any:
    options = {"variant": "outlined", "size": "small", "margin": (4, 4)} | options
    widget = pmui.Button(label=label, on_click=lambda _: act(), **options)

    def describe(*_: object) -> None:
        # A screen reader takes the tooltip for the button's name, so it starts with the label.
        widget.description = f"{widget.label}. {tooltip}"

    widget.param.watch(describe, "label")
    describe()
    return widget


def shown_when(panel: Any, owners: list[Any], condition: Callable[[], object]) -> Any:
    """`panel`, visible only while `condition` holds, which depends on `owners`' parameters."""

    def update(*_: object) -> None:
        if panel.visible != bool(condition()):
            panel.visible = not panel.visible

    for owner in owners:
        owner.param.watch(update, list(owner.param))
    update()
    return panel


def built_when(
    owners: list[Any], condition: Callable[[], object], build: Callable[[], list[Any]]
) -> Any:
    """As `shown_when`, for items that cost nothing until they are first shown."""
    panel = shown_when(plots.stack(), owners, condition)

    def fill(*_: object) -> None:
        if panel.visible and not panel.objects:
            panel[:] = build()

    panel.param.watch(fill, "visible")
    fill()
    return panel
