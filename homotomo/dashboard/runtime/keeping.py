"""Keeps a page's uploads as runs, and opens the run that its address names."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from homotomo.dashboard.model.sources import Files, Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.visitor_runs import files_of, parts_of
from homotomo.dashboard.model.wording import REFUSED, refusal
from homotomo.dashboard.process.lab import LAB
from homotomo.dashboard.runtime import run_results
from homotomo.dashboard.runtime.updater import Updater
from homotomo.reading import Preview
from homotomo.reading.formats.table import preview_in
from homotomo.support.doubts import READING, Doubt, Remedy
from homotomo.support.validation import InputError
from homotomo.workspace.acquisition import WATCHED
from homotomo.workspace.folder import NotKeptError
from homotomo.workspace.grouping import name_of
from homotomo.workspace.run import Run, new_id

_NO_RUN = (
    "There is no such run on this server. It may have been deleted, or never kept, or its link "
    "may be cut short."
)


async def keep(store: Store, updater: Updater, runs: Sequence[Run]) -> None:
    """Put runs that the page holds into the workspace, and say which could not be."""
    problems = []
    for run in runs:
        try:
            await asyncio.to_thread(store.runs.keep, run.id, open_now=run.id == store.files.id)
        except NotKeptError as error:
            found = f"{run.name} was not kept: {error}. It lasts only until this page closes."
            remedy = Remedy("Save the analysis, or delete runs to make room")
            problems.append(Doubt("not-kept", found, remedy, concerns=READING))

    def show() -> None:
        store.problems += tuple(problems)
        store.runs.changed()

    await updater.apply(show)


class Keeper:
    """Holds the setting `run`, the page's files and the workspace to one another.

    New files are kept at once, readable or not. A change to a run that could be read is kept once
    it reads too. A change to another visitor's run makes a copy. Files that the server was given,
    or watches, stay where they are.
    """

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater, self._runs = store, updater, store.runs
        self._opened: tuple[str, str] | None = None
        self._newest_watched = ""
        self._in_order = asyncio.Lock()
        store.param.watch(self._files_changed, ["files", "read_from"])
        store.settings.param.watch(self._follow_address, "run")
        self._runs.listeners.append(self._warn_if_unkept)

    def start(self) -> None:
        """Open the address's run, and follow the watched folder until the page closes."""
        self._updater.spawn(self._follow())

    async def _follow(self) -> None:
        await self._updater.apply(self._follow_address)
        if LAB.acquisition is None:
            return
        self._updater.spawn(run_results.prepare())
        moved, loop = asyncio.Event(), asyncio.get_running_loop()
        LAB.listeners.add(listener := partial(loop.call_soon_threadsafe, moved.set))
        try:
            while True:
                await self._updater.apply(self._follow_watched)
                await moved.wait()
                moved.clear()
        finally:
            LAB.listeners.discard(listener)

    def _files_changed(self, *_: object) -> None:
        store = self._store
        files = store.files
        if not files.signal:
            # Dropping an absent run from the address would add to the history, and trap Back.
            if self._runs.get(store.settings.run):
                store.settings.adopt({"run": ""})
            return
        if (store.served and files.id == store.served[0].id) or files.id.startswith(WATCHED):
            return
        run, read = self._runs.get(files.id), store.read_from is files
        if run is None:
            self._hold(Run(name_of(files.signal), {}, owner=self._runs.visitor, id=files.id))
        elif self._runs.holds(run, files):
            if read:
                run_results.remember(run, store.measurement)
        elif self._runs.owns(run):
            if read or store.read_from.id != files.id:
                self._hold(run)
        elif read:
            copy = replace(files, id=new_id())
            self._hold(Run(f"{run.name} (copy)", {}, owner=self._runs.visitor, id=copy.id))
            store.param.update(files=copy, read_from=copy)
        store.settings.adopt({"run": store.files.id})

    def _hold(self, run: Run) -> None:
        files = self._store.files
        run = replace(run, files=parts_of(files), options=files.options, revision=new_id())
        self._runs.unkept[run.id] = run
        if self._store.read_from is files:
            run_results.remember(run, self._store.measurement)
        self._runs.changed()
        self._updater.spawn(self._keep(run))

    async def _keep(self, run: Run) -> None:
        async with self._in_order:
            await keep(self._store, self._updater, [run])

    def _warn_if_unkept(self) -> None:
        self._updater.bridge.warn_before_leaving(bool(self._runs.unkept))

    def _follow_address(self, *_: object) -> None:
        wanted, present = self._store.settings.run, self._store.files.id
        if wanted and wanted != present:
            self._updater.spawn(self._open(wanted))
        elif not wanted and self._runs.get(present):  # a lesson or a saved view knows of no run
            self._store.settings.adopt({"run": present})

    def _follow_watched(self) -> None:
        """Show the newest run, unless the visitor has turned to another."""
        settings, newest = self._store.settings, next(reversed(LAB.watched), "")
        if newest and settings.run in ("", self._newest_watched) and newest != settings.run:
            settings.adopt({"run": newest})
        elif (run := LAB.watched.get(settings.run)) and run.key != self._opened:
            self._updater.spawn(self._open(run.id))
        self._newest_watched = newest
        self._runs.changed()

    async def _open(self, id: str) -> None:
        if (run := self._runs.get(id)) is None:
            await self._updater.apply(partial(self._show_absent, id))
            return
        if run.key == self._opened and id == self._store.files.id:
            return
        self._opened = run.key
        if id in LAB.watched and id == self._store.files.id:  # it grew: what was stated still holds
            stated = self._store.files
            files = parts_of(stated) | dict(run.files)
            if (files, stated.options) != (run.files, run.options):
                run = replace(run, files=files, options=stated.options, revision=new_id())
        outcome: Measurement | InputError
        say, key = self._updater.sayer(f"opening {id}"), self._opened
        try:
            outcome = await run_results.measured(run, say)
        except InputError as error:
            outcome = error
        finally:
            say("")
        if (id, key) == (self._store.settings.run, self._opened):
            await self._updater.apply(partial(self._show, files_of(run), outcome))

    def _show_absent(self, id: str) -> None:
        """Clear the page, since the pictures of another run must not stand under this address."""
        if id != self._store.settings.run or self._runs.get(id):
            return
        self._store.param.update(
            measurement=None, files=Files(), read_from=Files(), preview=Preview()
        )
        awaited = id.startswith(WATCHED) and LAB.acquisition  # it opens when its files are complete
        if not awaited:
            self._store.problems = (refusal(InputError(_NO_RUN)),)

    def _show(self, files: Files, outcome: Measurement | InputError) -> None:
        """The settings stay as they are: the address, or the visitor's hand, gave them."""
        store = self._store
        if isinstance(outcome, Measurement):
            grew = store.read_from.id == files.id
            before = store.settings.values()
            store.param.update(
                measurement=outcome, files=files, read_from=files, preview=outcome.preview
            )
            if grew:
                store.settings.adopt(before)
            store.problems = tuple(p for p in store.problems if not _is_refusal(p))
            return
        # The pictures of another run must not stand under this one's address.
        store.param.update(
            measurement=None,
            files=files,
            read_from=Files(),
            preview=preview_in(outcome),
            problems=(refusal(outcome),),
        )


def _is_refusal(problem: object) -> bool:
    return isinstance(problem, Doubt) and problem.code == REFUSED
