"""Short lessons: each is a preset, with a few sentences over the maps."""

import tomllib
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.process.assets import asset_text
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.controls import button
from homotomo.dashboard.widgets.markup import tag

LESSONS: list[dict[str, Any]] = tomllib.loads(asset_text("lessons.toml"))["lesson"]


def open_preset(store: Store, pairs: Mapping[str, object]) -> None:
    """Show a simulation with these link parameters on the first screen."""
    values, problems = from_query(pairs, "the preset")
    store.settings.restore(values)
    store.problems = tuple(problems)


def open_lesson(store: Store, number: int) -> None:
    """Open a lesson, counting from 1."""
    open_preset(store, LESSONS[number - 1]["settings"] | {"lesson": number})


class LessonCard:
    """The open lesson's text, with buttons to go on or to close it."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._text = Text(styles={"flex": "1 1 420px"})
        self.panel = plots.row(self._text, visible=False)

    def parts(self, scene: Scene) -> Iterator[Part]:
        number = scene["lesson"]
        yield direct(
            "lesson", number if scene.simulated and number <= len(LESSONS) else 0, self._show
        )

    def _buttons(self) -> list[Any]:
        settings = self._store.settings

        def go_on() -> None:
            open_lesson(self._store, settings.lesson % len(LESSONS) + 1)

        return [
            button("Next lesson", "Open the next lesson at its own settings.", go_on),
            button(
                "Close",
                "Hide the text and keep the settings.",
                partial(setattr, settings, "lesson", 0),
            ),
        ]

    def _show(self, number: int) -> None:
        self.panel.visible = bool(number)
        if not number:
            return
        if len(self.panel) == 1:  # most pages never open a lesson, and need not carry its buttons
            self.panel.append(plots.stack(*self._buttons(), sizing_mode="fixed"))
        lesson = LESSONS[number - 1]
        title = tag("h3", f"Lesson {number} of {len(LESSONS)}: {lesson['title']}")
        task = tag("p", tag("b", "Try it: "), lesson["try"])
        self._text.show(tag("div", title, tag("p", lesson["text"]), task, kind="lesson"))
