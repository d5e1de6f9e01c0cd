"""The first screen: maps, cuts, the error at the origin, and what to make of them."""

from collections.abc import Iterator

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.lessons import LessonCard
from homotomo.dashboard.views.common.maps import Maps
from homotomo.dashboard.views.common.notes import Notes
from homotomo.dashboard.views.explore.cuts import Cuts
from homotomo.dashboard.views.explore.noise import Noise
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import segmented
from homotomo.dashboard.widgets.markup import hint

_GESTURES = "Click a map to move the cuts, drag a box to zoom, and double-click to zoom out."
_NO_TARGET = "There is no target to subtract, so the maps show W. Turn on “Compare with a target”."


class Explore:
    def __init__(self, store: Store, _: Updater) -> None:
        self._maps, self._cuts = Maps(store, "map"), Cuts()
        self._noise, self._notes = Noise(), Notes("notes")
        self._no_target, self._lesson = Text(), LessonCard(store)
        show = segmented(store, "show", margin=(6, 0))
        self.panel = plots.stack(
            self._lesson.panel,
            plots.row(show, self._notes.headline),
            self._no_target,
            self._maps.panel,
            plots.grid_of(*self._cuts.panes, self._noise.panel, least=250),
            self._cuts.caption,
            self._notes.panel,
            Text(hint(_GESTURES)),
        )

    def parts(self, scene: Scene) -> Iterator[Part]:
        lacking = scene["show"] == "difference" and scene.target is None
        yield direct("no target", hint(_NO_TARGET) if lacking else "", self._no_target.show)
        for view in (self._lesson, self._maps, self._cuts, self._noise, self._notes):
            yield from view.parts(scene)
