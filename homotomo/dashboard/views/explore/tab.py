"""The first screen: maps, cuts, the error at the origin, and what to make of them."""

from collections.abc import Iterator

from homotomo.dashboard.model.lessons import lesson_of
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.lessons import LessonCard
from homotomo.dashboard.views.common.maps import Maps
from homotomo.dashboard.views.common.notes import Findings
from homotomo.dashboard.views.explore.choices import Choices
from homotomo.dashboard.views.explore.cuts import Cuts
from homotomo.dashboard.views.explore.noise import Noise
from homotomo.dashboard.widgets import plots

_LAYOUT = asset_text("web/explore.css")
_FEW = 2  # so many maps are large enough with the charts beside them; more have the charts below


class Explore:
    def __init__(self, store: Store, updater: Updater) -> None:
        self._maps, self._cuts, self._noise = Maps(store, updater, "map"), Cuts(), Noise()
        self._notes = Findings(store, updater, "notes", self._maps)
        self._lesson, self._choices = LessonCard(store), Choices(store)
        self._charts = plots.stack(
            *self._cuts.panes,
            self._noise.panel,
            self._notes.details,
            self._cuts.caption,
            css_classes=["charts"],
            stylesheets=[_LAYOUT],
        )
        self.panel = plots.stack(
            self._lesson.panel,
            self._notes.warnings,
            plots.row(self._choices.panel, self._maps.bar, css_classes=["choices"]),
            self._notes.verdict,
            self._maps.panel,
            self._charts,
            stylesheets=[_LAYOUT],
        )
        self._notes.verdict.css_classes = ["verdict"]
        self._cuts.caption.css_classes = self._notes.details.css_classes = ["footer"]

    def parts(self, scene: Scene) -> Iterator[Part]:
        layout = len(scene.maps), bool(lesson_of(scene.values)), scene["present"], scene.usable()
        yield direct("explore layout", layout, self._lay_out)
        for view in (self._lesson, self._choices, self._maps, self._cuts, self._notes):
            yield from view.parts(scene)
        if not scene["present"]:
            yield from self._noise.parts(scene)

    def _lay_out(self, layout: tuple[int, bool, bool, bool]) -> None:
        maps, lesson, presenting, usable = layout
        classes = {"explore": True, "few": maps <= _FEW, "lesson": lesson, "present": presenting}
        self.panel.css_classes = [name for name, applies in classes.items() if applies]
        self.panel.styles = {"--maps": str(maps)}
        # Numbers can be read off a chart, so an unusable result has none.
        radial, circular = self._cuts.panes
        self._cuts.caption.visible = self._maps.bar.visible = usable
        plots.reveal(radial, usable)
        for chart in (circular, self._noise.panel):
            plots.reveal(chart, usable and not presenting)
