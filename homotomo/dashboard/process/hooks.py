"""Every use of a private name of Panel, Bokeh, panel-material-ui or Tornado, with its reason.

A test fails for each name that a new version takes away. A hook that only buys speed falls back on
the public way, so that the page stays right.
"""

import importlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as pmui
import param
from bokeh import models
from panel.custom import JSComponent
from panel.io.state import set_curdoc

# Bokeh lets data on its upper canvas run over the axes, unless its view says to clip it. If the
# view cannot be told so, the data goes back to the lower canvas.
CLIP_SCRIPT = """
const figures = [...Bokeh.documents[0].all_models].filter((model) => model.type == "Figure")
try {
  const { prototype } = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView
  if (!("needs_clip" in prototype)) throw new Error("needs_clip has gone")
  Object.defineProperty(prototype, "needs_clip", { value: true, configurable: true })
  for (const figure of figures) Bokeh.index.find_one(figure)?.request_repaint()
} catch {
  const lower = () => {
    for (const model of Bokeh.documents[0].all_models) {
      if (model.type == "GlyphRenderer" && model.level == "overlay") model.level = "glyph"
    }
  }
  Bokeh.documents[0].on_change(lower)
  lower()
}
"""
_LAYOUT_SCRIPT = "setTimeout(() => Bokeh.index?.find_one?.(plot)?.request_layout?.())"


class Component(JSComponent):  # type: ignore[misc]
    """A browser component. Panel documents the names that it needs, but marks them as private.

    Attributes:
        script: the JavaScript module, which exports `render`.
        css: its stylesheet.
    """

    script: ClassVar[str] = ""
    css: ClassVar[str] = ""

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        cls._esm, cls._stylesheets = cls.script, [cls.css] if cls.css else []

    def push(self, **values: object) -> None:
        """Set parameters straight on the Bokeh model, at a tenth of the cost of Panel's own route.

        Watchers may not be called. The page's document must be locked, as it is within callbacks
        and `Updater.apply`.
        """
        if (shown := _models_of(self)) is None:
            self.param.update(**values)
            return
        with param.parameterized.discard_events(self):
            for name, value in values.items():
                setattr(self, name, value)
        for model in shown:
            model.data.update(**values)

    def send(self, message: object) -> None:
        """Give a message, which may hold bytes, to the script's `model.on("msg:custom")`."""
        self._send_msg(message)

    def received(self, message: Any) -> None:
        """Called with what the script gives to `model.send_msg`."""

    def _handle_msg(self, data: Any) -> None:
        self.received(data)

    def _server_change(self, doc: Any, ref: str, path: Any, attr: str, old: Any, new: Any) -> None:
        """Take a change from the browser at once. Panel would hold it back for 50 ms.

        If Panel stops calling this, its own route does the same work.
        """
        if attr in self.param and new != getattr(self, attr):
            with set_curdoc(doc):
                try:
                    setattr(self, attr, new)
                except Exception as error:
                    if not pn.config.exception_handler:
                        raise
                    pn.config.exception_handler(error)


def _models_of(component: Any) -> list[Any] | None:
    shown = getattr(component, "_models", None)
    return None if shown is None else [model for model, _ in shown.values()]


def page(**options: Any) -> Any:
    """A `pmui.Page` that does not follow Panel's busy flag.

    There is one flag for the whole server. A page that followed it would be sent every other
    visitor's clicks, and before panel-material-ui 0.17 it would stay in memory once closed.
    """

    def followers() -> list[Any]:
        return list(pn.state.param.watchers.get("busy", {}).get("value", ()))

    before = followers()
    made = pmui.Page(**{"busy_indicator": None} | options)
    for watcher in followers():
        if not any(watcher is earlier for earlier in before):
            pn.state.param.unwatch(watcher)
    return made


def lift(plot: Any) -> None:
    """Move the plot's data onto Bokeh's upper canvas, which is painted without the axes.

    The page must run `CLIP_SCRIPT`.
    """
    for renderer in plot.renderers:
        renderer.level = "overlay"


def redrawing(plot: Any) -> Any:
    """A callback for a change of text. Bokeh sets text late, and may have painted the old one."""
    return models.CustomJS(args={"plot": plot}, code=_LAYOUT_SCRIPT)


def restore_curdoc_after_errors() -> None:
    """Keep an exception in one page's callback from reaching the others.

    Bokeh 3.9 makes a page the whole process's current document while its callback runs, and leaves
    it so if the callback raises. Once that page has closed, every `curdoc()` fails.
    """
    module: Any = importlib.import_module("bokeh.io.doc")
    original = module.patch_curdoc
    if original.__module__ == __name__:
        return

    @contextmanager
    def patch_curdoc(doc: Any) -> Iterator[None]:
        patched = original(doc)
        patched.__enter__()
        try:
            yield
        finally:
            patched.__exit__(None, None, None)

    module.patch_curdoc = patch_curdoc
    for name in ("bokeh.application.handlers.code", "panel.io.handlers"):  # they import it by name
        vars(importlib.import_module(name))["patch_curdoc"] = patch_curdoc
