"""Play: the samples arrive a few at a time, and W emerges from the noise."""

import asyncio
import math
from typing import Any

import param

from homotomo.dashboard.model.store import FIRST_SAMPLES, Store
from homotomo.dashboard.runtime.updater import Updater

_GROWTH = 1.12  # of the samples with each frame, which makes three seconds a decade
_FRAME_SECONDS = 0.15


class Player(param.Parameterized):
    """Steps the `upto` setting towards J. The orders stay those that suit all J samples."""

    playing: Any = param.Parameter(None, doc="Stands for the play that is under way, if any.")

    def __init__(self, store: Store, updater: Updater) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self._settings, self._updater = store.settings, updater

    def toggle(self) -> None:
        """Play from where the samples have got to, or pause."""
        self.playing = None if self.playing else object()
        if self.playing:
            self._settings.upto = self._settings.upto or FIRST_SAMPLES
            self._updater.spawn(self._play(self.playing))

    def reset(self) -> None:
        """Pause at the first few samples."""
        self.playing, self._settings.upto = None, FIRST_SAMPLES

    def finish(self) -> None:
        """Stop, with all the samples."""
        self.playing, self._settings.upto = None, 0

    async def _play(self, play: object) -> None:
        def step() -> None:
            if self.playing is not play:
                return
            if 0 < (more := math.ceil(self._settings.upto * _GROWTH)) < self._settings.J:
                self._settings.upto = more
            else:
                self.finish()

        while self.playing is play:
            await asyncio.gather(self._updater.drawn(), asyncio.sleep(_FRAME_SECONDS))
            await self._updater.apply(step)
