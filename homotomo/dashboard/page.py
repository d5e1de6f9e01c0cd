"""One visitor's page: the sidebar, the tabs, and the updater that keeps them in step."""

import pkgutil
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from urllib.parse import urlencode

import panel as pn

from homotomo.dashboard.model.lessons import lesson_of
from homotomo.dashboard.model.link import address_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.sources import Files, Measurement
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.tabs import TAB_OF, TABS, Tab
from homotomo.dashboard.model.wording import control_label, is_for_reading
from homotomo.dashboard.process import hooks
from homotomo.dashboard.process.assets import ASSETS
from homotomo.dashboard.process.lab import LAB
from homotomo.dashboard.process.visitors import visitor_id
from homotomo.dashboard.runtime.address import invitation, open_address, return_to
from homotomo.dashboard.runtime.fits import fit_parts
from homotomo.dashboard.runtime.keeping import Keeper
from homotomo.dashboard.runtime.loading import Loader, open_measurement
from homotomo.dashboard.runtime.parts import Part, View, direct
from homotomo.dashboard.runtime.play import Player
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.doubts import Doubts
from homotomo.dashboard.views.sidebar import sidebar
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, tab_strip
from homotomo.dashboard.widgets.components import Bridge
from homotomo.dashboard.widgets.markup import tag
from homotomo.dashboard.widgets.theme import THEME, frame_style
from homotomo.workspace.acquisition import WATCHED

_VIEWS: dict[Tab, Callable[[Store, Updater], View]] = {
    tab: pkgutil.resolve_name(f"homotomo.dashboard.views.{tab.view}") for tab in TABS
}
_NO_DATA = (
    "No measurement is loaded. Use “Upload files” to choose or drop a table of phases and "
    "quadratures, one file for each phase, or a saved analysis."
)
_OPENING = "Opening the measurement…"
_UNREAD = "The files are not read yet. The Data tab shows them, with the options for reading them."


class Dashboard:
    """The page, opened at the URL's settings, and at `served` data if the server was given any."""

    def __init__(self, served: tuple[Files, Measurement] | None = None) -> None:
        self.store = store = Store(visitor_id())
        self._open(served)
        self._bridge = Bridge()
        self._updater = updater = Updater(store, self._bridge)
        updater.parts = self._parts
        keeper = Keeper(store, updater)
        self._views: dict[Tab, View] = {}
        self._holders: dict[Tab, Any] = {}
        self._problems = Doubts(store, updater)
        self._strip = Actions(partial(setattr, store.settings, "tab"))
        self._main = plots.stack(self._strip, self._problems.panel, margin=(0, 12))
        self._follow_tab()
        self.panel = hooks.page(
            title="homotomo",
            site_url="",  # as a link, the title would throw an upload away
            favicon=ASSETS / "logo.svg",
            logo=ASSETS / "logo.svg",
            header=[self._bridge],
            sidebar=[sidebar(store, Loader(store, updater), Player(store, updater))],
            main=[self._main],
            sidebar_width=290,
            sidebar_open=not store.settings.present,
            sidebar_resizable=False,
            sidebar_variant="persistent",
            sx=frame_style(sidebar_open=not store.settings.present),
            theme_config=THEME,
        )
        self._connect()

        async def start() -> None:  # one callback, since Bokeh runs several in any order
            await updater.start()
            keeper.start()

        pn.state.curdoc.add_next_tick_callback(start)
        pn.state.on_session_destroyed(lambda _: updater.stop())

    def _open(self, served: tuple[Files, Measurement] | None) -> None:
        pairs = {
            name: values[-1].decode(errors="replace")
            for name, values in pn.state.session_args.items()
        }
        if LAB.acquisition and not pairs.keys() - {"theme"}:
            pairs |= {"source": "measured", "tab": "runs"}
        if served:
            self.store.served = served
            open_measurement(self.store, *served)
        open_address(self.store, pairs)

    def _connect(self) -> None:
        """Tie the store to the page's frame, and to what the browser asks for."""
        store, page, bridge, settings = self.store, self.panel, self._bridge, self.store.settings
        store.dark = page.dark_theme
        page.param.watch(lambda event: setattr(store, "dark", event.new), "dark_theme")
        store.param.watch(lambda event: setattr(page, "dark_theme", event.new), "dark")
        page.param.watch(
            lambda event: setattr(page, "sx", frame_style(sidebar_open=event.new)), "sidebar_open"
        )
        settings.param.watch(self._follow_tab, ["tab", "source"])
        store.param.watch(self._follow_tab, "measurement")
        store.param.watch(self._point_out, "asked")
        bridge.requests = {
            "return": partial(return_to, store),
            "share": lambda base: bridge.show_dialog(invitation(store, base)),
            "present": lambda _: settings.param.update(present=not settings.present, tab="explore"),
            "narrow": lambda narrow: setattr(store, "narrow", bool(narrow)),
        }

    def _point_out(self, event: Any) -> None:
        if event.new:
            self.panel.sidebar_open |= not is_for_reading(event.new[0])
            self._bridge.point_out(control_label(event.new[0]))

    def _show_frame(self, shown: tuple[bool, bool]) -> None:
        presenting, has_own_sliders = shown
        self._bridge.push(presenting=presenting)
        self._strip.visible = not (presenting and has_own_sliders)
        self.panel.sidebar_open = not has_own_sliders

    def _parts(self, scene: Scene | None) -> Iterator[Part]:
        values = scene.values if scene else self.store.values()
        tab = TAB_OF[values["tab"]]
        store = self.store
        problems = tuple(dict.fromkeys(store.standing_refusal + store.problems)) + store.failures
        empty = self._why_empty() if not scene and tab.needs_samples else ""
        yield direct("problems", (problems, empty), self._show_problems)
        address = urlencode(address_query(values)), values["returns"]
        yield direct("address", address, self._bridge.show_address)
        # A presentation, and a lesson on a phone, have their own sliders in place of the sidebar.
        own_sliders = values["present"] or (values["narrow"] and bool(lesson_of(values)))
        first = own_sliders and tab.name == "explore" and scene is not None
        yield direct("frame", (values["present"], first), self._show_frame)
        if scene is not None:
            if tab in self._views:
                yield from self._views[tab].parts(scene)
            yield from fit_parts(scene)  # last, or a long bootstrap would hold up the verdict

    def _why_empty(self) -> str:
        store = self.store
        if store.problems:
            return _UNREAD if store.files.signal else _NO_DATA
        wanted = store.settings.run
        exists = store.runs.get(wanted) or wanted.startswith(WATCHED)
        opening = wanted != store.files.id and exists
        return _OPENING if opening or store.files.signal else _NO_DATA

    def _show_problems(self, shown: tuple[tuple[str, ...], str]) -> None:
        problems, empty = shown
        self._problems.show(problems, after=tag("p", empty, kind="empty") if empty else "")

    def _follow_tab(self, *_: object) -> None:
        """Show the tab that is chosen, which is built when it is first opened."""
        tab = TAB_OF[self.store.settings.tab]
        if tab not in self._views:
            self._views[tab] = _VIEWS[tab](self.store, self._updater)
            self._holders[tab] = plots.stack(self._views[tab].panel)
            self._main.append(self._holders[tab])
            self._updater.wake()  # Bokeh 3.10 calls this in a thread, and a pass may have gone by
        for other, holder in self._holders.items():
            holder.visible = other == tab and (self.store.has_samples or not tab.needs_samples)
        self._strip.show(tab_strip({each.name: each.title for each in TABS}, tab.name))
