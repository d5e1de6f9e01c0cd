"""The files of a measurement: where to drop them, what was made of them, and how to correct it."""

from functools import partial
from typing import Any

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.sources import Files
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.loading import Loader
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.data.options import Options
from homotomo.dashboard.views.data.plan import PlanTable
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint, joined, table, tag
from homotomo.dashboard.widgets.uploads import Upload
from homotomo.library.examples import EXAMPLES
from homotomo.reading import Source
from homotomo.reading.options import STEPS

_FORMATS = (
    "Text tables, spreadsheets, NumPy, MATLAB, HDF5 and oscilloscope files, a folder or a zip. "
    "Volts or counts need a vacuum record as well."
)
_EARLIER = "The pictures and the checks are still those of the earlier measurement."
_UPLOADS = {
    "signal": ("Add files", "More files of this measurement, or an index of their phases."),
    "vacuum": (
        "Upload a vacuum record",
        "Samples taken with the signal blocked, which set the scale and the zero of x.",
    ),
    "dark": (
        "Upload a dark record",
        "Traces taken with no light, which show the electronic noise.",
    ),
    "mode": ("Upload a mode", "A file of weights, one for each point of a segment."),
}


class Reading:
    """Follows the store and not the scene, since it matters most when nothing could be read.

    Attributes:
        invitation: the drop zone and the examples, while there are no files on show.
        panel: the plan, its doubts and the options.
        details: the notes, and the top of a file.
    """

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._loader = store, Loader(store, updater)
        self._plan = PlanTable(store, self._loader)
        self._doubts = Doubts(store, updater, margin=(0, 10))
        self._notes, self._preview = Text(), Text()
        self._buttons = Actions(self._leave, margin=(4, 10))
        self._uploads = {
            group: Upload(label, tooltip, partial(self._add, group), margin=(6, 0, 6, 10))
            for group, (label, tooltip) in _UPLOADS.items()
        }
        self._controls = plots.stack(
            plots.row(*self._uploads.values()), Options(store, self._loader).panel
        )
        self.invitation = self._invitation()
        self.panel = plots.stack(
            self._plan.panel, self._doubts.panel, self._controls, self._buttons
        )
        self.details = plots.grid_of(
            self._notes, self._preview, least=440, gap="4px 24px", margin="0 10px"
        )
        store.param.watch(self._follow, ["files", "preview", "measurement"])
        store.settings.param.watch(self._follow, "source")
        self._follow()

    def _invitation(self) -> Any:
        zone = Upload(
            "Drop your files here",
            _FORMATS,
            self._loader.take_upload,
            zone=True,
            sizing_mode="stretch_width",
        )
        buttons = (action(example.label, key) for key, example in EXAMPLES.items())
        html = hint("Or try simulated files:") + tag("div", *buttons, kind="buttons")
        examples = Actions(
            lambda key: self._loader.try_example(EXAMPLES[key]), html, margin=(4, 10)
        )
        return plots.stack(zone, examples)

    def _add(self, group: str, upload: list[Source]) -> None:
        self._loader.read(editing.with_added(self._store.files, group, upload))

    def _leave(self, where: str) -> None:
        if where == "back":
            self._loader.go_back()
        else:
            self._loader.read(Files())

    def _follow(self, *_: object) -> None:
        store = self._store
        files, preview, measurement = store.files, store.preview, store.measurement
        on_show = store.settings.source == "measured" and bool(files.signal)
        self.invitation.visible = not on_show
        self.panel.visible = self.details.visible = on_show
        if not on_show:
            return
        current = measurement is not None and store.read_from is files
        earlier = measurement is not None and not current
        origin = measurement.data.origin if current else None
        title = tag("h3", "How the files were read" if current else "These files are not read yet")
        self._plan.show(joined([title, hint(_EARLIER)] if earlier else [title]))
        self._doubts.show(origin.warnings if origin else ())

        self._controls.visible = not files.is_saved_analysis
        self._uploads["dark"].visible = any(map(files.options.get, STEPS))
        self._uploads["mode"].visible = files.options.get("traces") == "segments"
        back = action(
            "Back to the earlier measurement", "back", "Give up on these files and options."
        )
        anew = action(
            "Start again", "anew", "Close these files, to drop others or to try an example."
        )
        self._buttons.show(tag("div", *[back] * earlier, anew, kind="buttons"))

        notes = (
            [tag("h3", "What was understood"), *(tag("p", note) for note in origin.notes)]
            if origin
            else []
        )
        self._notes.show(joined(notes))
        self._notes.visible = bool(notes)
        headers = [f"column {c}" if c == str(k) else c for k, c in enumerate(preview.columns, 1)]
        top = [tag("h3", f"The top of {preview.file}"), table(headers, preview.rows)]
        self._preview.show(joined(top) if preview.columns else "")
