"""Widgets made from Param declarations."""

from collections.abc import Callable
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.dashboard.model.link import checked_setting
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import said
from homotomo.dashboard.widgets.components import Slider
from homotomo.support.validation import InputError

_MARGIN = (6, 10)


def widget_for(declared: Any, value: Any, **options: Any) -> Any:
    """A slider, switch, menu or text box with the declaration's label and tooltip."""
    options = {"value": value, "margin": _MARGIN, "sizing_mode": "stretch_width"} | options
    if isinstance(declared, param.Number) and not isinstance(value, str):
        start, end = declared.softbounds or declared.bounds or (0, 1)
        return Slider(
            start=start,
            end=end,
            step=declared.step or 1,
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


def on_valid_input(store: Store, widget: Any, declared: Any, use: Callable[[Any], None]) -> None:
    """Pass the widget's values to `use`. A bad one is put back, with a message."""

    def changed(event: Any) -> None:
        try:
            value = checked_setting(declared.name, declared, event.new)
        except InputError as error:
            widget.value = event.old
            store.problems = (said(error),)
        else:
            use(value)

    widget.param.watch(changed, "value")


def setting(store: Store, name: str, widget: Any = None, **options: Any) -> Any:
    """The control for one of the page's settings, which follows it both ways."""
    settings = store.settings
    declared = type(settings).param[name]
    widget = widget or widget_for(declared, getattr(settings, name), **options)
    following = False

    def follow(event: Any) -> None:
        nonlocal following
        following = True
        try:
            widget.value = getattr(settings, name)
        finally:
            following = False

    def use(value: Any) -> None:
        if not following:
            store.problems = ()
            setattr(settings, name, value)

    on_valid_input(store, widget, declared, use)
    settings.param.watch(follow, name)
    return widget


def segmented(store: Store, name: str, **options: Any) -> Any:
    """The control for a choice, as a row of buttons."""
    declared = type(store.settings).param[name]
    buttons = pmui.RadioButtonGroup(
        options=declared.get_range(),
        value=getattr(store.settings, name),
        description=declared.doc,
        size="small",
        **options,
    )
    return setting(store, name, buttons)


def button(label: str, tooltip: str, action: Callable[[], object], **options: Any) -> Any:
    options = {"variant": "outlined", "size": "small", "margin": (4, 4)} | options
    widget = pmui.Button(label=label, on_click=lambda _: action(), **options)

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
