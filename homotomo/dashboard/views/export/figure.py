"""The figure builder: its choices, and a preview that follows them and the page's settings."""

import asyncio
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import panel as pn

from homotomo.dashboard.model.exporting import RANGES, FigureChoices, Order
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import TARGET
from homotomo.dashboard.process import workers
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, hint, sentences, tag
from homotomo.export.builder.design import PANELS
from homotomo.methods.registry import METHODS
from homotomo.support.validation import InputError

# A drawing takes a second or more, so it waits until clicks and drags have paused for this long.
_PAUSE_SECONDS = 0.4
# By columns: the preview's width in pixels, a little over the size in print.
_PREVIEW_WIDTHS = {1: 400, 2: 820}


class FigureBuilder:
    """Its `choices` are in `panel`, and the figure that they give in `preview`."""

    def __init__(self, updater: Updater) -> None:
        self.choices = FigureChoices()
        self._updater = updater
        self._drawing = False
        self.panel = Actions(self._choose, margin=(4, 4))
        self._status = Text()
        self._picture = pn.pane.PNG(
            None, alt_text="Preview of the figure", sizing_mode="scale_width", margin=(4, 4)
        )
        self.preview = pn.Column(self._status, self._picture, sizing_mode="stretch_width", margin=0)

    def parts(self, scene: Scene) -> Iterator[Part]:
        yield direct("figure choices", self._buttons(scene), self.panel.show)
        yield direct("figure preview", self._order(scene).key, self._redraw)

    def _order(self, scene: Scene) -> Order:
        return Order.of(scene, ".png", choices=self.choices)

    def _buttons(self, scene: Scene) -> Html:
        now, shown = self.choices, self.choices.methods(scene)
        subjects = [(name, METHODS[name].kind.title, name in shown) for name in scene.methods]
        subjects += [(TARGET, "Target", TARGET not in now.hidden_in(scene))] * (
            scene.target is not None
        )
        groups = {
            "Show": [(f"hidden {name}", title, on) for name, title, on in subjects],
            "Panels": [
                (f"panels {key}", title, key in now.panels) for key, title in PANELS.items()
            ],
            "Range": [(f"range {key}", title, key == now.range) for key, title in RANGES.items()],
            "Width": [
                ("columns 1", "One column", now.columns == 1),
                ("columns 2", "Two columns", now.columns == 2),
            ],
            "Guides": [("guides on", "On", now.guides), ("guides off", "Off", not now.guides)],
        }

        def group(name: str) -> Html:
            buttons = (action(title, value, pressed=on) for value, title, on in groups[name])
            kind = "buttons" if name in ("Show", "Panels") else "segments"
            return tag("div", tag("p", tag("b", name)), tag("div", *buttons, kind=kind))

        return tag("div", *map(group, groups), kind="facts")

    def _choose(self, pressed: str) -> None:
        """The last method and the last panel stay, since a figure needs one of each."""
        now, (name, value) = self.choices, pressed.split()
        if name == "hidden":
            scene = self._updater.current()
            hidden = (now.hidden_in(scene) - set(now.methods(scene))) ^ {value}
            self.choices = replace(now, hidden=hidden) if set(scene.methods) - hidden else now
        elif name == "panels":
            self.choices = replace(now, panels=now.panels ^ {value} or now.panels)
        elif name == "range":
            self.choices = replace(now, range=value)
        elif name == "columns":
            self.choices = replace(now, columns=int(value))
        else:
            self.choices = replace(now, guides=value == "on")
        self._updater.wake()

    def _redraw(self, _: object) -> None:
        self._status.show(hint("Drawing the preview…"))
        self._picture.styles = {"opacity": "0.4"}
        if not self._drawing:
            self._drawing = True
            self._updater.spawn(self._follow())

    async def _follow(self) -> None:
        """Draw the newest order, in a worker process, until no newer one has come meanwhile."""
        try:
            while True:
                scene = self._updater.current()
                order, picture, problem = self._order(scene), None, Html()
                await asyncio.sleep(_PAUSE_SECONDS)
                if not scene.usable():
                    problem = hint("There is no preview while the samples are unusable.")
                elif self._is_newest(order):
                    try:
                        async with workers.DATA.turn(lambda _: None):
                            picture = await workers.DATA.in_process(order.preview)
                    except InputError as error:
                        problem = sentences([error.statement], "problem")
                if self._is_newest(order) and (picture or problem):
                    await self._updater.apply(partial(self._show, order, picture, problem))
                    if self._is_newest(order):
                        return
        finally:
            self._drawing = False

    def _is_newest(self, order: Order) -> bool:
        return order.key == self._order(self._updater.current()).key

    def _show(self, order: Order, picture: bytes | None, problem: Html) -> None:
        self._status.show(problem)
        width = _PREVIEW_WIDTHS[order.design.columns]
        self._picture.param.update(object=picture, max_width=width, styles={"opacity": "1"})
