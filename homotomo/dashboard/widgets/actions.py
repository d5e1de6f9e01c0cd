"""Buttons written as markup. Any number of them cost a page no more than one piece of text."""

from collections.abc import Callable
from html import escape
from typing import Any

from homotomo.dashboard.widgets.components import Text
from homotomo.dashboard.widgets.markup import Html, text


class Actions(Text):
    """`Text` whose `action` buttons call `act` with their value, as a string."""

    def __init__(self, act: Callable[[str], object], html: str = "", **options: Any) -> None:
        super().__init__(html, **options)
        self._act = act

    def _handle_msg(self, value: object) -> None:
        # A click may arrive after its button has gone.
        if _attribute(value) in self.html:
            self._act(str(value))


def action(
    label: str, value: object, tooltip: str = "", *, pressed: bool | None = None, name: str = ""
) -> Html:
    """A button for `Actions`. `pressed` makes it a toggle; `name` is for a label that is a sign."""
    attributes = _attribute(value) + f' title="{escape(tooltip)}"' * bool(tooltip)
    attributes += f' aria-pressed="{str(pressed).lower()}"' * (pressed is not None)
    attributes += f' aria-label="{escape(name)}"' * bool(name)
    return Html(f"<button{attributes}>{text(label)}</button>")


def _attribute(value: object) -> str:
    return f' data-action="{escape(str(value))}"'
