"""One visitor's page: the sidebar, the tabs, and the updater that keeps them in step."""

import pkgutil
from collections.abc import Callable, Iterator
from typing import Any
from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui

from homotomo.dashboard.model.link import address_query, from_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Files, Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.tabs import TAB_OF, TABS, Tab
from homotomo.dashboard.process.assets import ASSETS
from homotomo.dashboard.runtime.fits import fit_parts
from homotomo.dashboard.runtime.loading import Loader, open_measurement
from homotomo.dashboard.runtime.parts import Part, View, direct
from homotomo.dashboard.runtime.play import Player
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.sidebar import sidebar
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Bridge, Text
from homotomo.dashboard.widgets.markup import tag

_VIEWS: dict[Tab, Callable[[Store, Updater], View]] = {
    tab: pkgutil.resolve_name(f"homotomo.dashboard.views.{tab.view}") for tab in TABS
}
_NO_DATA = (
    "No measurement is loaded. Use “Upload files” to choose or drop a table of phases and "
    "quadratures, one file for each phase, or a saved analysis. Uploads last until the page closes."
)
_COMPACT = {
    "fontSize": 13,
    "textTransform": "none",
    "whiteSpace": "nowrap",
    "minHeight": 0,
    "padding": "4px 10px",
}
_HEADER = {"background": "#27415e !important", "color": "#fff !important"}
_THEME = {
    mode: {
        "palette": {"primary": {"main": main}},
        "chart_style": "classic",
        "typography": {"fontSize": 12.5},
        "components": {
            "MuiButton": {"styleOverrides": {"root": _COMPACT}},
            "MuiToggleButton": {
                "styleOverrides": {
                    "root": _COMPACT | {"minWidth": 44, "width": "auto", "flex": "1 0 auto"}
                }
            },
            "MuiTab": {"styleOverrides": {"root": _COMPACT | {"fontSize": 15, "height": 40}}},
            "MuiTooltip": {"styleOverrides": {"tooltip": {"width": "max-content", "fontSize": 12}}},
            "MuiAppBar": {"styleOverrides": {"root": _HEADER}},
            "MuiTabs": {"styleOverrides": {"root": {"minHeight": 40}}},
        },
    }
    for mode, main in (("light", "#27415e"), ("dark", "#6f9fd2"))
}


class Dashboard:
    """The page, opened at the URL's settings, and at `served` data if the server was given any."""

    def __init__(self, served: tuple[Files, Measurement] | None = None) -> None:
        self.store = store = Store()
        self._open(served)
        self._bridge = Bridge()
        self._updater = updater = Updater(store, self._bridge)
        updater.parts = self._parts
        self._views: dict[Tab, View] = {}
        self._problems, self._empty = Doubts(store, updater), Text()
        self._holders = {tab: plots.stack() for tab in TABS}
        self._tabs = pmui.Tabs(
            *((tab.title, self._holders[tab]) for tab in TABS),
            sizing_mode="stretch_width",
            margin=0,
        )
        self._tabs.param.watch(self._tab_clicked, "active")
        self._open_tab(TAB_OF[store.settings.tab])
        self.panel = pmui.Page(
            title="homotomo",
            site_url="",  # as a link, the title would throw an upload away
            favicon=ASSETS / "logo.svg",
            logo=ASSETS / "logo.svg",
            header=[self._bridge],
            sidebar=[sidebar(store, Loader(store, updater), Player(store, updater))],
            main=[plots.stack(self._problems.panel, self._tabs, self._empty, margin=(0, 12))],
            sidebar_width=290,
            busy_indicator=None,
            theme_config=_THEME,
        )
        _ignore_busy_flag(self.panel)
        store.dark = self.panel.dark_theme
        self.panel.param.watch(lambda event: setattr(store, "dark", event.new), "dark_theme")
        pn.state.curdoc.add_next_tick_callback(updater.start)
        pn.state.on_session_destroyed(lambda _: updater.stop())

    def _open(self, served: tuple[Files, Measurement] | None) -> None:
        pairs = {
            name: values[-1].decode(errors="replace")
            for name, values in pn.state.session_args.items()
        }
        values, problems = from_query(pairs)
        if served:
            open_measurement(self.store, *served)
        if "state" in pairs or not served:
            self.store.settings.restore(values)
        elif values.keys() - {"state"}:
            self.store.settings.restore({"source": "measured"} | values)
        self.store.problems += tuple(problems)

    def _parts(self, scene: Scene | None) -> Iterator[Part]:
        values = scene.values if scene else self.store.values()
        tab = TAB_OF[values["tab"]]
        yield direct("problems", self.store.problems + self.store.failures, self._problems.show)
        address = urlencode(address_query(values))
        yield direct("address", address, self._bridge.show_address)
        yield direct("tab", (tab, scene is not None), self._show_tab)
        if scene is not None:
            yield from fit_parts(scene)
            if tab in self._views:
                yield from self._views[tab].parts(scene)

    def _tab_clicked(self, event: Any) -> None:
        if TABS[event.new] != TAB_OF[self.store.settings.tab]:
            self.store.settings.tab = TABS[event.new].name

    def _show_tab(self, shown: tuple[Tab, bool]) -> None:
        tab, has_data = shown
        self._open_tab(tab)
        usable = has_data or not tab.needs_samples
        self._holders[tab].visible = usable
        self._empty.show("" if usable else tag("p", _NO_DATA, kind="empty"))

    def _open_tab(self, tab: Tab) -> None:
        if tab not in self._views:
            self._views[tab] = _VIEWS[tab](self.store, self._updater)
            self._holders[tab][:] = [self._views[tab].panel]
            self._updater.wake()
        if tab == TAB_OF[self.store.settings.tab]:
            self._tabs.active = TABS.index(tab)


def _ignore_busy_flag(page: Any) -> None:
    """Panel has one busy flag for the whole server. Left alone, it sends every visitor's clicks to
    all the others, and before panel-material-ui 0.17 it keeps closed pages in memory."""
    watchers = pn.state.param.watchers
    for watcher in list(watchers.get("_busy_counter", {}).get("value", ())):
        pn.state.param.unwatch(watcher)
    for watcher in list(watchers.get("busy", {}).get("value", ())):
        if getattr(getattr(watcher.fn, "__self__", None), "self", None) is page:
            pn.state.param.unwatch(watcher)
