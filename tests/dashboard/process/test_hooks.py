"""Each private name is still there, and does what it is used for."""

import gc
import importlib
import inspect
import subprocess
import sys
import weakref
from pathlib import Path
from unittest.mock import Mock

import bokeh
import panel as pn
import param
import pytest
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.document import Document
from bokeh.embed import file_html
from bokeh.io import curdoc
from bokeh.server.connection import ServerConnection
from bokeh.server.views.ws import WSHandler
from panel.custom import JSComponent

from homotomo.dashboard.process import hooks


class Counter(hooks.Component):
    count = param.Integer(0)
    script, css = "export function render() {}", "p { color: red }"

    def received(self, message):
        self.count = message


@pytest.fixture
def shown():
    counter = Counter()
    return counter, counter.get_root(Document())


def test_a_component_has_its_script_and_its_stylesheet(shown):
    _, model = shown
    assert model.esm == Counter.script
    assert Counter.css in model.stylesheets


def test_a_push_reaches_the_model_without_panels_own_route(shown):
    (counter, model), events = shown, []
    counter.param.watch(events.append, "count")
    counter.push(count=3)
    assert (counter.count, model.data.count, events) == (3, 3, [])


def test_a_push_falls_back_on_panels_own_route(shown, monkeypatch):
    counter, model = shown
    monkeypatch.setattr(hooks, "_models_of", lambda _: None)
    counter.push(count=3)
    assert (counter.count, model.data.count) == (3, 3)


def test_a_change_in_the_browser_is_taken_by_our_hook(shown):
    counter, model = shown
    ours, theirs = (inspect.signature(c._server_change) for c in (hooks.Component, JSComponent))
    assert len(ours.parameters) == len(theirs.parameters)
    assert "_server_change" in inspect.getsource(JSComponent._link_props)
    counter._server_change(Document(), model.ref["id"], None, "count", 0, 5)
    assert counter.count == 5


def test_messages_pass_both_ways(shown, monkeypatch):
    (counter, model), sent = shown, []
    counter._process_event(pn.models.esm.DataEvent(model, data=7))
    assert counter.count == 7
    monkeypatch.setattr(counter, "_send_event", lambda _, data: sent.append(data))
    counter.send("hello")
    assert sent == ["hello"]


def test_a_page_neither_follows_the_busy_flag_nor_is_kept_by_it(caplog):
    page = hooks.page()
    with param.parameterized.edit_constant(pn.state), pn.util.edit_readonly(pn.state):
        pn.state.busy = True
        assert not page.busy
        pn.state.busy = False
    alive = weakref.ref(page)
    del page
    gc.collect()
    assert alive() is None
    assert caplog.text == ""


def test_an_exception_leaves_no_page_as_the_current_document():
    hooks.restore_curdoc_after_errors()
    hooks.restore_curdoc_after_errors()
    before, page = curdoc(), Document()
    page.on_change(lambda _: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        page.title = "changed"
    assert curdoc() is before
    for name in ("bokeh.application.handlers.code", "panel.io.handlers"):
        assert "patch_curdoc(" in inspect.getsource(importlib.import_module(name))


_DEFAULTS = """
import re
from bokeh.document import Document
from bokeh.plotting import figure
from bokeh.themes import Theme, built_in_themes
from homotomo.dashboard.process import hooks

def values(theme):
    plot = figure()
    plot.line([1], [2])
    document = Document(theme=theme)
    document.add_root(plot)
    plot.tags.append("a default list is still each model's own")
    return sorted(
        re.sub(r"p\\d+", "", repr((type(model), model.properties_with_values())))
        for model in plot.references()
    )

themes = [built_in_themes["dark_minimal"], Theme(json={})] * 2
before = list(map(values, themes))
assert hooks.remember_defaults()
assert list(map(values, themes)) == before and before[0] != before[1]
"""


def test_remembered_defaults_are_bokehs_own_with_and_without_a_theme():
    subprocess.run([sys.executable, "-c", _DEFAULTS], check=True)


def test_defaults_are_left_to_bokeh_if_their_name_goes(monkeypatch):
    monkeypatch.delattr(PropertyDescriptor, "_get_default")
    assert not hooks.remember_defaults.__wrapped__()


def test_a_page_has_the_loader_that_we_restyle():
    page, document = hooks.page(), Document()
    page.server_doc(document)
    html = file_html(
        document, template=document.template, template_variables=document.template_variables
    )
    assert all(
        part in html for part in ('id="loader"', 'class="spinner"', "data-root-id", "Opening…")
    )


def test_a_socket_is_heard_only_while_it_has_a_page():
    hooks.ignore_closed_pages()
    session, lost = Mock(), []
    socket = Mock(connection=ServerConnection(None, None, None, session))
    socket.application.client_lost = lambda connection: lost.append(connection.detach_session())
    for _ in range(2):
        WSHandler.on_close(socket)
    assert len(lost) == 1
    assert WSHandler.on_message(socket, "{}") is None


@pytest.mark.parametrize(
    "name",
    [
        "panel.models.esm",
        '"ReactiveESM"',
        "_update_bbox(){",
        "compute_layout(){",
        "invalidate_layout(){",
        "this._rendered=!1",
    ],
)
def test_panels_script_still_has(name):
    assert name in (Path(pn.__file__).parent / "dist" / "panel.min.js").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "name",
    [
        '"models/renderers/glyph_renderer"',
        "exports.GlyphRendererView",
        "get needs_clip()",
        "find_one(",
        "exports.default_resolver",
        "request_layout(",
        '"models/plots/plot_canvas"',
        "exports.PlotView",
        "after_resize()",
        "this._layout_computed = true",
    ],
)
def test_bokehs_script_still_has(name):
    script = Path(bokeh.__file__).parent / "server" / "static" / "js" / "bokeh.js"
    assert name in script.read_text(encoding="utf-8")
