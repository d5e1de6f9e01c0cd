"""Uploads. They are read in another process, and a failure leaves the last measurement in place."""

import asyncio
import tempfile
from collections.abc import Callable
from pathlib import Path

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.settings import NEW_MEASUREMENT
from homotomo.dashboard.model.sources import Files, Measurement, measure
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import refusal
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.updater import Updater
from homotomo.reading import Preview, Source
from homotomo.reading.formats.table import preview_in
from homotomo.reading.raw.examples import Example
from homotomo.support.validation import InputError

_PROGRESS_SECONDS = 0.5


class Loader:
    """What is done with uploaded files, and with the options for reading them."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater

    def take_upload(self, upload: list[Source]) -> None:
        """Read new files."""
        self.read(editing.with_upload(self._store.files, upload))

    def try_example(self, example: Example) -> None:
        """Simulate a lab's files, and read them."""

        async def simulate() -> None:
            signal = await self._updater.in_process("Simulating the files…", example.files)
            await self._updater.apply(
                lambda: self.read(Files(signal, options=dict(example.options)))
            )

        self._updater.spawn(simulate())

    def go_back(self) -> None:
        """Give up on files that could not be read, and return to those of the measurement."""
        store = self._store
        store.param.update(files=store.read_from, preview=store.measurement.preview, problems=())

    def read(self, files: Files) -> None:
        """Make `files` the page's own, and read them unless there are none."""
        self._store.param.update(files=files, problems=())
        if files.signal:
            self._updater.spawn(self._reading(files))
        else:
            self._store.param.update(measurement=None, read_from=files, preview=Preview())

    async def _reading(self, files: Files) -> None:
        say = self._updater.sayer(f"reading {id(files)}")
        outcome: Measurement | InputError
        try:
            async with workers.DATA.turn(say):
                if files is not self._store.files:
                    return
                outcome = await _measured(files, say)
        except InputError as error:
            outcome = error
        finally:
            say("")
        await self._updater.apply(lambda: self._finish(files, outcome))

    def _finish(self, files: Files, outcome: Measurement | InputError) -> None:
        store = self._store
        if files is not store.files:
            return
        if isinstance(outcome, Measurement):
            open_measurement(store, files, outcome)
            return
        kept = "The pictures still show the earlier measurement." * bool(store.measurement)
        preview = preview_in(outcome)
        store.settings.source = "measured"  # where the files and their remedies are on show
        if preview.columns:
            store.settings.tab = "data"
        store.refuse_files(refusal(outcome, kept), preview)


async def _measured(files: Files, say: Callable[[str], None]) -> Measurement:
    """The worker process tells how far it has got by the length of a file, a byte a percent."""
    say("Reading the files…")
    with tempfile.TemporaryDirectory(prefix="homotomo-") as folder:
        (gauge := Path(folder) / "progress").touch()
        job = asyncio.ensure_future(workers.DATA.in_process(measure, files, gauge))
        while not (await asyncio.wait([job], timeout=_PROGRESS_SECONDS))[0]:
            if percent := gauge.stat().st_size:
                say(f"Reading the files… {percent} %")
        return job.result()


def open_measurement(store: Store, files: Files, measurement: Measurement) -> None:
    """Show a measurement: at the settings saved with it, or else at the automatic ones.

    The same measurement, read again with other files or options, keeps the orders that it had.
    """
    is_reread = store.measurement is not None and files.id == store.read_from.id
    is_reread = is_reread and store.settings.source == "measured"
    store.param.update(
        measurement=measurement, files=files, read_from=files, preview=measurement.preview
    )
    if measurement.view:
        values, problems = from_query(measurement.view, "the saved analysis")
        store.settings.restore(values | {"source": "measured", "tab": "explore"})
        store.problems = tuple(problems)
    elif not is_reread:
        store.settings.adopt(NEW_MEASUREMENT)
