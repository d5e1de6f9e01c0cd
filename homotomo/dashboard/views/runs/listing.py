"""The list of runs, in which each is ticked, named, opened, shared or deleted."""

import asyncio
import time
from typing import Any

import param

from homotomo.dashboard.model.sources import Files
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.visitor_runs import NONE
from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.process.lab import LAB
from homotomo.dashboard.runtime.updater import Updater
from homotomo.reading import Preview
from homotomo.support.text import count_of
from homotomo.support.validation import InputError, cause_of, real_number
from homotomo.workspace.folder import NotKeptError
from homotomo.workspace.run import Run


class Listing(hooks.Component):
    """The visitor's own runs, and any others that the address names or the server watches."""

    rows = param.List([])

    script = asset_text("web/runs.js")
    css = asset_text("web/text.css") + asset_text("web/runs.css")

    def __init__(self, store: Store, updater: Updater) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._store, self._updater = store, updater

    def refresh(self, compared: list[Run]) -> None:
        runs, current = self._store.runs, self._store.settings.run
        listed = [*runs.own(), *LAB.watched.values(), *compared, runs.get(current)]
        ticked = {run.id for run in compared}
        self.push(
            rows=[
                {
                    "id": run.id,
                    "name": run.name,
                    "quantity": "" if run.quantity is None else f"{run.quantity:.10g}",
                    "about": self._about(run),
                    "ticked": run.id in ticked,
                    "current": run.id == current,
                    "own": runs.owns(run),
                    "linked": run.id not in runs.unkept,
                }
                for run in {run.id: run for run in listed if run}.values()
            ]
        )

    def _about(self, run: Run) -> str:
        runs, count = self._store.runs, sum(map(len, run.files.values()))
        if run.id in LAB.watched:
            state = "watched"
        elif run.id in runs.unkept:
            state = "not kept"
        else:
            state = "kept" if runs.owns(run) else "shared with you"
        day = time.strftime("%Y-%m-%d %H:%M", time.localtime(run.created))
        return f"{day}, {count_of(count, 'file')}, {state}"

    def received(self, message: Any) -> None:
        match message:
            case {"action": str(action), "id": str(id), "value": value}:
                if run := self._store.runs.get(id):
                    self._updater.spawn(self._act(action, run, value))

    async def _act(self, action: str, run: Run, value: object) -> None:
        store = self._store
        if action == "open":
            opened = {"run": run.id, "source": "measured", "tab": "explore"}
            await self._updater.apply(lambda: store.settings.adopt(opened))
        elif action == "tick":
            await self._updater.apply(lambda: self._tick(run, bool(value)))
        elif store.runs.owns(run):
            try:
                await self._change(action, run, str(value))
            except (NotKeptError, OSError) as error:
                raise InputError(f"{run.name} could not be changed: {cause_of(error)}.") from None
            finally:
                await self._updater.apply(store.runs.changed)

    async def _change(self, action: str, run: Run, text: str) -> None:
        runs = self._store.runs
        if action == "delete":
            await asyncio.to_thread(runs.delete, run)
            await self._updater.apply(lambda: self._forget(run))
        elif action == "name":
            runs.relabel(run, text, run.quantity)
        elif action == "quantity":
            runs.relabel(run, run.name, _typed_number(text))

    def _tick(self, run: Run, ticked: bool) -> None:
        settings = self._store.settings
        ids = [other.id for other in self._store.runs.compared(settings.runs) if other.id != run.id]
        settings.runs = ",".join(ids + [run.id] * ticked) or NONE

    def _forget(self, run: Run) -> None:
        """In one step: files left on the page with no run would be kept as a new upload."""
        store = self._store
        read = store.read_from.id == run.id
        measurement, earlier = (None, Files()) if read else (store.measurement, store.read_from)
        changes = {"measurement": measurement, "read_from": earlier}
        if store.files.id == run.id:
            shown = measurement.preview if measurement else Preview()
            changes |= {"files": earlier, "preview": shown, "problems": ()}
        store.param.update(**changes)
        if store.settings.run == run.id:
            store.settings.run = ""


def _typed_number(text: str) -> float | None:
    if not text.strip():
        return None
    try:
        return real_number("The quantity", float(text.replace(",", ".").replace("−", "-")))
    except ValueError:
        raise InputError(f"The quantity must be a number with no unit, not {text!r:.40}.") from None
