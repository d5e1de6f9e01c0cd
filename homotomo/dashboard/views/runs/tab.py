"""The Runs tab: uploading and listing runs, and their numbers and maps side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import panel_material_ui as pmui

from homotomo.dashboard.model import editing
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import NEW_MEASUREMENT, ORDERS, setting_name
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.model.visitor_runs import files_of, parts_of
from homotomo.dashboard.model.wording import as_control
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.keeping import keep
from homotomo.dashboard.runtime.parts import Part
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.runs import texts
from homotomo.dashboard.views.runs.comparing import Comparing, recipe_of
from homotomo.dashboard.views.runs.listing import Listing
from homotomo.dashboard.views.runs.maps import MOST_MAPS, Maps, drawn_difference, drawn_maps
from homotomo.dashboard.views.runs.trend import TrendPlot
from homotomo.dashboard.widgets import colours, plots
from homotomo.dashboard.widgets.actions import Actions
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import hint
from homotomo.dashboard.widgets.uploads import Upload
from homotomo.methods.estimate import Estimate
from homotomo.methods.registry import METHODS
from homotomo.reading import Source
from homotomo.workspace.comparison import Comparison, Trend
from homotomo.workspace.grouping import uploaded_runs
from homotomo.workspace.run import Run, new_id

_UPLOAD = (
    "Each file or folder becomes a run; files that differ only in an angle stay together. "
    "One named vacuum or shot noise calibrates the others."
)
_METHOD_SETTINGS = {setting_name(name, key) for name, m in METHODS.items() for key in m.settings}


class Runs:
    """Follows the runs and the settings, and not the scene: it needs no samples to be open."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater
        self._comparing = Comparing(store, updater, self._draw)
        self._number = "w00"
        self._drawn_maps: object = None
        self._drawn_pair: object = None
        self._listing, self._about = Listing(store, updater), Actions(self._act)
        self._table, self._numbers = Actions(self._act, margin=(0, 0, 10, 0)), Actions(self._act)
        self._trend, self._difference_about = TrendPlot(), Text()
        self._maps = Maps("run map", "W(q, p)")
        self._difference = Maps("run difference", "difference / σ")
        self._pair = [self._menu(label) for label in ("Difference of", "and")]
        self._of_two = plots.stack(
            plots.row(*self._pair), self._difference.panel, self._difference_about, visible=False
        )
        self._results = plots.stack(
            self._table,
            plots.grid_of(
                plots.stack(self._numbers, self._trend.panel),
                self._of_two,
                least=420,
                gap="4px 32px",
            ),
            self._maps.panel,
            visible=False,
        )
        self.panel = plots.stack(
            plots.row(
                Upload("Upload files as runs", _UPLOAD, self._take),
                Upload("Upload a folder of runs", _UPLOAD, self._take, folder=True),
            ),
            self._about,
            self._listing,
            self._results,
        )
        store.runs.listeners.append(self._changed)
        store.param.watch(self._changed, "dark")
        store.settings.param.watch(self._changed, ["run", "runs", "tab", "matrix", "automatic"])
        store.settings.param.watch(self._comparing.restart, [*_METHOD_SETTINGS, "efficiency_error"])
        store.runs.changed()

    def parts(self, scene: Scene) -> Iterator[Part]:
        return iter(())

    def _changed(self, *_: object) -> None:
        store = self._store
        if store.settings.tab == "runs":
            self._listing.refresh(store.runs.compared(store.settings.runs))
            self._about.show(texts.about(store))
        self._comparing.restart()

    def _menu(self, label: str) -> Any:
        tooltip = "The two runs whose difference is shown, in units of its standard error."
        menu = pmui.Select(label=label, size="small", width=190, description=tooltip, options=[])
        menu.param.watch(self._comparing.restart, "value")
        return menu

    def _take(self, files: list[Source]) -> None:
        store = self._store
        owner = store.runs.visitor
        runs = [Run(name, parts, owner=owner) for name, parts in uploaded_runs(files).items()]
        store.problems = ()
        self._hold(runs)
        store.settings.adopt(
            {"runs": ",".join(run.id for run in runs), "run": runs[0].id} | NEW_MEASUREMENT
        )

    def _hold(self, runs: list[Run]) -> None:
        self._store.runs.unkept.update({run.id: run for run in runs})
        self._store.runs.changed()
        self._updater.spawn(keep(self._store, self._updater, runs))

    def _act(self, action: str) -> None:
        kind, _, value = action.partition(" ")
        settings = self._store.settings
        if kind == "method":
            settings.matrix = value
        elif kind == "orders":
            settings.automatic = ORDERS if value == "automatic" else ()
        elif kind == "number":
            self._number = value
            self._comparing.restart()
        elif kind == "alike":
            self._read_alike()
        elif kind == "download":
            self._updater.spawn(self._download(value))

    def _read_alike(self) -> None:
        """Give the other runs the options and the records with which the open one was read."""
        store, model = self._store, self._store.read_from
        runs = store.runs.compared(store.settings.runs)
        alike = {
            run: editing.read_like(files_of(run), model)
            for run in runs
            if run.id != model.id and store.runs.owns(run)
        }
        self._hold(
            [
                replace(run, files=parts_of(files), options=files.options, revision=new_id())
                for run, files in alike.items()
            ]
        )

    def _comparison(self) -> tuple[Comparison, Trend]:
        comparison, growth = Comparison.of(self._comparing.rows()), self._comparing.growth
        number = self._number if self._number in comparison.keys else "w00"
        if len(growth) > 1:
            stages = tuple(replace(row, quantity=row.samples) for row in growth.values())
            return comparison, Comparison(stages).trend(number)._replace(x_label="Samples so far")
        return comparison, comparison.trend(number)

    async def _download(self, suffix: str) -> None:
        comparison, trend = self._comparison()
        if suffix == "csv":
            name, content = "runs.csv", comparison.as_csv(as_control).encode()
        else:
            name = f"runs-{trend.key}.{suffix}"
            colour = METHODS[self._store.settings.matrix].colour
            content = await workers.DATA.in_process(trend.figure, suffix, colour)
        await self._updater.apply(partial(self._updater.bridge.download, name, content))

    async def _draw(self) -> None:
        comparison, trend = self._comparison()
        await self._updater.apply(partial(self._show_numbers, comparison, trend))
        if not self._comparing.pending:
            await self._draw_maps(self._estimates(comparison))

    def _estimates(self, comparison: Comparison) -> dict[str, Estimate]:
        """Those that can be used, in the table's order, each under a name of its own."""
        place = {row.name: number for number, row in enumerate(comparison.rows)}
        found: dict[str, Estimate] = {}
        for run, result in sorted(self._comparing.done, key=lambda pair: place[pair[0].name]):
            if result.estimate is not None and result.row.numbers:
                name = f"{run.name} ({len(found) + 1})" if run.name in found else run.name
                found[name] = result.estimate
        return found

    def _show_numbers(self, comparison: Comparison, trend: Trend) -> None:
        store, pending = self._store, self._comparing.pending
        self._results.visible = bool(comparison.rows or pending)
        self._table.show(texts.table_of(comparison, recipe_of(store.settings), pending, store))
        growing = len(self._comparing.growth) > 1
        self._numbers.show(texts.trend_buttons(comparison, trend, growing))
        if trend.x or not pending:
            self._trend.show(trend, colours.colour(store.settings.matrix, store.dark))

    async def _draw_maps(self, estimates: dict[str, Estimate]) -> None:
        dark, named = self._store.dark, list(estimates.items())[:MOST_MAPS]
        if self._drawn_maps != (named, dark):
            maps = await workers.run(workers.SETTLED, drawn_maps, named)
            await self._updater.apply(partial(self._maps.show, maps, dark))
            await self._updater.apply(partial(self._offer_pairs, list(estimates)))
            self._drawn_maps = named, dark
        pair = [
            (menu.value, estimates[menu.value]) for menu in self._pair if menu.value in estimates
        ]
        if len(pair) == 2 and self._drawn_pair != (pair, dark):
            drawn, about = None, "Choose two different runs."
            if pair[0] != pair[1]:
                drawn, about = await workers.run(workers.BACKGROUND, drawn_difference, *pair)
            await self._updater.apply(partial(self._difference.show, drawn, dark))
            await self._updater.apply(partial(self._difference_about.show, hint(about)))
            self._drawn_pair = pair, dark

    def _offer_pairs(self, names: Sequence[str]) -> None:
        self._of_two.visible = len(names) > 1
        if len(names) > 1:
            for menu, default in zip(self._pair, (names[-1], names[0]), strict=True):
                menu.param.update(
                    options=names, value=menu.value if menu.value in names else default
                )
