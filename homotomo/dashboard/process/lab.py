"""What a server keeps and follows for all its visitors: the workspace, and a watched folder."""

import logging
import threading
import time
from collections.abc import Callable

from homotomo.workspace.acquisition import Acquisition
from homotomo.workspace.folder import Workspace
from homotomo.workspace.run import Run

_LOOK_SECONDS = 0.2  # a tenth of the two seconds within which a complete file should show

_log = logging.getLogger(__name__)


class Lab:
    """Set up once, before the server starts. Until then nothing is kept or watched.

    Attributes:
        watched: the runs of the watched folder by id, the newest last. It is replaced, not changed.
        waiting: how many of its files are not yet complete.
        listeners: called, in the watching thread, when either changes.
    """

    def __init__(self) -> None:
        self.workspace: Workspace | None = None
        self.acquisition: Acquisition | None = None
        self.watched: dict[str, Run] = {}
        self.waiting = 0
        self.listeners: set[Callable[[], object]] = set()

    def follow(self, acquisition: Acquisition) -> None:
        """Keep `watched` up to date from now on."""
        self.acquisition = acquisition
        threading.Thread(target=self._follow, args=(acquisition,), daemon=True).start()

    def _follow(self, acquisition: Acquisition) -> None:
        while True:
            try:
                self._take(acquisition.look(), acquisition.watch.waiting)
            except Exception:  # a network drive may come back
                _log.exception("The watched folder could not be read")
                time.sleep(5)
            time.sleep(_LOOK_SECONDS)

    def _take(self, runs: dict[str, Run], waiting: int) -> None:
        same = [run.key for run in runs.values()] == [run.key for run in self.watched.values()]
        if not same or waiting != self.waiting:
            self.watched, self.waiting = runs, waiting
            for listener in list(self.listeners):
                listener()


LAB = Lab()
