"""Small browser components for what changes with every step of a slider.

Panel's own text panes lay the whole page out again on each change, and its sliders are neither
logarithmic nor labelled for screen readers.
"""

import asyncio
import contextlib
from typing import Any, ClassVar

import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc

from homotomo.dashboard.process.assets import asset_text

_PAINT_SECONDS = 1


def _push(component: Any, **values: object) -> None:
    """Set parameters straight on the Bokeh model, at a tenth of the cost of Panel's own route.

    The page's document must be locked, as it is within callbacks and `Updater.apply`.
    """
    with param.parameterized.discard_events(component):
        for name, value in values.items():
            setattr(component, name, value)
    for model, _ in component._models.values():
        model.data.update(**values)


class _OneWay(JSComponent):  # type: ignore[misc]
    """A component whose parameters only the server sets, with `_push`."""

    def _server_change(self, doc: Any, ref: str, path: Any, attr: str, old: Any, new: Any) -> None:
        """Panel would take what was pushed for a change made in the browser."""


class Text(_OneWay):
    """HTML from `markup`, which has escaped whatever came from a user."""

    html = param.String("")
    dimmed = param.Boolean(False, doc="Whether the text is out of date.")

    _esm = asset_text("web/text.js")
    _stylesheets: ClassVar[list[str]] = [asset_text("web/text.css")]

    def __init__(self, html: str = "", **options: Any) -> None:
        super().__init__(html=html, **{"sizing_mode": "stretch_width", "margin": 0} | options)

    def show(self, html: str) -> None:
        _push(self, html=html, dimmed=False)

    def dim(self) -> None:
        _push(self, dimmed=True)


class Slider(JSComponent):  # type: ignore[misc]
    """A slider that acts while dragged, with a box to type any value in."""

    value = param.Number(0)
    start = param.Number(0)
    end = param.Number(1)
    step = param.Number(1)
    logarithmic = param.Boolean(False)
    caption = param.String("")
    tooltip = param.String("")
    colour = param.String("")

    _esm = asset_text("web/slider.js")
    _stylesheets: ClassVar[list[str]] = [asset_text("web/slider.css")]

    def _server_change(self, doc: Any, ref: str, path: Any, attr: str, old: Any, new: Any) -> None:
        """Take each step at once. Panel would hold it back for 50 ms."""
        if attr == "value" and new != self.value:
            with set_curdoc(doc):
                self.value = new


class Bridge(_OneWay):
    """The page's line to its browser: the address bar, downloads, painting, and a status line."""

    status = param.String("", doc="What the server is busy with for this page.")
    query = param.String("", doc="The URL parameters that restore the page.")
    frame = param.Integer(0, doc="Counts the updates sent.")
    echo = param.Integer(0, doc="The last of them that the browser has painted.")

    _esm = asset_text("web/clip.js") + asset_text("web/bridge.js")
    _stylesheets: ClassVar[list[str]] = [asset_text("web/bridge.css")]

    def __init__(self) -> None:
        super().__init__(margin=0)
        self._echoed = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None

    def ask_for_paint(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._echoed.clear()
        _push(self, frame=self.frame + 1)

    def show_address(self, query: str) -> None:
        _push(self, query=query)

    async def painted(self) -> None:
        """Wait for the browser to paint the last update. A hidden tab never does, so not long."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_PAINT_SECONDS):
                await self._echoed.wait()

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self._send_msg({"name": name, "content": content})

    def _server_change(self, doc: Any, ref: str, path: Any, attr: str, old: Any, new: Any) -> None:
        if attr == "echo" and new == self.frame and self._loop is not None:
            self._loop.call_soon_threadsafe(self._echoed.set)
