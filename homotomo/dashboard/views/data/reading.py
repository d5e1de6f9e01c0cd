"""What the reader made of the files, and the options that correct it."""

import contextlib
from functools import partial
from typing import Any

import panel_material_ui as pmui
import param

from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button, shown_when, widget_for
from homotomo.dashboard.widgets.markup import hint, joined, sentences, table, tag
from homotomo.reading import ReadOptions
from homotomo.reading.limits import MAX_UPLOAD_BYTES

_UNSTATED = "As detected"
_UNREAD = "These files are not read yet. The options below apply to them."
_EARLIER = " The pictures and the checks are still those of the earlier measurement."
_INVITATION = (
    "Upload text tables, .xlsx, .npy, .npz, .mat or HDF5 files, or a zip of them, up to "
    f"{MAX_UPLOAD_BYTES / 1e9:g} GB. Raw volts or counts need a vacuum record as well."
)


class Reading:
    """Follows the store and not the scene, since it matters most when nothing could be read."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._loader = store, Loader(store, updater)
        self._understood, self._preview = Text(), Text()
        self._following = False
        names = [name for name in ReadOptions.param if name != "name"]
        self._widgets = {name: self._option(name) for name in names}
        vacuum = self._loader.uploader(
            "Upload a vacuum record",
            "Samples taken with the signal blocked, which set the scale and the zero of x.",
            lambda files: self._loader.change(vacuum=files),
            variant="outlined",
            size="small",
        )
        self._forget = button(
            "Remove the vacuum record",
            "Read the files without it.",
            lambda: self._loader.change(vacuum=()),
        )
        self._offset = button(
            "Remove the offset",
            ReadOptions.param.remove_offset.doc,
            partial(self._state, "remove_offset", True),
            variant="contained",
        )
        self._back = button(
            "Back to the earlier measurement",
            "Give up on these files and options.",
            self._loader.go_back,
            variant="contained",
        )
        self._controls = plots.stack(
            plots.row(vacuum, self._forget, self._offset),
            plots.grid_of(*self._widgets.values(), least=200, **{"align-items": "center"}),
        )
        body = plots.stack(
            plots.grid_of(self._understood, self._preview, least=380, gap="4px 24px"),
            self._back,
            self._controls,
        )
        self.panel = shown_when(body, [store.settings], lambda: store.settings.source == "measured")
        store.param.watch(self._follow, ["files", "preview", "measurement"])
        self._follow()

    def _option(self, name: str) -> Any:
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
        if isinstance(ReadOptions.param[name], param.Number):
            with contextlib.suppress(ValueError):  # the reader says what is wrong with it
                value = float(value)
        options = self._store.files.options | {name: value}
        if value is False or value in ("", _UNSTATED):
            del options[name]
        self._loader.change(options=options)

    def _follow(self, *_: object) -> None:
        files, preview, measurement = (
            self._store.files,
            self._store.preview,
            self._store.measurement,
        )
        self._following = True
        for name, widget in self._widgets.items():
            if isinstance(widget, pmui.Switch):
                widget.value = bool(files.options.get(name))
            elif isinstance(widget, pmui.Select):
                stated = getattr(ReadOptions(**{name: files.options.get(name)}), name)
                widget.value = stated or _UNSTATED
            else:
                widget.value = str(files.options.get(name, ""))
        self._following = False

        current = measurement is not None and self._store.read_from is files
        self._controls.visible = not files.is_saved_analysis
        self._forget.visible = bool(files.vacuum)
        self._offset.visible = current and measurement.report.has_offset
        self._back.visible = measurement is not None and not current
        if current:
            origin = measurement.data.origin
            said = joined([sentences(origin.notes, "note"), sentences(origin.warnings, "warning")])
        elif files.signal:
            said = hint(_UNREAD + _EARLIER * (measurement is not None))
        else:
            said = hint(_INVITATION)
        self._understood.show(joined([tag("h3", "What was understood"), said]))
        top = [tag("h3", f"The top of {preview.file}"), table(preview.columns, preview.rows)]
        self._preview.show(joined(top) if preview.columns else "")
