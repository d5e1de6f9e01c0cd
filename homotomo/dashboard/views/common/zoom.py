"""The part of phase space that the maps show, and the clicks and drags that change it."""

from collections.abc import Iterator
from typing import Any

from bokeh import events, models

from homotomo.dashboard.model.scene import Scene, Window
from homotomo.dashboard.model.settings import FARTHEST, ZOOM
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Lane, Part, direct
from homotomo.dashboard.widgets import plots

_SMALLEST = 0.01  # the least half-width at two decimals, since 0 would mean no zoom


class Zoom:
    """Ranges for several plots, kept in step with the settings both ways."""

    def __init__(self, store: Store, name: str) -> None:
        self._settings, self._name = store.settings, name
        self.ranges = {"x_range": models.Range1d(-6, 6), "y_range": models.Range1d(-6, 6)}
        self._framed_for: object = None
        self._before_click: dict[str, float] = {}
        self._boxes: list[tuple[Any, Any]] = []
        self._narrow = False

    def attach(self, plot: Any) -> None:
        """Let a visitor zoom on `plot`, and click it to move the cuts."""
        wheel = models.WheelZoomTool(modifiers="ctrl", zoom_on_axis=False)
        plot.add_tools(wheel, box := models.BoxZoomTool(match_aspect=True))
        plot.toolbar.update(active_scroll=wheel, active_drag=None if self._narrow else box)
        self._boxes.append((plot.toolbar, box))
        plot.on_event(events.RangesUpdate, self._zoomed)
        plot.on_event(events.Tap, self._move_cuts)
        plot.on_event(events.DoubleTap, self._zoom_out)

    def lane(self, scene: Scene) -> Lane:
        """New axes are slow to draw, so the frame follows a state's sliders once they rest."""
        return Lane.SETTLED if _subject(scene) == self._framed_for else Lane.QUICK

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct(f"{self._name} drags", scene["narrow"], self._allow_drags)
        key = subject, _ = _subject(scene), scene.target
        yield Part(
            f"{self._name} range",
            key,
            lambda: (subject, scene.window),
            self._show,
            self.lane(scene),
        )

    def _allow_drags(self, narrow: bool) -> None:
        """On a phone the maps fill the screen, so a drag has to scroll it."""
        self._narrow = narrow
        for toolbar, box in self._boxes:
            toolbar.active_drag = None if narrow else box

    def _show(self, shown: tuple[tuple[Any, ...], Window]) -> None:
        self._framed_for, window = shown
        # While the wheel turns, the browser is ahead of the scene and must not be pulled back.
        if shown[0][0] == tuple(getattr(self._settings, name) for name in ZOOM):
            plots.set_range(self.ranges["x_range"], *window[:2])
            plots.set_range(self.ranges["y_range"], *window[2:])

    def _zoomed(self, event: Any) -> None:
        half = max(event.x1 - event.x0, event.y1 - event.y0) / 2
        self._settings.param.update(
            zoom=min(max(round(half, 2), _SMALLEST), 2.0 * FARTHEST),
            zoom_q=_within_reach((event.x0 + event.x1) / 2),
            zoom_p=_within_reach((event.y0 + event.y1) / 2),
        )

    def _move_cuts(self, event: Any) -> None:
        settings = self._settings
        self._before_click = {"q": settings.q, "p": settings.p}
        settings.param.update(q=_within_reach(event.x), p=_within_reach(event.y))

    def _zoom_out(self, _: Any) -> None:
        """The first half of a double-click has arrived as a click, which is taken back."""
        self._settings.param.update(**self._before_click)
        self._settings.frame_state()


def _subject(scene: Scene) -> tuple[Any, ...]:
    samples = None if scene.simulated else scene.source.key
    return tuple(scene[name] for name in ZOOM), samples, type(scene.target)


def _within_reach(coordinate: float) -> float:
    return float(min(max(round(coordinate, 2), -FARTHEST), FARTHEST)) + 0
