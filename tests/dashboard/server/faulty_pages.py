"""A server where `?fault=KIND` gives a page that raises in that kind of callback.

`?slow=1` gives a page that says how many were being built with it. Any other is homotomo's own.
"""

import os
import sys
import time
from types import SimpleNamespace

import panel as pn
import panel_material_ui as pmui
import param
from bokeh import models
from bokeh.io import curdoc

from homotomo.dashboard import server
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.wording import said
from homotomo.dashboard.page import Dashboard
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.components import Bridge, Slider, Text


class Listener(Text):
    caption = param.String("")

    def received(self, message):
        raise RuntimeError("fault in message")


def faulty(kind):
    """The slider "Go" sets off the faults that need no control of their own."""

    def fail(*_):
        raise RuntimeError(f"fault in {kind}")

    async def fail_later(*_):
        fail()

    async def probe():
        current = await workers.run(workers.BACKGROUND, curdoc)
        verdict = "clean" if current.session_context is None else "spoilt"
        await updater.apply(lambda: text.show(f"{verdict} {go.value}"))

    def parts(_):
        yield direct("text", " ".join(map(said, store.problems + store.failures)), text.show)
        yield from (make() for make in added)

    def add(make):
        added.append(make)
        updater.wake()

    if kind == "building":
        fail()
    document, store, bridge, text, added = (
        pn.state.curdoc,
        Store(),
        Bridge(),
        Listener(caption="Listener"),
        [],
    )
    store.settings.source = "measured"
    updater = Updater(store, bridge)
    updater.parts = parts
    go, plain = Slider(caption="Go"), models.Slider(start=0, end=9, value=0, title="Plain")
    plain.on_change("value", lambda attr, old, new: fail())
    switch = pmui.Switch(label="Switch")
    switch.param.watch(fail, "value")
    button = pmui.Button(label="Press", on_click=fail_later if kind == "async click" else fail)
    actions = {
        "slider": fail,
        "next tick": lambda: document.add_next_tick_callback(fail),
        "async next tick": lambda: document.add_next_tick_callback(fail_later),
        "timeout": lambda: document.add_timeout_callback(fail, 1),
        "periodic": lambda: pn.state.add_periodic_callback(fail, 10, count=1),
        "job": lambda: updater.spawn(fail_later()),
        "change": lambda: updater.spawn(updater.apply(fail)),
        "thread": lambda: updater.spawn(workers.DATA.in_thread(fail)),
        "crash": lambda: updater.spawn(workers.DATA.in_process(os._exit, 1)),
        "compute": lambda: add(lambda: Part("part", kind, fail, print)),
        "slow compute": lambda: add(lambda: Part("part", kind, fail, print, Lane.BACKGROUND)),
        "show": lambda: add(lambda: direct("part", kind, fail)),
        "parts": lambda: add(fail),
        "probe": lambda: updater.spawn(probe()),
    }
    go.param.watch(lambda _: actions[kind](), "value")
    if kind == "loaded":
        pn.state.onload(fail)
    document.add_next_tick_callback(updater.start)
    pn.state.on_session_destroyed(lambda _: updater.stop())
    if kind == "closing":
        pn.state.on_session_destroyed(lambda _: fail())
    return pn.Column(bridge, text, go, plain, switch, button)


under_way = []


def slow():
    under_way.append(None)
    time.sleep(0.2)
    count = len(under_way)
    under_way.pop()
    return pn.pane.Str(f"{count} under way")


def page(*given, **options):
    if "slow" in pn.state.session_args:
        return SimpleNamespace(panel=slow())
    if kind := pn.state.session_args.get("fault"):
        return SimpleNamespace(panel=faulty(kind[0].decode()))
    return Dashboard(*given, **options)


if __name__ == "__main__":
    server.Dashboard = page
    made = server.create_server("127.0.0.1", int(sys.argv[-1]), None, None)
    made.start()
    made.io_loop.start()
