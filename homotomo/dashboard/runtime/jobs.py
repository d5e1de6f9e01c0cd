"""A long study, with a button to start or cancel it, its progress, and its results so far."""

import asyncio
import threading
import time
from collections.abc import Callable, Generator
from concurrent.futures import Executor
from contextlib import closing
from functools import partial
from typing import Any

import panel_material_ui as pmui

from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.markup import hint

_PROGRESS_SECONDS = 0.4
_REDRAW_SECONDS = 2.0  # drawing the results so far takes a tenth of this

Stages = Callable[[Executor], Generator[Any, None, None]]
"""Starts a study. Its stages have `done` and `total`."""
Draw = Callable[[Any], Any]
"""Turns a stage into what is shown. It runs in a thread."""


class Job:
    """Runs one study at a time for its page, after those of other visitors that came first.

    Args:
        plan: called on a click, for the study at the settings of that moment.
        show: puts a drawn stage on the page.
    """

    def __init__(
        self,
        updater: Updater,
        tooltip: str,
        plan: Callable[[], tuple[Stages, Draw]],
        show: Callable[[Any], None],
    ) -> None:
        self._updater, self._plan, self._show = updater, plan, show
        self._cancel: threading.Event | None = None
        self.button = button("Run", tooltip, self._toggle, variant="contained")
        self._bar = pmui.LinearProgress(
            value=0, variant="determinate", width=140, visible=False, align="center"
        )
        self._status = Text(styles={"flex": "1 1 200px"}, margin=(0, 8))
        self.panels = [self.button, self._bar, self._status]

    def _toggle(self) -> None:
        if self._cancel is not None:
            self._cancel.set()
            return
        self._cancel = threading.Event()
        self.button.label = "Cancel"
        self._bar.param.update(visible=True, value=0)
        self._updater.spawn(self._run(self._cancel))

    async def _run(self, cancel: threading.Event) -> None:
        ending = ""
        try:
            stages, draw = self._plan()
            async with workers.STUDIES.turn(self._say, cancel.is_set):
                ending = (
                    "Cancelled." if cancel.is_set() else await self._follow(stages, draw, cancel)
                )
        finally:
            cancel.set()
            self._updater.spawn(self._updater.apply(lambda: self._finish(ending)))

    async def _follow(self, stages: Stages, draw: Draw, cancel: threading.Event) -> str:
        newest: list[Any] = [None]

        def work() -> None:
            with closing(stages(workers.STUDIES.processes)) as generator:
                for newest[0] in generator:
                    if cancel.is_set():
                        return

        self._say("Starting…")
        running = asyncio.ensure_future(workers.STUDIES.in_thread(work))
        drawn, drawn_at, ended = None, 0.0, False
        while not ended:
            await asyncio.wait([running], timeout=_PROGRESS_SECONDS)
            ended, stage = running.done(), newest[0]
            if not self._updater.connected:
                cancel.set()
            elif stage is not None:
                await self._updater.apply(partial(self._advance, stage.done / stage.total))
                if stage is not drawn and (ended or time.monotonic() > drawn_at + _REDRAW_SECONDS):
                    picture = await workers.run(workers.BACKGROUND, draw, stage)
                    await self._updater.apply(partial(self._show, picture))
                    drawn, drawn_at = stage, time.monotonic()
        running.result()
        finished = stage is not None and stage.done == stage.total
        return "Done." if finished else "Cancelled; what was done so far is shown."

    def _say(self, text: str) -> None:
        if hint(text) != self._status.html:
            self._updater.spawn(self._updater.apply(lambda: self._status.show(hint(text))))

    def _advance(self, fraction: float) -> None:
        self._bar.value = round(100 * fraction)
        self._status.show(hint(f"{fraction:.0%} done"))

    def _finish(self, ending: str) -> None:
        self._cancel, self.button.label, self._bar.visible = None, "Run", False
        self._status.show(hint(ending))
