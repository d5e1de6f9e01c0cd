"""The row of buttons over the maps: what they show, flat or as surfaces, and those hidden."""

from collections.abc import Iterator

from homotomo.dashboard.model.scene import Scene
from homotomo.dashboard.model.settings import MAPS, MOST_PRESENTED
from homotomo.dashboard.model.store import Store
from homotomo.dashboard.runtime.parts import Part, direct
from homotomo.dashboard.views.common.numbers import map_title
from homotomo.dashboard.widgets.actions import Actions, action
from homotomo.dashboard.widgets.controls import segments
from homotomo.dashboard.widgets.markup import hint, tag

_NO_TARGET = "There is no target to subtract, so the maps show W. Turn on “Compare with a target”."


class Choices:
    def __init__(self, store: Store) -> None:
        self._settings = store.settings
        self._maps: tuple[str, ...] = ()
        self.panel = Actions(self._act, styles={"flex": "1 1 300px"}, margin=(4, 0))

    def parts(self, scene: Scene) -> Iterator[Part]:
        hidden = [name for name in scene.possible_maps if name not in scene.maps]
        items = [
            segments("show", scene["show"]),
            action("3-D", "surface", self._settings.param.surface.doc, pressed=scene["surface"]),
            *(_bring_back(name) for name in hidden),
            *[hint(_NO_TARGET)] * (scene.mode != scene["show"]),
        ]
        yield direct("choices", (scene.maps, tag("div", *items, kind="buttons")), self._show)

    def _show(self, shown: tuple[tuple[str, ...], str]) -> None:
        self._maps = shown[0]
        self.panel.show(shown[1])

    def _act(self, chosen: str) -> None:
        settings = self._settings
        if chosen == "surface":
            settings.surface = not settings.surface
        elif chosen not in MAPS:
            settings.show = chosen
        elif settings.present:  # the first map gives way if there is no room
            kept = (*self._maps, chosen)[-MOST_PRESENTED:]
            settings.hide = ",".join(name for name in MAPS if name not in kept)
        else:
            settings.unhide(chosen)


def _bring_back(name: str) -> str:
    title = map_title(name)
    return action(f"+ {title}", name, "Show this map too.", name=f"Show {title}")
