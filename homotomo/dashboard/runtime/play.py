"""Play: the samples arrive a few at a time, and W emerges from the noise."""

import asyncio
import math

from homotomo.dashboard.model.store import FIRST_SAMPLES, Store
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.controls import button

_GROWTH = 1.12
_FRAME_SECONDS = 0.15


class Player:
    """Steps the `upto` setting towards J. The orders stay those that suit all J samples."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._settings, self._updater = store.settings, updater
        self._run: object | None = None
        self._play = button(
            "Play",
            "The samples accumulate, and W emerges from the noise.",
            self._toggle,
            icon="play_arrow",
        )
        reset = button("Reset", "Go back to the first few samples.", self._reset)
        self.buttons = [self._play, reset]

    def _toggle(self) -> None:
        if self._run is not None:
            self._pause()
            return
        self._run = object()
        self._play.param.update(label="Pause", icon="pause")
        self._settings.upto = self._settings.upto or FIRST_SAMPLES
        self._updater.spawn(self._playing(self._run))

    def _pause(self) -> None:
        self._run = None
        self._play.param.update(label="Play", icon="play_arrow")

    def _reset(self) -> None:
        self._pause()
        self._settings.upto = FIRST_SAMPLES

    async def _playing(self, run: object) -> None:
        def step() -> None:
            if self._run is run:
                more = math.ceil(self._settings.upto * _GROWTH)
                self._settings.upto = more if more < self._settings.J else 0
                if not self._settings.upto:
                    self._pause()

        while self._run is run:
            await asyncio.gather(self._updater.drawn(), asyncio.sleep(_FRAME_SECONDS))
            await self._updater.apply(step)
