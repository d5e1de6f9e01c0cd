"""Building visitors' pages, one at a time."""

import asyncio
from collections.abc import Callable
from typing import Any

import panel as pn
from panel.io.application import Application, build_applications

from homotomo.dashboard.process import memory
from homotomo.dashboard.runtime.updater import explained


def page_if_room(build: Callable[[], Any]) -> Any:
    """What `build` makes, or else the reason why there is no page. Bokeh would leave it blank."""
    try:
        memory.require_room(memory.PAGE_BYTES, memory.room())
        return build()
    except Exception as error:
        return pn.pane.Str(str(explained(error)), styles={"white-space": "pre-wrap"})


class Pages(Application):  # type: ignore[misc]
    """Gives each visitor what `build` makes, in the order they came.

    Bokeh 3.10 would build several pages at once, in the threads that also take the sliders' steps.
    They would only fight over Python's lock, and Panel's classes are not safe from each other.
    """

    def __init__(self, build: Callable[[], Any]) -> None:
        usual = build_applications(lambda: page_if_room(build), title="homotomo", location=False)
        super().__init__(*usual["/"].handlers)
        self._turn = asyncio.Lock()

    async def on_session_created(self, session_context: Any) -> None:
        await self._turn.acquire()
        self._loop = asyncio.get_running_loop()
        await super().on_session_created(session_context)

    def initialize_document(self, doc: Any) -> None:
        """Bokeh calls this after each `on_session_created`, even one that failed."""
        try:
            super().initialize_document(doc)
        finally:
            self._loop.call_soon_threadsafe(self._turn.release)
