"""Small browser components for what changes with every step of a slider.

Panel's own text panes lay the whole page out again on each change, and its sliders are neither
logarithmic nor labelled for screen readers.
"""

import asyncio
import contextlib
from collections.abc import Callable
from typing import Any

import param

from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import asset_text

_PAINT_SECONDS = 1


class Text(hooks.Component):
    """HTML from `markup`, which has escaped whatever came from a user."""

    html = param.String("")
    dimmed = param.Boolean(False, doc="Whether the text is out of date.")

    script = asset_text("web/copy.js") + asset_text("web/text.js")
    css = asset_text("web/text.css")

    def __init__(self, html: str = "", **options: Any) -> None:
        super().__init__(html=html, **{"sizing_mode": "stretch_width", "margin": 0} | options)

    def show(self, html: str) -> None:
        self.push(html=html, dimmed=False)

    def dim(self) -> None:
        self.push(dimmed=True)


class Slider(hooks.Component):
    """A slider that acts while dragged, with a box to type any value in."""

    value = param.Number(0)
    start = param.Number(0)
    end = param.Number(1)
    step = param.Number(1)
    logarithmic = param.Boolean(False)
    whole = param.Boolean(False)
    caption = param.String("")
    tooltip = param.String("")
    colour = param.String("")

    script = asset_text("web/slider.js")
    css = asset_text("web/slider.css")


class Bridge(hooks.Component):
    """The page's line to its browser: the address bar, downloads, painting, and the header's items.

    Attributes:
        requests: what to do, by name, with the text of each request that the browser makes.
    """

    status = param.String("", doc="What the server is busy with for this page.")
    query = param.String("", doc="The URL parameters that restore the page.")
    returns = param.Integer(0, doc="How many steps through the history `query` has followed.")
    frame = param.Integer(0, doc="Counts the updates sent.")
    echo = param.Integer(0, doc="The last of them that the browser has painted.")
    unsaved = param.Boolean(False, doc="Whether the browser should ask before the page is left.")

    presenting = param.Boolean(False)

    script = hooks.PAGE_SCRIPT + "".join(
        asset_text(f"web/{name}.js") for name in ("copy", "history", "pointing", "bridge")
    )
    css = asset_text("web/bridge.css")

    def __init__(self) -> None:
        super().__init__(margin=0, styles={"flex": "1", "min-width": "0"})
        self.requests: dict[str, Callable[[str], object]] = {}
        self._echoed = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None

    def received(self, message: Any) -> None:
        self.requests[message["request"]](str(message["text"]))

    def point_out(self, label: str) -> None:
        """Scroll to the control with this label and give it the focus, once it is on the page."""
        self.send({"label": label})

    def show_dialog(self, html: str) -> None:
        self.send({"html": html})

    def ask_for_paint(self) -> None:
        self._loop = asyncio.get_running_loop()
        self._echoed.clear()
        self.push(frame=self.frame + 1)

    def show_address(self, address: tuple[str, int]) -> None:
        self.push(query=address[0], returns=address[1])

    def warn_before_leaving(self, unsaved: bool) -> None:
        self.push(unsaved=unsaved)

    async def painted(self) -> None:
        """Wait for the browser to paint the last update. A hidden tab never does, so not long."""
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_PAINT_SECONDS):
                await self._echoed.wait()

    def download(self, name: str, content: bytes) -> None:
        """Have the browser save a file."""
        self.send({"name": name, "content": content})

    @param.depends("echo", watch=True)
    def _note_echo(self) -> None:
        if self.echo == self.frame and self._loop is not None:
            self._loop.call_soon_threadsafe(self._echoed.set)
