"""Uploads. They are read in another process, and a failure leaves the last measurement in place."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import panel_material_ui as pmui

from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.settings import ORDERS
from homotomo.dashboard.model.sources import Files, Measurement, measure
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import said
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint
from homotomo.reading import ReadError, Source
from homotomo.reading.limits import MAX_UPLOAD_BYTES


class Loader:
    """What is done with uploaded files, and with the options for reading them."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater

    def uploader(
        self, label: str, tooltip: str, take: Callable[[list[Source]], None], **options: Any
    ) -> Any:
        """A button that hands the files chosen to `take`."""
        widget = pmui.FileInput(
            label=label,
            uploaded_label=label,
            description=f"{label}. {tooltip}",
            multiple=True,
            max_total_file_size=MAX_UPLOAD_BYTES,
            chunk_size=2**21,
            margin=(6, 10),
            sx={"&:focus-within": {"outline": "2px solid", "outlineColor": "text.primary"}},
            **options,
        )

        def arrived(event: Any) -> None:
            if event.new:
                files = [Source(*pair) for pair in zip(widget.filename, event.new, strict=True)]
                widget.clear()  # or the same file could not be sent twice
                take(files)

        widget.param.watch(arrived, "value")
        return widget

    def change(self, **changes: Any) -> None:
        """Read the same files again with another `vacuum` record or other `options`."""
        self._read(replace(self._store.files, **changes))

    def take_signal(self, signal: list[Source]) -> None:
        """Read new files."""
        # What was stated about earlier files must not be applied to these unseen.
        before = self._store.files
        self._read(Files(signal) if before.signal else replace(before, signal=signal))

    def go_back(self) -> None:
        """Give up on files that could not be read, and return to those of the measurement."""
        store = self._store
        store.param.update(files=store.read_from, preview=store.measurement.preview, problems=())

    def _read(self, files: Files) -> None:
        self._store.param.update(files=files, problems=())
        if files.signal:
            self._updater.spawn(self._reading(files))

    async def _reading(self, files: Files) -> None:
        say = self._updater.sayer(f"reading {id(files)}")
        outcome: Measurement | ReadError
        try:
            async with workers.DATA.turn(say):
                if files is not self._store.files:
                    return
                say("Reading the files…")
                outcome = await workers.DATA.in_process(measure, files)
        except ReadError as error:
            outcome = error
        finally:
            say("")
        await self._updater.apply(lambda: self._finish(files, outcome))

    def _finish(self, files: Files, outcome: Measurement | ReadError) -> None:
        store = self._store
        if files is not store.files:
            return
        if isinstance(outcome, ReadError):
            kept = (
                ("The pictures still show the earlier measurement.",) if store.measurement else ()
            )
            store.param.update(
                preview=outcome.preview, problems=(" ".join((said(outcome), *kept)),)
            )
            if outcome.preview.columns:
                store.settings.tab = "data"
            return
        open_measurement(store, files, outcome)


def upload_panel(store: Store, loader: Loader) -> Any:
    """The upload button, over the name of the measurement on show."""
    name = Text(margin=(0, 10))

    def follow(*_: object) -> None:
        if (measurement := store.measurement) is not None:
            files = store.read_from
            saved = f", as saved in {files.signal[0].name}" if files.is_saved_analysis else ""
            name.show(hint(f"{measurement.name}: {len(measurement.data):,} samples{saved}"))

    store.param.watch(follow, "measurement")
    follow()
    tooltip = "Choose or drop tables, arrays, one file for each phase, a zip, or a saved analysis."
    upload = loader.uploader(
        "Upload files", tooltip, loader.take_signal, sizing_mode="stretch_width"
    )
    return plots.stack(upload, name)


def open_measurement(store: Store, files: Files, measurement: Measurement) -> None:
    """Show a measurement: at the settings saved with it, or else at the automatic ones."""
    store.param.update(
        measurement=measurement, files=files, read_from=files, preview=measurement.preview
    )
    if measurement.view:
        values, problems = from_query(measurement.view, "the saved analysis")
        store.settings.restore(values | {"source": "measured", "tab": "explore"})
        store.problems = tuple(problems)
    else:
        store.settings.adopt({"source": "measured", "automatic": ORDERS, "cutoff": 0})
