"""Works through the runs that are compared, one at a time, starting again when they change."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import replace

from homotomo.dashboard.model.scene import settings_of
from homotomo.dashboard.model.settings import Settings
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime import run_results
from homotomo.dashboard.runtime.run_results import Result
from homotomo.dashboard.runtime.updater import Updater
from homotomo.methods.recipe import Recipe
from homotomo.workspace.comparison import Row
from homotomo.workspace.run import Run

_SETTLING_SECONDS = 0.25  # a dragged slider must not set every run going at each step


def recipe_of(settings: Settings) -> Recipe:
    """The method on show, with the orders that were picked by hand. The rest suit each run."""
    method = settings.matrix
    stated = settings_of(method, settings.values())
    return Recipe(method, {k: v for k, v in stated.items() if k not in settings.automatic})


class Comparing:
    """Calls `draw` whenever there is more to show, while the tab is open.

    Attributes:
        done: the runs worked through so far, with their results.
        pending: how many are still to come.
        growth: for a single run whose files keep coming, its row at each stage.
    """

    def __init__(self, store: Store, updater: Updater, draw: Callable[[], Awaitable[None]]) -> None:
        self._store, self._updater, self._draw = store, updater, draw
        self.done: list[tuple[Run, Result]] = []
        self.pending = 0
        self.growth: dict[int, Row] = {}
        self._growing: object = None
        self._busy = self._stale = False

    def rows(self) -> list[Row]:
        return [
            replace(result.row, name=run.name, quantity=run.quantity) for run, result in self.done
        ]

    def restart(self, *_: object) -> None:
        self._stale = True
        if not self._busy and self._store.settings.tab == "runs":
            self._updater.spawn(self._work())

    async def _work(self) -> None:
        if self._busy:
            return
        self._busy, say = True, self._updater.sayer("comparing")
        try:
            while self._stale and self._store.settings.tab == "runs":
                self._stale = False
                await self._pass(say)
                say("")
                await asyncio.sleep(_SETTLING_SECONDS)
        finally:
            self._busy = False
            say("")

    async def _pass(self, say: Callable[[str], None]) -> None:
        settings = self._store.settings
        recipe, runs = recipe_of(settings), self._store.runs.compared(settings.runs)
        error = settings.efficiency_error * ("efficiency" in recipe.settings)
        found = {run.id: run_results.at_hand(run, recipe, error) for run in runs}
        while True:
            waiting = [run for run in runs if found[run.id] is None]
            self.done = [(run, result) for run in runs if (result := found[run.id])]
            self.pending = len(waiting)
            self._note_growth(runs, recipe)
            await self._draw()
            # Files may come faster than they are read, so a pass always gets one run further.
            if waiting:
                found[waiting[0].id] = await run_results.result(waiting[0], recipe, error, say)
            if not waiting or (self._stale and len(waiting) > 1):
                return

    def _note_growth(self, runs: list[Run], recipe: Recipe) -> None:
        if self._growing != (growing := ([run.id for run in runs], recipe)):
            self._growing, self.growth = growing, {}
        if len(runs) == 1:
            self.growth |= {row.samples: row for row in self.rows() if row.numbers}
