"""The lessons and how the method works, or else the paper's figures."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from homotomo.dashboard.model.lessons import LESSONS
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part
from homotomo.dashboard.runtime.updater import Updater
from homotomo.dashboard.views.common.lessons import open_lesson
from homotomo.dashboard.views.learn.method import Projection, Term
from homotomo.dashboard.views.learn.paper import Paper
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.markup import joined, tag

_SECTIONS = {"learn": "Lessons", "paper": "The paper's figures"}


class Learn:
    """Each section is built when it is first opened."""

    def __init__(self, store: Store, updater: Updater) -> None:
        self._store, self._updater = store, updater
        self._views: tuple[Projection, Term] | tuple[()] = ()
        self._sections: dict[str, Any] = {}
        self._switch = Actions(partial(setattr, store.settings, "tab"), margin=(6, 0))
        self.panel = plots.stack(self._switch)
        store.settings.param.watch(self._follow, "tab")
        self._follow()

    def parts(self, scene: Scene) -> Iterator[Part]:
        if scene["tab"] == "learn":
            for view in self._views:
                yield from view.parts(scene)

    def _follow(self, *_: object) -> None:
        if (now := self._store.settings.tab) not in _SECTIONS:
            return
        if now not in self._sections:
            self._sections[now] = (
                Paper(self._store, self._updater).panel if now == "paper" else self._lessons()
            )
            self.panel.append(self._sections[now])
        for name, section in self._sections.items():
            section.visible = name == now
        buttons = (action(title, name, pressed=name == now) for name, title in _SECTIONS.items())
        self._switch.show(tag("div", *buttons, kind="segments"))

    def _lessons(self) -> Any:
        self._views = Projection(self._store), Term(self._store)
        buttons = joined(
            action(f"{number}. {lesson['title']}", number, "Open this lesson at its own settings.")
            for number, lesson in enumerate(LESSONS, 1)
        )
        return plots.stack(
            Actions(
                lambda number: open_lesson(self._store, int(number)),
                tag("div", buttons, kind="buttons"),
            ),
            plots.grid_of(*(view.panel for view in self._views), least=440, gap="4px 24px"),
        )
