"""How a view tells the updater what it shows."""

import enum
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Protocol

from homotomo.dashboard.model.scene import Scene


class Lane(enum.Enum):
    """When a part is worked out. Lanes run side by side, so a slow one holds up no other."""

    QUICK = "with every step of a slider"
    SETTLED = "once the settings have stopped moving"
    BACKGROUND = "likewise, for fits and bootstraps that take seconds"


@dataclass(frozen=True)
class Part:
    """A piece of a view, drawn again only when its key changes.

    Attributes:
        slot: names the piece, uniquely within the page.
        key: stands for everything that the piece depends on.
        compute: runs in a worker thread, and must not touch the page.
        show: puts the result on the page. None marks background work that keeps its own result: it
            recurs, with the page redrawn each time, for as long as a view asks for it.
        waiting: marks what is on the page as out of date, until a slow lane replaces it.
        shared: whether other visitors with the same slot and key may be given the result.
    """

    slot: str
    key: Hashable
    compute: Callable[[], Any]
    show: Callable[[Any], None] | None
    lane: Lane = Lane.QUICK
    waiting: Callable[[], None] | None = None
    shared: bool = True


def direct(slot: str, value: Hashable, show: Callable[[Any], None]) -> Part:
    """A part that needs no computing: `value` is its own key."""
    return Part(slot, value, lambda: value, show, shared=False)


class View(Protocol):
    """A panel of the page."""

    panel: Any

    def parts(self, scene: Scene) -> Iterator[Part]:
        """What this view shows of the scene. It must return at once."""
