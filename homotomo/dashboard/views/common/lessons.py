"""The open lesson's text and sliders. A lesson is a preset with a few sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from homotomo.dashboard.model.lessons import LESSONS, lesson_of, with_lesson
from homotomo.dashboard.model.link import from_query
from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.widgets import plots
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.controls import setting
from homotomo.dashboard.widgets.markup import tag
from homotomo.dashboard.widgets.state_controls import state_control

# The sliders of a presentation that has no lesson to name them.
_SLIDERS = {"series": ("N", "M"), "backprojection": ("kc",), "maxlik": ("cutoff",)}
_STACKED = {"display": "flex", "flex": "1 1 240px"}
_SIDE_BY_SIDE = {"display": "grid", "flex": "1 1 540px"}


def open_preset(store: Store, pairs: Mapping[str, object]) -> None:
    """Show a simulation with these link parameters on the first screen."""
    values, problems = from_query(pairs, "the preset")
    store.settings.restore(values | {"present": store.settings.present})
    store.problems = tuple(problems)


def open_lesson(store: Store, number: int) -> None:
    """Open a lesson, counting from 1."""
    open_preset(store, with_lesson({"lesson": number}))


class LessonCard:
    """Empty until a lesson or a presentation needs it, as most pages never do."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._text: Actions | None = None
        self._sliders: dict[object, Any] = {}
        self._rack = plots.grid_of(least=240, gap="0", **{"align-self": "center"})
        self.panel = plots.row(visible=False)

    def parts(self, scene: Scene) -> Iterator[Part]:
        number, names = lesson_of(scene.values), []
        if number:
            names = LESSONS[number - 1]["sliders"]
        elif scene["present"]:
            names = [name for method in scene.in_view for name in _SLIDERS.get(method, ())]
        shown: Any = number, tuple(names), type(scene["state"]), scene["present"]
        yield direct("lesson", shown, self._show)

    def _show(self, shown: tuple[int, tuple[str, ...], Any, bool]) -> None:
        number, names, kind, presenting = shown
        self.panel.visible = bool(number or names)
        if not self.panel.visible:
            return
        if self._text is None:
            self._text = Actions(self._act, styles={"flex": "3 1 420px"})
            self.panel[:] = [self._text, self._rack]
        self._text.visible = bool(number)
        self._text.show(_card(number, presenting) if number else "")
        self._rack.styles = self._rack.styles | (_SIDE_BY_SIDE if presenting else _STACKED)
        # A visitor may have chosen another state, which lacks the lesson's parameter.
        known = [n for n in names if "." not in n or n.removeprefix("state.") in kind.param]
        self._rack[:] = [self._slider(name, kind) for name in known]

    def _slider(self, name: str, kind: Any) -> Any:
        own = name.removeprefix("state.")
        key = name if own == name else (kind, own)
        if key not in self._sliders:
            store = self._store
            self._sliders[key] = (
                setting(store, name) if own == name else state_control(store, kind, own)
            )
        return self._sliders[key]

    def _act(self, chosen: str) -> None:
        settings = self._store.settings
        if chosen == "next":
            open_lesson(self._store, settings.lesson % len(LESSONS) + 1)
        else:
            settings.param.update(lesson=0, hide="")


def _card(number: int, presenting: bool) -> str:
    lesson = LESSONS[number - 1]
    onward = (
        action("Next", "next", "Open the next lesson at its own settings.", name="Next lesson")
        if number < len(LESSONS)
        else action("First lesson", "next", "This was the last lesson. Start again.")
    )
    head = tag(
        "div",
        tag("h3", f"Lesson {number} of {len(LESSONS)}: {lesson['title']}"),
        onward,
        action("×", "close", "Hide the text and keep the settings.", name="Close the lesson"),
        kind="head",
    )
    explanation = [] if presenting else [tag("p", lesson["text"])]  # a lecturer gives their own
    task = tag("p", tag("b", "Try it: "), lesson["try"])
    return tag("div", head, *explanation, task, kind="lesson")
