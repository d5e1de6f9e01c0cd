"""A control for each option of the reader. The rare ones are folded away."""

import contextlib
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.controls import widget_for
from homotomo.dashboard.widgets.markup import tag
from homotomo.reading import ReadOptions

_UNSTATED = "As detected"
_COMMON = ("phase_range", "phase_unit", "traces", "phase_invariant", "remove_offset", "scan")
_RARE = tuple(name for name in ReadOptions.param if name not in (*_COMMON, "name"))


class Options:
    """The rare controls are made when they are first unfolded, or a remedy asks for one."""

    def __init__(self, store: Store, loader: Loader) -> None:
        self._store, self._loader = store, loader
        self._widgets: dict[str, Any] = {}
        self._following = False
        self._fold = Actions(lambda _: self._unfold(not self._rare.visible), margin=(0, 10))
        self._rare = plots.stack(visible=False)
        self.panel = plots.stack(self._grid(_COMMON), self._fold, self._rare)
        store.param.watch(self._follow, "files")
        store.param.watch(self._unfold_if_asked, "asked")
        self._unfold(False)
        self._unfold_if_asked()

    def _grid(self, names: tuple[str, ...]) -> Any:
        self._widgets |= {name: self._widget(name) for name in names}
        widgets = (self._widgets[name] for name in names)
        return plots.grid_of(*widgets, least=165, gap="0", **{"align-items": "center"})

    def _unfold_if_asked(self, *_: object) -> None:
        if set(self._store.asked) & set(_RARE):
            self._unfold(True)

    def _unfold(self, unfolded: bool) -> None:
        if unfolded and not self._rare.objects:
            grid = self._grid(_RARE)
            self._follow()  # first, so that the browser gets them with their values
            self._rare[:] = [grid]
        self._rare.visible = unfolded
        self._follow()

    def _widget(self, name: str) -> Any:
        declared = ReadOptions.param[name]
        if isinstance(declared, param.Selector):
            options = [_UNSTATED, *filter(None, declared.objects)]
            widget = widget_for(declared, _UNSTATED, options=options)
        else:
            widget = widget_for(declared, False if isinstance(declared, param.Boolean) else "")
        widget.param.watch(lambda event: self._state(name, event.new), "value")
        return widget

    def _state(self, name: str, value: Any) -> None:
        if self._following:
            return
        declared = ReadOptions.param[name]
        if isinstance(declared, param.Number):
            with contextlib.suppress(ValueError):  # the reader says what is wrong with it
                value = int(value) if isinstance(declared, param.Integer) else float(value)
        changes = {name: None if value == _UNSTATED else value}
        self._loader.read(editing.with_options(self._store.files, **changes))

    def _follow(self, *_: object) -> None:
        options = self._store.files.options
        self._following = True
        try:
            for name, widget in self._widgets.items():
                if isinstance(widget, pmui.Switch):
                    widget.value = bool(options.get(name))
                elif isinstance(widget, pmui.Select):
                    widget.value = (
                        getattr(ReadOptions(**{name: options.get(name)}), name) or _UNSTATED
                    )
                else:
                    widget.value = str(options.get(name, ""))
        finally:
            self._following = False
        stated = [str(ReadOptions.param[name].label) for name in _RARE if name in options]
        label = "Other options" + f" ({', '.join(stated)})" * bool(stated)
        fold = action(label, "fold", "Options that are rarely needed.", pressed=self._rare.visible)
        self._fold.show(tag("div", fold, kind="fold"))
