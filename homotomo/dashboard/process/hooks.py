"""Every use of a private name of Panel, Bokeh, panel-material-ui or Tornado, with its reason.

A test fails for each name that a new version takes away. A hook that only buys speed falls back on
the public way, so that the page stays right.
"""

import functools
import importlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import panel as pn
import panel_material_ui as pmui
import param
from bokeh import models
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.server.views.ws import WSHandler
from panel.custom import JSComponent
from panel.io.state import set_curdoc
from panel.reactive import Syncable
from panel_material_ui.base import BASE_TEMPLATE

# Bokeh lets data on its upper canvas run over the axes, unless its view says to clip it. If the
# view cannot be told so, the data goes back to the lower canvas.
_CLIP_SCRIPT = """
try {
  const { prototype } = Bokeh.require("models/renderers/glyph_renderer").GlyphRendererView
  if (!("needs_clip" in prototype)) throw new Error("needs_clip has gone")
  Object.defineProperty(prototype, "needs_clip", { value: true, configurable: true })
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
# In Panel 1.9 each component says that its size has changed whenever it is asked, and every plot is
# then laid out again. That is a quarter of the browser's work in opening the page.
_RESIZE_SCRIPT = """
try {
  const model = Bokeh.require("base").default_resolver.get("panel.models.esm.ReactiveESM")
  const { prototype } = model.prototype.default_view, update = prototype._update_bbox
  const sizes = new WeakMap()
  if (update) prototype._update_bbox = function () {
    const changed = update.call(this), before = sizes.get(this)
    sizes.set(this, `${this.el.offsetWidth} ${this.el.offsetHeight}`)
    return changed && sizes.get(this) != before
  }
} catch {}
"""
# A container may note a plot's new size before the plot does, which then keeps its old canvas.
_REFIT_SCRIPT = """
try {
  const { prototype } = Bokeh.require("models/plots/plot_canvas").PlotView
  const resized = prototype.after_resize
  prototype.after_resize = function () {
    resized.call(this)
    const drawn = this.layout?.bbox, { width, height } = this.bbox
    if (drawn && width && (drawn.width != width || drawn.height != height)) this.compute_layout()
  }
} catch {}
"""
# Each part of the frame, and then its theme, has all plots laid out and painted again. Kept out of
# sight until it is whole, the page is painted once. That saves a quarter of the browser's work.
# Being idle is not enough of a sign: in Panel 1.11 a page is not idle until it has been laid out.
_OPENING_SCRIPT = """
try {
  const [page] = Bokeh.documents, held = new Set(), POLL_MS = 5, latest = Date.now() + 20000
  const model = Bokeh.require("base").default_resolver.get("panel.models.esm.ReactiveESM")
  const { prototype } = model.prototype.default_view, cover = document.createElement("style")
  const whole = (view) => view._rendered !== false && (view.child_views ?? []).every(whole)
  const reveal = () => {
    const ready = page.is_idle || (held.size && [...held].every(whole))
    if (!ready && Date.now() < latest) return setTimeout(reveal, POLL_MS)
    cover.remove()
    for (const root of held) root.invalidate_layout()
  }
  for (const name of ["compute_layout", "invalidate_layout"]) {
    const layOut = prototype[name]
    if (layOut) prototype[name] = function () {
      if (cover.isConnected && this.root._layout_computed) held.add(this.root)
      else layOut.call(this)
    }
  }
  setTimeout(reveal)
  cover.textContent = "body > [data-root-id] { display: none !important }"
  if (!page.is_idle) document.head.append(cover)
} catch {}
"""
PAGE_SCRIPT = _CLIP_SCRIPT + _RESIZE_SCRIPT + _REFIT_SCRIPT + _OPENING_SCRIPT
"""For one of the page's components to begin with, which runs it before anything is drawn."""
_LAYOUT_SCRIPT = "setTimeout(() => Bokeh.index?.find_one?.(plot)?.request_layout?.())"
# The frame's spinner has the whole veiled window drawn again in every frame.
_STILL_LOADER = """
#loader { background: none }
#loader .spinner { animation: none; border: none; width: auto; color: #767676 }
#loader .spinner::after { content: "Opening…"; font: 16px sans-serif }
"""
# Panel asks for the frame's 1.5 MB of script once it has the document, and has a loader written in
# JavaScript search them for imports. There are none, so the browser may fetch and compile them
# beforehand, beside Bokeh's scripts. If the file is not found, Panel's own way is taken.
_EARLY_FRAME = """{% extends usual %}{% block postamble %}{{ super() }}
<link rel="modulepreload" href="./static/extensions/panel-material-ui/{{ bundle }}?v={{ release }}">
<script>{
  const early = document.currentScript.previousElementSibling.href, usual = window.importShim
  const load = (url, ...rest) => url.includes("/{{ bundle }}")
    ? import(early).catch(() => usual(url, ...rest)) : usual(url, ...rest)
  if (usual) window.importShim = Object.assign(load, usual)
}</script>{% endblock %}"""
_TEMPLATE = BASE_TEMPLATE.environment.from_string(
    _EARLY_FRAME,
    {"usual": BASE_TEMPLATE, "bundle": "panel-material-ui.bundle.js", "release": pmui.__version__},
)
_THEMED = "__themed_values__"  # where a model keeps what its theme sets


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
    """A `pmui.Page` that opens without a spinner, and does not follow Panel's busy flag.

    There is one flag for the whole server. A page that followed it would be sent every other
    visitor's clicks, and before panel-material-ui 0.17 it would stay in memory once closed.
    """

    def followers() -> list[Any]:
        return list(pn.state.param.watchers.get("busy", {}).get("value", ()))

    before = followers()
    quick = {"busy_indicator": None, "raw_css": [_STILL_LOADER], "template": _TEMPLATE}
    made = pmui.Page(**quick | options)
    for watcher in followers():
        if not any(watcher is earlier for earlier in before):
            pn.state.param.unwatch(watcher)
    return made


def lift(plot: Any) -> None:
    """Move the plot's data onto Bokeh's upper canvas, which is painted without the axes.

    The page must run `PAGE_SCRIPT`.
    """
    for renderer in plot.renderers:
        renderer.level = "overlay"


def redrawing(plot: Any) -> Any:
    """A callback for a change of text. Bokeh sets text late, and may have painted the old one."""
    return models.CustomJS(args={"plot": plot}, code=_LAYOUT_SCRIPT)


@functools.cache
def remember_defaults() -> bool:
    """Keep Bokeh from working a property's default out on each of a page's 40,000 reads of one.

    Returns whether that could be done. If not, a page takes half as long again to build.
    """
    asks_theme = getattr(HasProps, "themed_values", None)
    if not (
        all(hasattr(PropertyDescriptor, name) for name in ("_get_default", "has_unstable_default"))
        and asks_theme
        and _THEMED in asks_theme.__code__.co_consts
    ):
        return False
    get_default = PropertyDescriptor._get_default
    is_unstable = PropertyDescriptor.has_unstable_default
    plain: dict[tuple[type, str], object] = {}
    unstable: dict[tuple[type, str], bool] = {}

    def has_unstable_default(self: Any, model: Any) -> bool:
        if (key := (type(model), self.name)) not in unstable:
            unstable[key] = is_unstable(self, model)
        return unstable[key]

    def default(self: Any, model: Any) -> object:
        if self.name in (vars(model).get(_THEMED) or ()):
            return get_default(self, model)
        if (key := (type(model), self.name)) in plain:
            return plain[key]
        value = get_default(self, model)
        if isinstance(value, str | int | float | None) and not self.has_unstable_default(model):
            plain[key] = value
        return value

    HasProps.themed_values = lambda model: vars(model).get(_THEMED)
    PropertyDescriptor._get_default = default
    PropertyDescriptor.has_unstable_default = has_unstable_default
    return True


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


def lock_delayed_events() -> None:
    """Hold a page's lock for a click that has to wait behind a change of some widget.

    Panel 1.9 handles that click without the lock, and Bokeh then refuses any `Component.push`.
    """
    for coroutine in (Syncable._event_coroutine, Syncable._change_coroutine):
        vars(coroutine)["lock"] = True  # as `panel.io.with_lock` marks one


@functools.cache
def ignore_closed_pages() -> None:
    """Keep what comes from a websocket away from a page that Bokeh has already parted from it.

    Messages may still be unread when a write or a ping finds the browser gone. Bokeh would fail an
    assertion for each of them, and again for the socket's closing.
    """

    def while_attached(method: Callable[..., object]) -> Callable[..., object]:
        @functools.wraps(method)
        def guarded(socket: Any, *message: object) -> object:
            parted = getattr(socket.connection, "_session", socket) is None
            return None if parted else method(socket, *message)

        return guarded

    for name in ("on_message", "on_close"):
        setattr(WSHandler, name, while_attached(getattr(WSHandler, name)))
